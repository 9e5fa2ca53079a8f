/** One network in each of ChainLaunch's two shapes, written from its format. */
import { SigningKey, Wallet } from "ethers";

export const KEYS = [1, 2, 3, 4].map((number) => {
  const privateKey = `0x${`c${number}`.repeat(32)}`;
  const publicKey = `0x${new SigningKey(privateKey).publicKey.slice(4)}`;
  return { privateKey, publicKey, address: new Wallet(privateKey).address.toLowerCase() };
});

export const TREASURY = `0x${"7e".repeat(20)}`;
/** 63 digits, as in ChainLaunch's example. */
export const LARGE_BALANCE = `0x2${"0".repeat(62)}`;

export const ABI = [{ type: "function", name: "get", inputs: [], outputs: [{ name: "", type: "uint256" }] }];
const contract = { abi: JSON.stringify(ABI), bytecode: "0x6080604052" };

export function exportedShape(): any {
  const names = KEYS.map((_, index) => `validator${index + 1}`);
  return {
    version: "2.0.0",
    exportedAt: "2026-07-01T09:00:00Z",
    variables: names.map((name) => ({
      name,
      type: "key",
      required: true,
      scope: "validator",
      platform: ["besu"],
    })),
    network: {
      name: "Supply Chain (QBFT)",
      description: "Four validators",
      platform: "besu",
      besu: {
        chainId: 1337,
        consensus: "qbft",
        blockPeriod: 5,
        epochLength: 30000,
        requestTimeout: 10,
        gasLimit: "0x1fffffffffffff",
        difficulty: "0x1",
        validatorRefs: names.map((variableRef) => ({ variableRef })),
        alloc: { [TREASURY]: { balance: LARGE_BALANCE } },
      },
    },
    chaincodes: [{ name: "Simple Storage", platform: "besu", besu: contract }],
  };
}

export function manualShape(): any {
  const names = KEYS.map((_, index) => `validator${index}Key`);
  return {
    version: "2.0.0",
    platform: "BESU",
    name: "supply-chain",
    variables: names.map((name) => ({ name, type: "key", required: true })),
    network: {
      consensus: "QBFT",
      chainId: 1337,
      blockPeriod: 5,
      epochLength: 30000,
      validatorKeys: names.map((name) => `\${${name}.id}`),
      alloc: { "${validator0Key.ethereumAddress}": { balance: "1000000000000000000000001" } },
      smartContracts: [{ name: "SimpleStorage", ...contract }],
    },
  };
}

/** Each of a template's first four variables to one of {@link KEYS}. */
export function bindingsFor(
  template: any,
  part: "address" | "publicKey" = "publicKey",
): Record<string, string> {
  return Object.fromEntries(KEYS.map((key, index) => [template.variables[index].name, key[part]]));
}
