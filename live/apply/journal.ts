/** How far a plan has come on one chain. The file is replaced whole, so a crash leaves the old one or the new. */
import { type Address, parseAddress } from "../../base/address";
import { InputError } from "../../base/errors";
import { fileErrorCode } from "../../base/file-error";
import { type Hex, isHex } from "../../base/hex";
import { INPUT_LIMITS } from "../../base/limits";
import { option } from "../../base/terms";
import { writeFileSafely } from "../../base/write-file";
import { JsonSyntaxError, parseJson } from "../../input/json";
import { readText } from "../../input/read-text";
import { fetchHeader, fetchCurrentHead, fetchQuantity } from "../node-reads";
import type { RpcClient } from "../rpc-client";

export interface DoneStep {
  readonly step: number;
  readonly action: string;
  /** How it came to be done, for people. */
  readonly detail: string;
  /** The block that the next step counts from. */
  readonly block: number;
  readonly transaction?: { readonly hash: Hex; readonly index: number } | undefined;
}

export interface Journal {
  readonly version: 1;
  readonly planHash: Hex;
  readonly chainId: string;
  readonly genesisHash: Hex;
  /** Only what happened after this block is part of the plan. */
  startBlock: number;
  /** A block that the chain had when this was last written. A chain made anew from the same genesis lacks it. */
  anchor: { readonly number: number; readonly hash: Hex };
  /** Those who were there before the plan, or have proposed a block since. */
  proven: Address[];
  readonly done: DoneStep[];
  sending?: SignedStep | undefined;
}

/** Signed, and perhaps sent. */
interface SignedStep {
  readonly step: number;
  readonly hash: Hex;
  readonly raw: Hex;
  /** Earlier signings of the step with the same nonce and other fees. One of them may be mined in its place. */
  readonly superseded?: readonly Hex[];
}

export type Binding = Pick<Journal, "planHash" | "chainId" | "genesisHash">;

export async function bindingOf(rpc: RpcClient, planHash: Hex): Promise<Binding> {
  const [chainId, genesisHash] = await Promise.all([fetchQuantity(rpc, "eth_chainId"), hashOf(rpc, 0)]);
  return { planHash, chainId: chainId.toString(), genesisHash };
}

export async function writeJournal(file: string, journal: Journal): Promise<void> {
  await writeFileSafely(file, `${JSON.stringify(journal, null, 2)}\n`, { overwrite: true });
}

/** Nothing if there is no such file. */
export async function readJournal(file: string): Promise<Journal | undefined> {
  let json: Partial<Record<keyof Journal, unknown>> | null;
  let fault = "";
  try {
    const { text } = await readText(file, INPUT_LIMITS.listBytes);
    json = parseJson(text, { lenient: true }) as typeof json;
  } catch (error) {
    if (fileErrorCode((error as Error).cause) === "ENOENT") return undefined;
    if (!(error instanceof JsonSyntaxError)) throw error;
    json = null;
    fault = ` At line ${error.position.line}, ${error.reason}`;
  }
  if (typeof json?.version === "number" && json.version > 1) {
    const words = {
      problem: `${file} is a journal of version ${json.version}, and this release reads version 1`,
      fix: "Upgrade quorate",
    };
    throw new InputError("JOURNAL_VERSION_UNSUPPORTED", words);
  }
  if (json !== null && isJournal(json)) return json;
  const wayOut = `Restore it, or move it away and give ${option("sinceBlock")} with the block before the plan's first step`;
  throw new InputError("JOURNAL_INVALID", {
    problem: `${file} is not a whole journal.${fault}`,
    fix: wayOut,
  });
}

/** Throws unless the journal is of this plan, on the chain that the node has. */
export async function assertBound(
  rpc: RpcClient,
  file: string,
  journal: Journal,
  binding: Binding,
): Promise<void> {
  if (journal.planHash !== binding.planHash) {
    const wayOut = "Put the plan back as it was, or save the steps that remain under a new name.";
    throw new InputError("JOURNAL_OTHER_PLAN", {
      problem: `The plan has changed since ${file} was begun`,
      fix: wayOut,
    });
  }
  const { anchor, done } = journal;
  const reached = Math.max(anchor.number, ...done.map(({ block }) => block));
  const isSameStart = journal.chainId === binding.chainId && journal.genesisHash === binding.genesisHash;
  const head = await fetchCurrentHead(rpc, isSameStart ? reached : 0);
  if (isSameStart && head >= reached && (await hashOf(rpc, anchor.number)) === anchor.hash) return;
  const [fault, fix] =
    isSameStart && head < reached
      ? [`has seen block ${reached}, and ${rpc.name} is only at ${head}`, "Use a node that is in sync"]
      : [`is of another chain than that of ${rpc.name}`, "Check the URL"];
  throw new InputError("JOURNAL_OTHER_CHAIN", {
    problem: `${file} ${fault}`,
    fix: `${fix}, or name a new file with ${option("journalFile")}`,
  });
}

async function hashOf(rpc: RpcClient, number: number): Promise<Hex> {
  const { statedHash } = await fetchHeader(rpc, number);
  if (statedHash === undefined) throw rpc.badAnswer("eth_getBlockByNumber");
  return statedHash;
}

function isJournal(json: Partial<Record<keyof Journal, unknown>>): json is Journal {
  const fieldsOf = (value: unknown): Record<string, unknown> => (value ?? {}) as Record<string, unknown>;
  const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && Number(value) >= 0;
  const isListOf = (value: unknown, isItem: (item: unknown) => boolean): boolean =>
    Array.isArray(value) && value.every(isItem);
  const isDone = (item: unknown): boolean => {
    const { step, block, action, detail, transaction } = fieldsOf(item);
    const { hash, index } = fieldsOf(transaction);
    const isMined = transaction === undefined || (isHex(hash, 32) && isCount(index));
    return (
      isCount(step) && isCount(block) && typeof action === "string" && typeof detail === "string" && isMined
    );
  };
  const [anchor, sending] = [fieldsOf(json.anchor), fieldsOf(json.sending)];
  return (
    json.version === 1 &&
    typeof json.chainId === "string" &&
    [json.planHash, json.genesisHash, anchor.hash].every((hash) => isHex(hash, 32)) &&
    [json.startBlock, anchor.number].every(isCount) &&
    isListOf(json.proven, (one) => parseAddress(String(one)) === one) &&
    isListOf(json.done, isDone) &&
    (json.sending === undefined ||
      (isCount(sending.step) && isHex(sending.hash, 32) && isHex(sending.raw))) &&
    isListOf(sending.superseded ?? [], (hash) => isHex(hash, 32))
  );
}
