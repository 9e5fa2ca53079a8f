/** What a node's log says of the chain's last block and of what came after it. A log of any length takes little memory. */
import { stat } from "node:fs/promises";

import { type Address, parseAddress } from "../../base/address";
import { InputError, printable } from "../../base/errors";
import { type OnProgress, splitProgress } from "../../base/progress";
import { readLines } from "../read-lines";
import { LOG_LINE, plainLinesOf, timeOf } from "./lines";
import { complaintsIn, exitReasonIn, shapeOf } from "./reasons";

/** Times are in seconds since 1970, by the node's clock. */
export interface NodeLog {
  /** The file, with the container or host if its lines name one. */
  readonly name: string;
  /** Of its node key. Only a start logs it. */
  readonly address?: Address | undefined;
  /** The forks and transitions that it last started with, in Besu's words. */
  readonly schedule?: string | undefined;
  readonly head?: LoggedBlock | undefined;
  /** The last change of the set that it logged. */
  readonly validators?: { readonly before: readonly Address[]; readonly now: readonly Address[] } | undefined;
  /** Of the block after the head. Besu logs none below 2. */
  readonly round?: { readonly number: number; readonly endsAt: number } | undefined;
  readonly heard?: Readonly<RoundSummary> | undefined;
  /** Since the head, each kind once. */
  readonly complaints: readonly string[];
  /** Why its last start failed, if it did. */
  readonly failedStart?: string | undefined;
  readonly endsAt: number;
}

interface RoundSummary {
  quorum: number;
  /** Of each validator that it has heard from since the head. */
  rounds: Record<Address, number>;
  /** Whether one of them was last heard far behind another. One that has only fallen silent does not count. */
  isApart: boolean;
}

export interface LoggedBlock {
  readonly number: number;
  /** The block's own, which Besu logs only if it fails on that block. */
  readonly timestamp?: number | undefined;
  /** Absent if the node caught up to it, so that the log's time is not the block's. */
  readonly loggedAt?: number | undefined;
  readonly parentLoggedAt?: number | undefined;
}

/** Java groups digits as the node's locale does. */
const BLOCK = /^(?:Produced|Imported) (?:empty block |block +)?#(\d[\d,.'’\s]*)[/(]/;
const SYNCED = /^(?:Import reached block|Block import progress:) (\d+)/;
const ROUND = /^Moved to round (\d+) which will expire in (\d+) seconds/;
const SUMMARY = /^BFT round summary \(quorum = (\d+)\)/;
const HEARD = /^Address: (0x[\da-f]{40}) +Round: (\d+)/i;
const SET_CHANGE =
  /Validator list change\. Previous chain height \d+: \[(.*)\]\. Current chain height \d+: \[(.*)\]/;
