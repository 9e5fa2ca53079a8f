/** Reads a run of a real Besu network from test/recordings/besu/networks, whose README describes the format. */
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

import type { Address } from "../../base/address";
import { type BftHeader, readBftHeader, recoverSigners } from "../../index";

const FOLDER = path.join(__dirname, "../recordings/besu/networks");
/** A node takes part within about ten seconds of its first answer. */
export const JOIN_SECONDS = 15;
/** A node may act on a signal or a vote this much later. */
const LAG_SECONDS = 2;

export const RECORDED_NETWORKS = readdirSync(FOLDER)
  .filter((file) => file.endsWith(".json"))
  .map((file) => path.basename(file, ".json"));

/** An event, placed after the last block that does not show it. */
export type Happening = { after: number; time: number } & (
  | { kind: "join"; node: Address; version: number; startedAt: number }
  | { kind: "leave"; node: Address }
  | { kind: "vote"; node: Address; way: "add" | "drop" | "discard"; subject: Address }
  | { kind: "halt" }
);

export class RecordedNetwork {
  readonly json: any;
  readonly headers: BftHeader[];
  /** In the order in which they count. */
  readonly happenings: Happening[];
  private readonly participants: (Address | undefined)[][];

  constructor(name: string) {
    this.json = JSON.parse(readFileSync(path.join(FOLDER, `${name}.json`), "utf8"));
    this.headers = this.json.blocks.map((block: unknown) => readBftHeader(block));
    this.participants = this.headers.map((header) => [header.proposer, ...recoverSigners(header)]);
    this.happenings = (this.json.events as any[])
      .flatMap((event, index) => this.happeningsOf(event, index))
      .sort((a, b) => a.after - b.after || a.time - b.time);
  }

  get lastNumber(): number {
    return this.headers.length - 1;
  }

  genesis(version: number): any {
    return this.json.laterGeneses?.find((one: any) => one.version === version)?.genesis ?? this.json.genesis;
  }

  /** The set that made block `number`, ascending. In contract mode it is the node's answer after the parent. */
  setOf(number: number): Address[] {
    const listed = this.headers[number]?.validators ?? [];
    if (listed.length > 0) return listed.toSorted();
    const isSwitch = number > 1 && this.headers[number - 1]!.validators.length > 0;
    return this.json.validators[isSwitch ? number : number - 1].toSorted();
  }

  /** The version of the genesis that each of the block's running validators had. */
  versionsAt(number: number): Map<Address, number> {
    const versions = new Map<Address, number>();
    for (const one of this.happenings.filter(({ after }) => after < number)) {
      if (one.kind === "join" && this.setOf(number).includes(one.node)) versions.set(one.node, one.version);
      if (one.kind === "leave") versions.delete(one.node);
    }
    return versions;
  }

  private happeningsOf(event: any, index: number): Happening[] {
    const { action, head, time } = event;
    const node: Address = this.json.keys[event.node]?.address.toLowerCase();
    if (action === "start") return this.runFrom(event, index, node);
    if (action === "no-block" && event.node === undefined)
      return [{ kind: "halt", after: Math.max(head, ...Object.values<number>(event.heads)), time }];
    if (action !== "vote" || event.result !== true) return [];

    const subject = event.subject.toLowerCase();
    const turn = this.headers.find(({ number, proposer }) => number > head && proposer === node);
    const way = turn && turn.vote?.address === subject ? (turn.vote?.add ? "add" : "drop") : "discard";
    const isMissed = turn && way !== event.kind && turn.timestamp <= time + LAG_SECONDS;
    return [{ kind: "vote", after: isMissed ? turn.number : head, time, node, way: event.kind, subject }];
  }

  /** A node is up from the first block that it had a part in, or from shortly after it answered, to its last. */
  private runFrom(start: any, index: number, node: Address): Happening[] {
    const later = this.json.events.slice(index + 1).filter((event: any) => event.node === start.node);
    const end = later.find(({ action }: any) => action === "stop" || action === "exited");
    const until = (end?.time ?? Infinity) + LAG_SECONDS;
    const ready = later.find(({ action, time }: any) => action === "ready" && time <= until);
    const blocks = this.headers.filter(({ number, timestamp }) => number > start.head && timestamp <= until);
    const own = blocks.filter(
      ({ number, timestamp }) => timestamp >= start.time && this.participants[number]!.includes(node),
    );
    if (ready === undefined && own.length === 0) return [];

    const time = ready?.time ?? own[0]!.timestamp;
    const settled =
      blocks.findLast(({ timestamp }) => timestamp <= time + JOIN_SECONDS)?.number ?? start.head;
    const after = Math.min(settled, (own[0]?.number ?? Infinity) - 1);
    const join = { kind: "join", after, time, node, version: start.genesis, startedAt: start.time } as const;
    if (end === undefined) return [join];
    return [
      join,
      { kind: "leave", after: Math.max(after, end.head, own.at(-1)?.number ?? 0), time: end.time, node },
    ];
  }
}
