import { Common, Hardfork, Mainnet } from "@ethereumjs/common";
import { createEVM } from "@ethereumjs/evm";
import { SimpleStateManager } from "@ethereumjs/statemanager";
import { type Address, bytesToBigInt } from "@ethereumjs/util";
import solc from "solc";

/** solc's standard output for these sources, with layouts, syntax trees and creation code. */
export function compileSolidity(sources: Record<string, string>): any {
  const input = {
    language: "Solidity",
    sources: Object.fromEntries(Object.entries(sources).map(([name, content]) => [name, { content }])),
    settings: {
      outputSelection: {
        "*": {
          "": ["ast"],
          "*": ["abi", "storageLayout", "evm.bytecode.object", "evm.deployedBytecode.object"],
        },
      },
    },
  };
  const output = JSON.parse(solc.compile(JSON.stringify(input)));
  const errors = (output.errors ?? []).filter(({ severity }: any) => severity === "error");
  if (errors.length > 0)
    throw new Error(errors.map((error: any) => error.formattedMessage.slice(0, 600)).join("\n"));
  return output;
}

class RecordingState extends SimpleStateManager {
  readonly slots = new Map<bigint, bigint>();

  override async putStorage(address: Address, key: Uint8Array, value: Uint8Array) {
    if (bytesToBigInt(value) === 0n) this.slots.delete(bytesToBigInt(key));
    else this.slots.set(bytesToBigInt(key), bytesToBigInt(value));
    await super.putStorage(address, key, value);
  }
}

/** The non-zero slots that a contract's constructor leaves in a real EVM. */
export async function constructedStorage(contract: any): Promise<Map<bigint, bigint>> {
  const stateManager = new RecordingState();
  const common = new Common({ chain: Mainnet, hardfork: Hardfork.Prague });
  const evm = await createEVM({ stateManager, common, allowUnlimitedInitCodeSize: true });
  const { execResult } = await evm.runCall({
    data: Buffer.from(contract.evm.bytecode.object, "hex"),
    gasLimit: 10n ** 10n,
  });
  if (execResult.exceptionError)
    throw new Error(`The constructor failed: ${execResult.exceptionError.error}`);
  return stateManager.slots;
}