const HEADER = /New Chain Head Header=BlockHeader\{number=(\d+),.*? timestamp=(\d+)/;
/** Somebody's request has failed, perhaps for an old block. That says nothing about the next one. */
const OF_A_REQUEST = /^Error processing method/;
const MOST_COMPLAINTS = 50;
/** A failed start ends with its reason. */
const START_LINES_KEPT = 100;

/** One for each node of each file, since Compose and kubectl mix several. Throws if a file is no log of Besu's. */
export async function readNodeLogs(files: readonly string[], onProgress?: OnProgress): Promise<NodeLog[]> {
  const distinct = [...new Set(files)];
  const sizes = await Promise.all(
    distinct.map(async (file) => (await stat(file).catch(() => undefined))?.size || 1),
  );
  const bars = splitProgress(onProgress, ...sizes);
  const logs: NodeLog[] = [];
  for (const [index, file] of distinct.entries()) logs.push(...(await readFile(file, bars[index])));
  return logs;
}

async function readFile(file: string, onProgress: OnProgress | undefined): Promise<NodeLog[]> {
  const readers = new Map<string, LogReader>();
  for await (const chunk of readLines(file, onProgress)) {
    for (const raw of chunk) {
      const { source, lines } = plainLinesOf(raw);
      for (const line of lines) {
        // Other services may share the file.
        if (!readers.has(source) && LOG_LINE.test(line)) readers.set(source, new LogReader());
        readers.get(source)?.add(line);
      }
    }
  }
  if (readers.size > 0)
    return [...readers].map(([source, one]) => one.finish(printable(source ? `${file} (${source})` : file)));
  throw new InputError("LOG_UNREADABLE", {
    problem: `${file} has no line of Besu's log`,
    fix: "Give what the node printed. docker logs needs 2>&1, and journalctl needs -a",
  });
}

class LogReader {
  private lasting: Pick<NodeLog, "address" | "schedule" | "head" | "validators"> = {};
  private round: NodeLog["round"];
  private heard: RoundSummary | undefined;
  private isOfRequest = false;
  private readonly complaints = new Map<string, string>();
  /** Those of a start that has not yet succeeded. */
  private startLines: string[] | undefined = [];
  private stamp = "";

  add(line: string): void {
    const [, stamp, , message] = LOG_LINE.exec(line) ?? [];
    this.stamp = stamp ?? this.stamp;
    if (message !== undefined) this.isOfRequest = OF_A_REQUEST.test(message);
    if (this.isOfRequest || (message !== undefined && this.follow(message))) return;
    if (this.startLines && /^\S/.test(line) && this.startLines.push(line) > START_LINES_KEPT)
      this.startLines.shift();
    for (const complaint of this.complaints.size < MOST_COMPLAINTS ? complaintsIn([line]) : [])
      this.complaints.set(shapeOf(complaint), complaint);
  }

  finish(name: string): NodeLog {
    const { round, heard, startLines = [] } = this;
    const hasFailed = startLines.some((line) => line.includes("Failed to start Besu"));
    return {
      ...{ name, ...this.lasting, round, heard },
      complaints: [...this.complaints.values()],
      failedStart: hasFailed ? exitReasonIn(startLines) : undefined,
      endsAt: timeOf(this.stamp),
    };
  }

  /** Whether the message is one of those that tell how the chain goes. */
  private follow(message: string): boolean {
    let found: RegExpExecArray | null;
    if ((found = BLOCK.exec(message))) this.reach(Number(found[1]?.replace(/\D/g, "")), timeOf(this.stamp));
    else if ((found = SYNCED.exec(message))) this.reach(Number(found[1]), undefined);
    else if ((found = ROUND.exec(message)))
      this.round = { number: Number(found[1]), endsAt: timeOf(this.stamp) + Number(found[2]) };
    else if ((found = SUMMARY.exec(message)))
      this.heard = { rounds: {}, isApart: false, ...this.heard, quorum: Number(found[1]) };
    else if ((found = HEARD.exec(message))) this.hear(found[1]?.toLowerCase() as Address, Number(found[2]));
    else if ((found = HEADER.exec(message))) this.date(Number(found[1]), Number(found[2]));
    else if ((found = SET_CHANGE.exec(message)))
      this.learn({ validators: { before: addressesIn(found[1]), now: addressesIn(found[2]) } });
    else if ((found = /^Node address (\S+)/.exec(message))) this.learn({ address: addressesIn(found[1])[0] });
    else if ((found = /^Protocol schedule created with milestones: \[(.*)\]/.exec(message)))
      this.learn({ schedule: printable(found[1] ?? "") });
    else if (message.startsWith("No existing database"))
      this.learn({ head: undefined, validators: undefined });
    else if (message.startsWith("Ethereum main loop is up")) this.startLines = undefined;
    else if (/^Starting Besu\b/.test(message)) {
      // It may have other files now, so what it said before is no evidence.
      this.forgetHeight();
      this.startLines = [];
    } else return false;
    return true;
  }

  private reach(number: number, loggedAt: number | undefined): void {
    const { head } = this.lasting;
    // Two threads log the same block.
    if (head && number <= head.number) return;
    const parentLoggedAt = head?.number === number - 1 ? head.loggedAt : undefined;
    this.learn({ head: { number, loggedAt, parentLoggedAt } });
    this.forgetHeight();
  }

  private date(number: number, timestamp: number): void {
    this.reach(number, undefined);
    const { head } = this.lasting;
    if (head?.number === number) this.learn({ head: { ...head, timestamp } });
  }

  private hear(validator: Address, round: number): void {
    const { heard } = this;
    if (heard === undefined || heard.rounds[validator] === round) return;
    const others = Object.entries(heard.rounds).filter(([one]) => one !== validator);
    heard.isApart ||= others.some(([, theirs]) => theirs >= round + 2);
    heard.rounds[validator] = round;
  }

  private learn(facts: LogReader["lasting"]): void {
    this.lasting = { ...this.lasting, ...facts };
  }

  private forgetHeight(): void {
    [this.round, this.heard] = [undefined, undefined];
    this.complaints.clear();
  }
}

function addressesIn(list = ""): Address[] {
  return list.split(", ").flatMap((text) => parseAddress(text) ?? []);
}
