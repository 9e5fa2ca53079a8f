/** A change of the validators has worked only once blocks follow it, and each new validator has proposed one. */
import type { Address } from "../../base/address";
import { countOf } from "../../base/count";
import { QuorateError } from "../../base/errors";
import { type Finding, note, warning } from "../../base/findings";
import type { OnProgress } from "../../base/progress";
import { option } from "../../base/terms";
import type { Words } from "../../base/words";
import { NodeError } from "../endpoint";
import { fetchSimulatorHealth, minesOnDemand } from "../own-node";
import type { RpcClient } from "../rpc-client";
import { BlockWatch, blocksToPropose } from "./block-watch";
import { DEFAULT_WAIT_SECONDS } from "./deliver";
import { namesOf } from "./known-nodes";

export interface AftermathOptions {
  /** How long the chain may go without a block. With 0, nothing is awaited after a change. Default: 120. */
  readonly waitSeconds?: number | undefined;
  readonly onFinding?: ((finding: Finding) => void) | undefined;
  /** While blocks are awaited. */
  readonly onWaitProgress?: OnProgress | undefined;
}

export interface MadeChange {
  /** What messages call it: "activate(0x…), which is transaction 0x…,". */
  readonly subject: string;
  /** The last block of the old set. */
  readonly block: number;
  readonly validatorCount: number;
  readonly added: readonly Address[];
  /** Those of `added` that the guard counted as offline. */
  readonly expectedOffline: readonly Address[];
  /** How long the chain goes without a block when it has nothing to do. */
  readonly quietSeconds: number;
}

/** Throws `CHAIN_NOT_ADVANCING` or `VALIDATOR_SILENT`. Where it cannot tell, it says so in a finding. */
export async function awaitAftermath(
  rpc: RpcClient,
  change: MadeChange,
  { waitSeconds = DEFAULT_WAIT_SECONDS, onFinding, onWaitProgress }: AftermathOptions,
): Promise<void> {
  const { subject, block, added, quietSeconds } = change;
  const awaited = `blocks follow${added.length > 0 ? ` and ${namesOf(added)} can propose` : ""}`;
  const notChecked = (cause: string): Words => ({
    problem: `Not checked: whether ${awaited}. ${cause}`,
    fix: 'See "quorate status" before the next change',
  });
  if (waitSeconds === 0 || quietSeconds > waitSeconds) {
    const cause =
      waitSeconds === 0
        ? `${option("waitSeconds")} is 0`
        : `Empty blocks come every ${quietSeconds} s, which is more than ${option("waitSeconds")}`;
    return onFinding?.(warning("CHANGE_NOT_AWAITED", notChecked(cause)));
  }

  const made = `${subject} took effect after block ${block}`;
  const halted = (sign: string): QuorateError =>
    new QuorateError("CHAIN_NOT_ADVANCING", {
      problem: `${made}, and ${sign}`,
      fix: `${added.length > 0 ? `Start the node of ${namesOf(added)} with this chain's genesis and the validators as peers, or bring` : "Bring"} back a validator that is down. No transaction can undo the change while the chain stands: "quorate status" names the cause, and "quorate recover" the steps`,
    });
  const silent = (validators: readonly Address[], sign: string): QuorateError =>
    new QuorateError("VALIDATOR_SILENT", {
      problem: `${made}, but ${namesOf(validators)} ${sign}. The chain goes on, with less to spare than it seems`,
      fix: `Start the node, or find with "quorate doctor" what keeps it out. Until it has proposed, stop no other validator, or else take it out of the set again`,
    });

  try {
    const client = await rpc.tryCall("web3_clientVersion");
    const health = await fetchSimulatorHealth(rpc, client);
    if (health?.isLive === false) throw halted("no block can follow");
    if (health) {
      // Its validators are up until they are told otherwise, so whoever knowingly adds one that is down is rehearsing.
      const down = added.filter((one) => ![...health.available, ...change.expectedOffline].includes(one));
      if (down.length > 0) throw silent(down, "cannot propose");
      return;
    }
    if (minesOnDemand(client))
      return onFinding?.(
        note("CHANGE_NOT_AWAITED", notChecked(`${rpc.name} makes a block only for a transaction`)),
      );

    onFinding?.(note("SENDING", { problem: `${made}. Waiting to see that ${awaited}` }));
    const patience = waitSeconds + quietSeconds;
    const watch = new BlockWatch(rpc, patience, (last) =>
      halted(`no block has followed block ${last} in ${patience} s`),
    );
    const span = blocksToPropose(change.validatorCount);
    await watch.past(block);
    const absent = await watch.silentAmong(added, block + 1, block + span, onWaitProgress);
    if (absent.length > 0) throw silent(absent, `proposed none of the next ${countOf(span, "block")}`);
  } catch (error) {
    if (!(error instanceof NodeError)) throw error;
    throw new QuorateError("CHANGE_NOT_AWAITED", {
      problem: `${made}, but nothing shows that ${awaited}. ${error.problem}`,
      fix: 'Do not make the change again. Run "quorate status" on another node',
    });
  }
}
