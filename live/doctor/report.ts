/** The signed file in which a member tells the others about its node, in place of opening its RPC to them. */
import { TypedDataEncoder } from "ethers/hash";

import type { Address } from "../../base/address";
import { InputError, printable } from "../../base/errors";
import { type Hex, hexToBytes, isHex } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import { recoverAddress } from "../../base/secp256k1";
import { FORKS } from "../../consensus/forks";
import { formatJsonPath, isJsonObject } from "../../input/json";
import { readData } from "../../input/read-data";
import { isName } from "../../network/names";
import { fields, listOf, matching, oneOf, optional, recordOf, text, whole } from "../../network/shapes";
import { formatDuration } from "../../rehearsal/words";
import type { Signer, TypedData } from "../write/signer";
import { type Outcome, wrong } from "./check";
import type { Facts } from "./facts";

export interface NodeReport {
  readonly format: typeof FORMAT;
  readonly version: 1;
  /** As in "2026-01-31T09:00:00Z". */
  readonly madeAt: string;
  /** It has a name only if the network's folder gave it one. */
  readonly node: Facts & { readonly name?: string | undefined };
  /** As the node saw it. */
  readonly chain: { readonly validators: readonly Address[]; readonly isStalled: boolean };
  readonly signer: Address;
  /** EIP-712, over a hash of all the rest, so that it holds however the file is laid out. */
  readonly signature: Hex;
}

const FORMAT = "quorate-node-report";
const STALE_SECONDS = 24 * 3600;
const CLOCK_MARGIN_SECONDS = 300;
const ASK_AGAIN = "Ask its member for a new one, from quorate doctor --report";

const isPlain = (value: string): boolean => value.length <= 200 && printable(value) === value;
const ADDRESS = matching(/^0x[\da-f]{40}$/);
const HASH = matching(/^0x[\da-f]{64}$/);
const DECIMAL = matching(/^\d{1,78}$/);
const FLAG = oneOf(true, false);
const COUNT = optional(whole(0));
const STAGE = fields({
  activationTime: whole(0, Infinity),
  forkId: text(isHex),
  rules: text(isHex),
  atLeast: optional(oneOf(...FORKS)),
});
/** All that a report tells of a node. Nothing else is written or read. */
const NODE = {
  name: optional(text(isName)),
  address: ADDRESS,
  host: optional(text(isPlain)),
  client: optional(text(isPlain)),
  release: optional(matching(/^\d+\.\d+\.\d+$/)),
  chainId: DECIMAL,
  genesisHash: HASH,
  forks: optional(fields({ current: STAGE, next: optional(STAGE), last: optional(STAGE) })),
  opcodes: optional(oneOf(...FORKS)),
  head: fields({ number: whole(0), hash: HASH, timestamp: whole(0) }),
  isSyncing: optional(FLAG),
  peerCount: COUNT,
  peers: optional(listOf(ADDRESS)),
  peerLimit: COUNT,
  startedAt: COUNT,
  gasPrice: optional(DECIMAL),
  minGasPrice: optional(DECIMAL),
  gasTarget: optional(matching(/^(none|\d{1,78})$/)),
  options: optional(recordOf(isPlain, text(isPlain))),
  config: optional(recordOf(isPlain, text(isPlain))),
  isConfigNewer: optional(FLAG),
  blocks: optional(
    fields({
      presence: oneOf("proposed", "sealed", "missed", "unseen"),
      lastProposed: COUNT,
      gasMove: optional(oneOf("raises", "keeps", "lowers")),
      missingFields: optional(listOf(matching(/^\w{1,40}$/))),
      lateSeconds: COUNT,
    }),
  ),
};
const REPORT = fields({
  madeAt: text((value) => /^[\dT:.-]+Z$/.test(value) && !Number.isNaN(Date.parse(value))),
  node: fields(NODE),
  chain: fields({ validators: listOf(ADDRESS), isStalled: FLAG }),
  signer: ADDRESS,
});

