/** Drives Validator Config V1 in the same way, whether it is the precompile or its Solidity twin. */
import { ed25519 } from "@noble/curves/ed25519.js";
import { AbiCoder, concat, getBytes, id, Interface, keccak256, toBeHex } from "ethers";

import { compiledContract } from "../../base/compiled";
import { bytesToHex, type Hex, toWord, ZERO_WORD } from "../../base/hex";
import type { InboundPolicy } from "../../precompiles/validator-config/endpoints";
import type { ValidatorConfigHardfork } from "../../precompiles/validator-config/hardforks";
import { VALIDATOR_CONFIG_ADDRESS } from "../../precompiles/validator-config/layout";
import { createSimulator } from "../../simulator/simulator";
import { addressFor } from "./members";
import { call, type Provider, send } from "./transactions";

export const OWNER = addressFor("owner");
export const TWINS = { "ip-or-hostname": "ValidatorConfig", "ip-only": "ValidatorConfigIpOnly" };
export const V1_ABI = new Interface(compiledContract("IValidatorConfig").abi as never);

/** Enough for the longest endpoint in these tests. */
const WORDS_PER_STRING = 4;

export function ed25519Key(index: number): Hex {
  return bytesToHex(ed25519.getPublicKey(getBytes(id(`ed25519 ${index}`))));
}

export class V1 {
  constructor(
    readonly provider: Provider,
    readonly address: string,
  ) {}

  static async twin(provider: Provider, policy: InboundPolicy = "ip-or-hostname"): Promise<V1> {
    const data = concat([compiledContract(TWINS[policy]).bytecode, toWord(BigInt(OWNER))]);
    return new V1(provider, (await send(provider, { from: OWNER, data })).contractAddress!);
  }

  static async precompile(inboundPolicy?: InboundPolicy, hardfork?: ValidatorConfigHardfork): Promise<V1> {
    const validatorConfig = { owner: OWNER, inboundPolicy, hardfork };
    return new V1(await createSimulator({ validatorConfig }), VALIDATOR_CONFIG_ADDRESS);
  }

  call(from: string, name: string, ...args: unknown[]) {
    return call(this.provider, { from, to: this.address, data: V1_ABI.encodeFunctionData(name, args) });
  }

  async read(name: string, ...args: unknown[]): Promise<any> {
    return V1_ABI.decodeFunctionResult(name, (await this.call(OWNER, name, ...args)).output).toArray(true)[0];
  }

  /** Sends the call, and gives "ok" or its error, with the first two arguments: `NotIpPort outboundAddress x`. */
  async send(from: string, name: string, ...args: unknown[]): Promise<string> {
    const { output } = await this.call(from, name, ...args);
    const { ok } = await send(this.provider, {
      from,
      to: this.address,
      data: V1_ABI.encodeFunctionData(name, args),
    });
    if (ok) return "ok";
    const error = V1_ABI.parseError(output)!;
    return [error.name, ...error.args.toArray().slice(0, 2)].join(" ");
  }

  slot(slot: string): Promise<Hex> {
    return this.provider.request({ method: "eth_getStorageAt", params: [this.address, slot, "latest"] });
  }

  /** The non-zero slots among all that Solidity's layout gives to records under `addresses`. */
  async storage(addresses: readonly string[]): Promise<Record<string, Hex>> {
    const run = (first: string, count: number) =>
      Array.from({ length: count }, (_, index) => toBeHex(BigInt(first) + BigInt(index), 32));
    const slots = [...run("0", 4), ...run(keccak256(toWord(1)), addresses.length + 1)];
    for (const address of addresses) {
      const record = run(
        keccak256(AbiCoder.defaultAbiCoder().encode(["address", "uint256"], [address, 2])),
        4,
      );
      slots.push(...record, ...record.slice(2).flatMap((head) => run(keccak256(head), WORDS_PER_STRING)));
    }
    const entries = await Promise.all(slots.map(async (slot) => [slot, await this.slot(slot)] as const));
    return Object.fromEntries(entries.filter(([, value]) => value !== ZERO_WORD));
  }
}
