/** All that the guard knows of a chain at one moment: a copy of it, its nodes, and what waits to be mined. */
import { ExtraDataError } from "../../consensus/extra-data";
import { tryBftHeader } from "../../consensus/seals";
import { fetchCurrentHead, fetchHeaderPages } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import { KnownNodes, type Vouching } from "./known-nodes";
import type { Sandbox } from "./sandbox";
import { fetchValidators } from "./validators";
import { type OwnChange, type Waiting, WaitingChanges } from "./waiting";

/** The nodes and the pool are asked only if the change has to do with the validators. */
export class Evidence {
  private surveyed: KnownNodes | undefined;
  private pool: { readonly reader: WaitingChanges; readonly seen: Waiting } | undefined;

  constructor(
    readonly rpc: RpcClient,
    readonly sandbox: Sandbox,
    readonly vouching: Vouching,
    private readonly own: OwnChange,
  ) {}

  async nodes(): Promise<KnownNodes> {
    return (this.surveyed ??= await this.survey());
  }

  async waiting(): Promise<Waiting> {
    if (this.pool) return this.pool.seen;
    const known = await this.nodes();
    const members = (this.vouching.nodes ?? []).map((one) =>
      known.answers(one.address) ? one : { ...one, node: undefined },
    );
    const reader = new WaitingChanges(this.rpc, this.sandbox, this.own, members);
    this.pool = { reader, seen: await reader.fetch() };
    return this.pool.seen;
  }

  /** Whether a node, the pool or the validators are no longer as they were. It is much quicker than a new copy. */
  async isOutdated(): Promise<boolean> {
    const { rpc, sandbox, surveyed, pool } = this;
    if (surveyed && (await this.survey()).fingerprint !== surveyed.fingerprint) return true;
    // The pool comes before the head, or a transaction could be mined between the two looks and be in neither.
    if (pool && idsOf(await pool.reader.fetch()) !== idsOf(pool.seen)) return true;
    const head = await fetchCurrentHead(rpc);
    if (head === sandbox.copy.pinned.number) return false;
    const validators = await fetchValidators(rpc, head, sandbox.validatorContract);
    return validators?.join() !== sandbox.validators.join();
  }

  /** Whether a block since the copy shows that somebody has missed a turn, or has cast a vote. */
  async hasNews(): Promise<boolean> {
    const { rpc, sandbox } = this;
    const first = sandbox.copy.pinned.number + 1;
    for await (const page of fetchHeaderPages(rpc, first, await fetchCurrentHead(rpc))) {
      const headers = page.map(({ header }) => tryBftHeader(header));
      if (headers.some((one) => one instanceof ExtraDataError || Boolean(one.round ?? 0) || one.vote))
        return true;
    }
    return false;
  }

  private survey(): Promise<KnownNodes> {
    const { copy, validators } = this.sandbox;
    const offline = copy.presence.flatMap(({ address, status }) => (status === "offline" ? address : []));
    return KnownNodes.survey(this.rpc, { head: copy.pinned.number, validators, offline }, this.vouching);
  }
}

function idsOf({ changes, unread }: Waiting): string {
  return [...changes.map(({ id }) => id), ...unread.map(({ account }) => account)].sort().join();
}
