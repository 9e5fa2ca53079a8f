/** The creations that earlier or parallel runs signed for a name, seen to their end. */
import { hasCode, InputError, quote } from "../../base/errors";
import { type Finding, note, warning } from "../../base/findings";
import { type Hex, hexToBytes } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import { named } from "../../base/names";
import { option } from "../../base/terms";
import { NodeError } from "../endpoint";
import { fetchCode, fetchCurrentHead, fetchNonce } from "../node-reads";
import { deliver } from "../write/deliver";
import {
  type DecodedTransaction,
  decodeSigned,
  describeUnknownFate,
  type Fate,
  fetchFate,
} from "../write/fate";
import type { Receipt } from "../write/receipt";
import type { Writer } from "../write/writer";
import type { PendingRecord, Records } from "./records";

export interface MinedCreation {
  readonly pending: PendingRecord;
  readonly receipt: Receipt;
}

export class EarlierRuns {
  constructor(
    private readonly writer: Writer,
    private readonly records: Records,
    private readonly options: {
      readonly replace?: boolean | undefined;
      readonly onFinding?: ((finding: Finding) => void) | undefined;
    },
  ) {}

  /**
   * Resolves to the creation that succeeded, if one did. If none did, any that is still pending has the nonce that
   * the sender had at `block`, so that a new one with that nonce excludes it.
   */
  async settle(name: string, block: number): Promise<MinedCreation | undefined> {
    const { pending, abandoned } = await this.records.unsettled(name);
    const all = [...abandoned, ...pending];
    const judged = await Promise.all(
      all.map(async (each) => ({ each, fate: await this.fateOf(each, block) })),
    );
    for (const { each, fate } of judged)
      if (fate.status === "mined" && fate.receipt.succeeded) return { pending: each, receipt: fate.receipt };

    const having = (...statuses: Fate["status"][]): PendingRecord[] =>
      judged.flatMap(({ each, fate }) => (statuses.includes(fate.status) ? each : []));
    const unknown = having("unknown");
    if (unknown[0] && !this.options.replace) {
      throw new NodeError("TRANSACTION_UNCONFIRMED", {
        problem: `${describeUnknownFate(this.writer.rpc, this.decode(unknown[0]))}. An earlier run signed that for ${quote(name)}`,
        fix: `Run this again with a node that keeps its history, or deploy anew with ${option("replace", true)}`,
      });
    }
    await this.giveUp(having("mined", "replaced"), "forget", pending);
    await this.giveUp(unknown, "abandon", pending);

    const open = having("open").filter((each) => pending.includes(each));
    const newest = open.at(-1);
    if (newest === undefined || !(await this.takeUp(newest, open, block))) return undefined;
    return this.settle(name, await fetchCurrentHead(this.writer.rpc));
  }

  /** Offers the recorded bytes again. Resolves to whether their nonce is used by now. */
  private async takeUp(
    newest: PendingRecord,
    open: readonly PendingRecord[],
    block: number,
  ): Promise<boolean> {
    const { rpc, options, from: sender, sends } = this.writer;
    const signed = this.decode(newest);
    const { from, nonce } = signed;
    const subject = describe(newest);
    const replace = option("replace", true);
    if (from === sender && options.nonce === nonce) return false;
    if (!sends) {
      throw new InputError("DEPLOYMENT_PENDING", {
        problem: `${subject} is not mined yet`,
        fix: `Run the command with a key, and without ${option("dryRun")} or ${option("unsignedFile")}, to see it through`,
      });
    }
    if (
      nonce >
      (await rpc.lag.outwait(
        () => fetchNonce(rpc, from, "pending"),
        (next) => next >= nonce,
      ))
    ) {
      if (this.options.replace) return this.giveUp(open, "abandon").then(() => false);
      throw new InputError("DEPLOYMENT_MISSING", {
        problem: `${subject} follows others that ${rpc.name} lacks`,
        fix: `If the node is behind, let it catch up; if the chain was reset, add ${replace}`,
      });
    }

    this.options.onFinding?.(note("DEPLOYMENT_RESUMED", { problem: `${subject} is taken up again` }));
    try {
      await deliver(rpc, signed, options, { isRecorded: true });
      return true;
    } catch (error) {
      if (hasCode(error, "TRANSACTION_REPLACED")) return true;
      if (!hasCode(error, "TRANSACTION_REFUSED")) throw error;
      // The earlier run may have reached another node, which took it.
      const isExcluded = from === sender && nonce === (options.nonce ?? (await fetchNonce(rpc, from, block)));
      if (isExcluded || this.options.replace) return this.giveUp(open, "abandon").then(() => false);
      throw new InputError("DEPLOYMENT_PENDING", {
        problem: `${subject} may be with another node, although ${error.problem}`,
        fix: `Run this with the key of ${named(from)}, or give that transaction up with ${replace}`,
      });
    }
  }

  private async fateOf(record: PendingRecord, block: number): Promise<Fate> {
    const { rpc } = this.writer;
    const fate = await fetchFate(rpc, this.decode(record), block);
    if (fate.status !== "replaced" || fate.by !== undefined) return fate;
    // Nodes may drop their index of old transactions. The contract would still be there.
    return (await fetchCode(rpc, record.address, block)) === "0x" ? fate : { status: "unknown" };
  }

  /** @param pending Those of them that the user has not yet been told to be given up. */
  private async giveUp(
    some: readonly PendingRecord[],
    how: "forget" | "abandon",
    pending = some,
  ): Promise<void> {
    const outcome = how === "forget" ? "created nothing, and is given up" : "is given up";
    for (const each of some.filter((one) => pending.includes(one)))
      this.options.onFinding?.(warning("DEPLOYMENT_ABANDONED", { problem: `${describe(each)} ${outcome}` }));
    const hashes: Hex[] = some.map(({ transactionHash }) => transactionHash);
    if (hashes.length > 0 && this.writer.sends) await this.records[how](hashes);
  }

  /** Nothing from the file is sent unless it is the creation that the file says it is. */
  private decode({ name, signedTransaction, transactionHash }: PendingRecord): DecodedTransaction {
    if (keccak256Hex(hexToBytes(signedTransaction)) === transactionHash) {
      const transaction = decodeSigned(signedTransaction);
      if (transaction.to === undefined) return transaction;
    }
    throw new InputError("DEPLOYMENTS_INVALID", {
      problem: `${this.records.file} has a damaged transaction for ${quote(name)}`,
      fix: "Restore the file from version control",
    });
  }
}

function describe({ transactionHash, name }: PendingRecord): string {
  return `${transactionHash}, which an earlier run signed for ${quote(name)},`;
}
