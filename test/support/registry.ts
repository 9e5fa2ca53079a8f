import { concat, dataSlice, id, Interface, Result } from "ethers";
import { artifacts } from "hardhat";

import { compiledContract } from "../../base/compiled";
import { type Hex, toQuantity, toWord } from "../../base/hex";
import type { BlsIdentity } from "../../consensus/bls";
import { named } from "./allowlist";
import { call, type Message, type Provider, type Receipt, send } from "./transactions";

export const REGISTRY = compiledContract("ConsensusRegistry");
export const REGISTRY_ABI = new Interface(JSON.stringify(REGISTRY.abi));
export const OWNER = named("owner") as Hex;

/** A key and its proof as the two tuples that the contract takes. */
export type KeyArguments = [key: string[], proof: string[]];

export function keyArguments({ publicKey, proofOfPossession }: BlsIdentity): KeyArguments {
  return [
    [0, 32, 64].map((start) => dataSlice(publicKey, start, start + 32)),
    [dataSlice(proofOfPossession, 0, 32), dataSlice(proofOfPossession, 32)],
  ];
}

/** Fixed bytes in the shape of a key and its proof. The contract checks neither, and real ones are slow to make. */
export function fakeKey(index: number): KeyArguments {
  const words = [0, 1, 2, 3, 4].map((word) => id(`key:${index}:${word}`));
  return keyArguments({
    publicKey: concat(words.slice(0, 3)) as Hex,
    proofOfPossession: dataSlice(concat(words.slice(3)), 0, 48) as Hex,
  });
}

/** A custom error's name or a revert's text, or else the events, each as its name and then its arguments. */
export type Outcome = { reverted: string } | { events: unknown[][] };

let placed = 0;

/** A registry on a test chain, driven from any address. Answers are plain: arrays, numbers and lower-case hex. */
export class Registry {
  constructor(
    readonly provider: Provider,
    readonly address: string,
  ) {}

  /** Puts the runtime code and `storage` at a new address, as a genesis file does: no constructor runs. */
  static async predeploy(provider: Provider, storage: ReadonlyMap<bigint, bigint> = new Map()) {
    const address = named(`registry:${placed++}`);
    await provider.request({ method: "hardhat_setCode", params: [address, REGISTRY.deployedBytecode] });
    for (const [slot, word] of storage) {
      const params = [address, toQuantity(slot), toWord(word)];
      await provider.request({ method: "hardhat_setStorageAt", params });
    }
    return new Registry(provider, address);
  }

  /** An empty registry with no proxy in front. */
  static async create(provider: Provider, owner: string = OWNER) {
    const registry = await Registry.predeploy(provider);
    await registry.sendFrom(named("deployer"), "initialize", owner);
    return registry;
  }

  /** Mines the owner's call, which must succeed. */
  send(name: string, ...args: unknown[]): Promise<Receipt> {
    return this.sendFrom(OWNER, name, ...args);
  }

  async sendFrom(from: string, name: string, ...args: unknown[]): Promise<Receipt> {
    const receipt = await send(this.provider, this.message(from, name, args));
    if (!receipt.ok) throw new Error(`${name}(${args.join()}) from ${from} reverted.`);
    return receipt;
  }

  /** Mines a call unless it would revert. */
  async attempt(from: string, name: string, ...args: unknown[]): Promise<Outcome> {
    const { ok, output } = await call(this.provider, this.message(from, name, args));
    return ok
      ? { events: eventsOf(await this.sendFrom(from, name, ...args)) }
      : { reverted: reasonOf(output) };
  }

  /** What a view would answer in the next block: its only result, the list of them, or why it reverts. */
  async read(name: string, ...args: unknown[]): Promise<any> {
    const { ok, output } = await call(this.provider, this.message(named("reader"), name, args));
    if (!ok) return { reverted: reasonOf(output) };
    const results = plain(REGISTRY_ABI.decodeFunctionResult(name, output));
    return results.length === 1 ? results[0] : results;
  }

  async mine(blocks: number): Promise<void> {
    await this.provider.request({ method: "hardhat_mine", params: [toQuantity(blocks)] });
  }

  private message(from: string, name: string, args: unknown[]): Message {
    return { from, to: this.address, data: REGISTRY_ABI.encodeFunctionData(name, args), gas: 8_000_000 };
  }
}

export function deployImplementation(provider: Provider): Promise<Receipt> {
  return send(provider, { from: named("deployer"), data: REGISTRY.bytecode, gas: 8_000_000 });
}

/** Creates OpenZeppelin's ERC-1967 proxy, which calls `initialize(owner)` from its constructor. */
export function proxyDeployment(implementation: string, owner: string): Message {
  const { abi, bytecode } = artifacts.readArtifactSync("ERC1967Proxy");
  const initialize = REGISTRY_ABI.encodeFunctionData("initialize", [owner]);
  const data = concat([bytecode, new Interface(abi).encodeDeploy([implementation, initialize])]);
  return { from: named("deployer"), data, gas: 1_000_000 };
}

export function eventsOf({ logs }: Receipt): unknown[][] {
  return logs.flatMap((log) => {
    const event = REGISTRY_ABI.parseLog(log);
    return event === null ? [] : [[event.name, ...plain(event.args)]];
  });
}

function reasonOf(output: string): string {
  if (output === "0x") return "";
  const { name, args } = REGISTRY_ABI.parseError(output)!;
  return name === "Error" ? args[0] : name;
}

function plain(value: unknown): any {
  if (value instanceof Result) return value.toArray().map(plain);
  if (typeof value === "bigint") return value > Number.MAX_SAFE_INTEGER ? value : Number(value);
  return typeof value === "string" ? value.toLowerCase() : value;
}
