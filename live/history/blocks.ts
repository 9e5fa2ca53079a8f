/** A chain's headers, reduced to what an audit needs, a few thousand at a time. */
import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Hex, toQuantity } from "../../base/hex";
import { option } from "../../base/terms";
import { ExtraDataError } from "../../consensus/extra-data";
import { parseHeader } from "../../consensus/header-json";
import { tryBftHeader } from "../../consensus/seals";
import type { Vote } from "../../consensus/voting";
import type { BlockTurn } from "../copy/recent-blocks";
import { blockMissing } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import type { HistoryCache, UpToBlock } from "./cache";

/** What many blocks have in common. */
interface Making {
  readonly proposer: Address;
  readonly round: number | undefined;
  readonly vote: Vote | undefined;
  /** As the header lists them, ascending. Empty in contract mode. */
  readonly validators: readonly Address[];
}

export type BlockRecord = BlockTurn & Making;

/** Consecutive blocks within one window. */
interface Run extends UpToBlock {
  readonly first: number;
  readonly makings: readonly Making[];
  /** For each block, its timestamp and its place in `makings`. */
  readonly times: readonly number[];
  readonly kinds: readonly number[];
}

const WINDOW_BLOCKS = 4096;
/** As the client sends them. More calls would only wait, and fill the heap meanwhile. */
const [BATCH_BLOCKS, BATCHES_AT_ONCE] = [128, 4];

/** Each window is kept as soon as it has come, so that a run which is cut short goes on from there. */
export async function* blockPages(
  rpc: RpcClient,
  cache: HistoryCache,
  first: number,
  last: number,
): AsyncGenerator<BlockRecord[]> {
  for (let from = first; from <= last;) {
    const window = Math.floor(from / WINDOW_BLOCKS);
    const to = Math.min(last, (window + 1) * WINDOW_BLOCKS - 1);
    const name = `blocks-${window}`;
    const kept = await cache.recall<Run>(name);
    let run = kept ?? (await fetchRun(rpc, from, to));
    if (from < run.first) run = joined(await fetchRun(rpc, from, run.first - 1), run);
    if (to > run.last) run = joined(run, await fetchRun(rpc, run.last + 1, to));
    if (run !== kept) await cache.keep(name, run);
    yield recordsOf(run).slice(from - run.first, to + 1 - run.first);
    from = to + 1;
  }
}

function recordsOf({ first, makings, times, kinds }: Run): BlockRecord[] {
  return times.map((timestamp, index) => {
    const { proposer, round, vote, validators } = makings[kinds[index] ?? 0] as Making;
    return { number: first + index, timestamp, proposer, round, vote, validators };
  });
}

function joined(earlier: Run, later: Run): Run {
  return {
    ...later,
    first: earlier.first,
    makings: [...earlier.makings, ...later.makings],
    times: [...earlier.times, ...later.times],
    kinds: [...earlier.kinds, ...later.kinds.map((kind) => kind + earlier.makings.length)],
  };
}

/** Decoding a header costs more than fetching it, so only the first of each kind is decoded. */
async function fetchRun(rpc: RpcClient, first: number, last: number): Promise<Run> {
  const [makings, times, kinds]: [Making[], number[], number[]] = [[], [], []];
  const known = new Map<string, number>();
  let lastHash: Hex | undefined;
  const fetchOne = async (index: number): Promise<void> => {
    const number = first + index;
    const json = await rpc.call("eth_getBlockByNumber", toQuantity(number), false);
    if (json === null) throw blockMissing(rpc, number);
    const fields = json as Partial<Record<string, string>>;
    const timestamp = Number(fields.timestamp);
    if (Number(fields.number) !== number || !Number.isSafeInteger(timestamp))
      throw rpc.badAnswer("eth_getBlockByNumber");
    const key = `${fields.miner}${beforeSeals(String(fields.extraData))}`;
    const kind = known.get(key) ?? makings.push(makingOf(json, rpc, number)) - 1;
    known.set(key, kind);
    times[index] = timestamp;
    kinds[index] = kind;
    if (number === last) lastHash = fields.hash as Hex | undefined;
  };
  let asked = 0;
  const fetchBatches = async (): Promise<void> => {
    while (first + asked <= last) {
      const length = Math.min(BATCH_BLOCKS, last + 1 - first - asked);
      await Promise.all(Array.from({ length }, () => fetchOne(asked++)));
    }
  };
  await Promise.all(Array.from({ length: BATCHES_AT_ONCE }, fetchBatches));
  return { first, last, lastHash, makings, times, kinds };
}

function makingOf(json: unknown, rpc: RpcClient, number: number): Making {
  const header = tryBftHeader(parseHeader(json, `Block ${number} from ${rpc.name}`).header);
  if (header instanceof ExtraDataError) {
    const problem = `Block ${number} of ${rpc.name} is not a QBFT or IBFT block`;
    throw new InputError("ENGINE_UNSUPPORTED", { problem, fix: `Give a later ${option("from")}` });
  }
  const { proposer, round, vote, validators } = header;
  return { proposer, round, vote, validators: validators.toSorted() };
}

/** The vanity, validators, vote and round of extraData that is one RLP list of five items. Any other comes back whole. */
function beforeSeals(extraData: string): string {
  const byteAt = (at: number, bytes = 1): number => parseInt(extraData.slice(at, at + 2 * bytes), 16);
  const endOf = (at: number): number => {
    const prefix = byteAt(at);
    const size = prefix < 0x80 ? 0 : prefix - (prefix < 0xc0 ? 0x80 : 0xc0);
    return at + 2 * (size <= 55 ? 1 + size : size - 54 + byteAt(at + 2, size - 55));
  };
  if (byteAt(2) < 0xf8 || endOf(2) !== extraData.length) return extraData;
  const seals = endOf(endOf(endOf(endOf(4 + 2 * (byteAt(2) - 0xf7)))));
  return endOf(seals) === extraData.length ? extraData.slice(0, seals) : extraData;
}