export async function signReport(
  node: NodeReport["node"],
  chain: NodeReport["chain"],
  seconds: number,
  signer: Signer,
): Promise<NodeReport> {
  const madeAt = new Date(seconds * 1000).toISOString().replace(".000", "");
  const content = {
    format: FORMAT,
    version: 1,
    madeAt,
    node: told(node),
    chain,
    signer: signer.address,
  } as const;
  return { ...content, signature: await signer.signTypedData(typedDataOf(content)) };
}

/**
 * The report, or why it cannot be believed. Throws for what is no report at all, or one in a newer format.
 * @param source The path of its file, or what `createNodeReport` returned.
 */
export async function openReport(
  source: string | object,
  place: string,
  nowSeconds: number,
): Promise<NodeReport | Outcome> {
  const value: unknown = typeof source === "string" ? (await readData(source)).value : source;
  if (!isJsonObject(value) || value.format !== FORMAT) {
    const fix = "Give a file from quorate doctor --report";
    throw new InputError("NOT_A_REPORT", { problem: `${place} is not a node's report`, fix });
  }
  if (value.version !== 1) {
    const problem = "This release reads only version 1 of the format";
    throw new InputError("VERSION_UNKNOWN", { place, problem, fix: "Upgrade quorate" });
  }
  const { signature, ...content } = value;
  const { domain, types, message } = typedDataOf(content);
  const hash = hexToBytes(TypedDataEncoder.hash(domain, types, message) as Hex);
  const signer = isHex(signature, 65) ? recoverAddress(hash, withBareRecoveryId(signature)) : undefined;
  if (signer === undefined || signer !== content.signer)
    return wrong("REPORT_ALTERED", {
      problem: `${place} has been changed since it was signed`,
      fix: ASK_AGAIN,
    });
  const misfit = REPORT(value);
  if (misfit) {
    const problem = `${place} is signed, but its ${formatJsonPath(misfit)} is not as quorate writes it`;
    throw new InputError("NOT_A_REPORT", { problem, fix: ASK_AGAIN });
  }

  const report = value as unknown as NodeReport;
  const age = nowSeconds - secondsOf(report);
  if (age <= STALE_SECONDS && age >= -CLOCK_MARGIN_SECONDS) return { ...report, node: told(report.node) };
  const when = `${formatDuration(Math.round(Math.abs(age)))} ${age > 0 ? "ago" : "ahead of this machine's clock"}`;
  return wrong("REPORT_STALE", { problem: `${place} is dated ${report.madeAt}, ${when}`, fix: ASK_AGAIN });
}

export function secondsOf({ madeAt }: NodeReport): number {
  return Math.floor(Date.parse(madeAt) / 1000);
}

function told(node: NodeReport["node"]): NodeReport["node"] {
  return Object.fromEntries(Object.entries(node).filter(([key]) => Object.hasOwn(NODE, key)));
}

/** The domain keeps the signature from meaning anything to a contract. */
function typedDataOf(content: object): TypedData {
  return {
    domain: { name: "quorate node report", version: "1" },
    types: { NodeReport: [{ name: "contentHash", type: "bytes32" }] },
    message: { contentHash: keccak256Hex(Buffer.from(canonical(content))) },
  };
}

/** JSON without white space, and with the keys of each object in order. */
function canonical(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonical).join()}]`;
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  const sorted = members.sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${sorted.map(([key, member]) => `${JSON.stringify(key)}:${canonical(member)}`).join()}}`;
}

function withBareRecoveryId(signature: Hex): Uint8Array {
  return hexToBytes(signature).map((byte, index) => (index === 64 && byte >= 27 ? byte - 27 : byte));
}

export async function isReportFile(file: string): Promise<boolean> {
  try {
    const { value } = await readData(file);
    return isJsonObject(value) && value.format === FORMAT;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
