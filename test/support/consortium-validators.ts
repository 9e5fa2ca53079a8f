/** ConsortiumValidators on a test chain. Names, proofs and hashes are made with ethers, not with the code under test. */
import {
  concat,
  encodeBytes32String,
  id,
  Interface,
  keccak256,
  SigningKey,
  TypedDataEncoder,
  Wallet,
  ZeroHash,
} from "ethers";

import type { Address } from "../../base/address";
import { compiledContract } from "../../base/compiled";
import { addressFor } from "./members";
import { call, type Provider, type Receipt, send } from "./transactions";

const COMPILED = compiledContract("ConsortiumValidators");
export const CONSORTIUM_ABI = new Interface(JSON.stringify(COMPILED.abi));
export const CONSORTIUM_ADDRESS: Address = `0x${"7777".padStart(40, "0")}`;
export const OWNER = addressFor("owner");
export const LIMITS = { minimumSize: 3, commitDelay: 3, rotationDelay: 4, rotationSpacing: 6 };

export const word = encodeBytes32String;
export const adminOf = (organisation: string) => addressFor(`admin of ${organisation}`);

const addresses = new Map<number, Address>();
export const nodeKey = (index: number) => id(`node key ${index}`);
export function node(index: number): Address {
  if (!addresses.has(index))
    addresses.set(index, new Wallet(nodeKey(index)).address.toLowerCase() as Address);
  return addresses.get(index)!;
}

export function proofBy(
  key: string,
  organisation: string,
  chainId: number | bigint,
  contract: string,
): string {
  const hash = TypedDataEncoder.hash(
    { name: "ConsortiumValidators", version: "1", chainId, verifyingContract: contract },
    {
      NodeProof: [
        { name: "node", type: "address" },
        { name: "organisation", type: "bytes32" },
      ],
    },
    { node: new Wallet(key).address, organisation: word(organisation) },
  );
  return new SigningKey(key).sign(hash).serialized;
}

export type Call = readonly [name: string, ...args: unknown[]];

export const dataOf = ([name, ...args]: Call) => CONSORTIUM_ABI.encodeFunctionData(name, args);
export const hashAfter = (calls: readonly Call[], start = ZeroHash) =>
  calls.reduce((hash, one) => keccak256(concat([hash, dataOf(one)])), start);

export const ORGANISATIONS = ["North", "East", "South", "West"];

/** Nodes 0 to 3 validate for the four organisations, and node 4 is North's standby. */
export const FOUNDERS = {
  organisations: ORGANISATIONS.map((name) => ({ name, admin: adminOf(name) })),
  nodes: [0, 1, 2, 3, 4].map((index) => ({
    address: node(index),
    organisation: ORGANISATIONS[index % 4]!,
    active: index < 4,
  })),
  limits: LIMITS,
};

export type Founders = typeof FOUNDERS;

/** `size` validators without keys, spread over the four organisations, and North's standby. */
export function foundersOf(size: number): Founders {
  const validators = Array.from({ length: size }, (_, index) => ({
    address: addressFor(`validator ${index}`),
    organisation: ORGANISATIONS[index % 4]!,
    active: true,
  }));
  return { ...FOUNDERS, nodes: [...validators, FOUNDERS.nodes[4]!] };
}

export function creationOf({ organisations, nodes, limits }: Founders, owner: string = OWNER) {
  const args = [
    owner,
    organisations.map(({ name, admin }) => [word(name), admin]),
    nodes.map(({ address, organisation, active }) => [address, word(organisation), active]),
    limits,
  ];
  const data = COMPILED.bytecode + CONSORTIUM_ABI.encodeDeploy(args).slice(2);
  return { from: addressFor("deployer"), data, gas: 6_000_000 + 100_000 * nodes.length };
}

export class Consortium {
  private constructor(
    readonly provider: Provider,
    readonly address: Address,
    readonly chainId: number,
    readonly creation: Receipt,
  ) {}

  static async deploy(provider: Provider, founders = FOUNDERS) {
    const receipt = await send(provider, creationOf(founders));
    if (!receipt.ok) throw new Error("The constructor reverted.");
    const chainId = Number(await provider.request({ method: "eth_chainId" }));
    return new Consortium(provider, receipt.contractAddress as Address, chainId, receipt);
  }

  proof(index: number, organisation: string): string {
    return proofBy(nodeKey(index), organisation, this.chainId, this.address);
  }

  /** Mines a call, whether it succeeds or not. */
  attempt(from: string, ...made: Call): Promise<Receipt> {
    return send(this.provider, { from, to: this.address, data: dataOf(made), gas: 10_000_000 });
  }

  async send(from: string, ...made: Call): Promise<Receipt> {
    const receipt = await this.attempt(from, ...made);
    if (!receipt.ok) throw new Error(`${made[0]} reverted.`);
    return receipt;
  }

  /** The name or text of the error with which a call would revert in the next block. */
  async refusal(from: string, ...made: Call): Promise<string | undefined> {
    const { ok, output } = await call(this.provider, { from, to: this.address, data: dataOf(made) });
    const error = ok ? undefined : CONSORTIUM_ABI.parseError(output)!;
    return error?.name === "Error" ? error.args[0] : error?.name;
  }

  /** After the newest block. */
  async read(...made: Call): Promise<any> {
    const params = [{ to: this.address, data: dataOf(made) }, "latest"];
    const results = CONSORTIUM_ABI.decodeFunctionResult(
      made[0],
      await this.provider.request({ method: "eth_call", params }),
    );
    return results.length === 1 ? results[0] : results;
  }

  async validators(): Promise<string[]> {
    return Array.from(await this.read("getValidators"), (one: string) => one.toLowerCase());
  }

  async mine(blocks: number): Promise<void> {
    for (let made = 0; made < blocks; made++) await this.provider.request({ method: "evm_mine" });
  }

  /** The owner's edits, their commit, and the blocks until it counts. */
  async change(...edits: Call[]): Promise<void> {
    for (const edit of edits) await this.send(OWNER, ...edit);
    await this.send(OWNER, "commit", await this.read("draftHash"));
    await this.mine(LIMITS.commitDelay);
  }
}
