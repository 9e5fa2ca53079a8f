/** Whether the running chain can do without a validator. A node that answers may take no part, so only blocks count. */
import type { Address } from "../../base/address";
import { QuorateError } from "../../base/errors";
import { formatList } from "../../base/format-list";
import { ExtraDataError } from "../../consensus/extra-data";
import { recoverSigners, tryBftHeader } from "../../consensus/seals";
import { fetchHeader } from "../../live/node-reads";
import { RpcClient } from "../../live/rpc-client";
import type { ChainSummary } from "../../live/status/report";
import { formatDuration, sentences } from "../../rehearsal/words";
import { nowSeconds } from "../clock";
import { PATIENCE_SECONDS, type WaitOptions } from "./blocks";
import { rpcUrlOf } from "./nodes";
import {
  describeQuorum,
  formatNames,
  type LocalWatch,
  type ChainSnapshot,
  restSeconds,
  type SeenNode,
} from "./watch";

/** A chain whose blocks are further apart than this allows is not waited for. */
const LONGEST_WAIT_SECONDS = 600;

/** Throws if, by the chain's present set, too few validators run here for any one of `names` to go. */
export function assertEnoughRun(watch: LocalWatch, look: ChainSnapshot, names: readonly string[]): void {
  const { chain, verdict } = look.status;
  const { validators } = look;
  const leaving = validators.find(({ name }) => names.includes(name));
  if (chain === undefined || leaving === undefined) return;
  if (chain.validatorCount === chain.quorum)
    throw refusal(`A block needs every validator, so the chain cannot spare ${leaving.name}.`);
  if (validators.length <= chain.quorum) {
    const down = watch.others(look, validators);
    throw refusal(
      `${describeQuorum(chain)}, and without ${leaving.name} only ${validators.length - 1} would run here.`,
      down.length > 0 && `Start ${formatList(down)} first.`,
    );
  }
  if (verdict === "stalled")
    throw refusal(`The chain has stopped at block ${chain.head.number}, so it can spare no validator.`);
}

/**
 * Resolves once a quorum of the other validators are seen to take part. Each must be in sync, have signed a block since
 * it was last started, and have missed no turn since. Unless the chain is idle, that block is newer than this call.
 */
export async function awaitSpare(
  watch: LocalWatch,
  name: string,
  { onProgress, patienceSeconds = PATIENCE_SECONDS }: WaitOptions,
): Promise<void> {
  const since = Math.floor(nowSeconds());
  const signatures = new Signatures();
  while (true) {
    const look = await watch.nextLook();
    const { chain, nodesAgree, validators } = look.status;
    if (!look.nodes.some((node) => node.name === name)) return;
    if (chain === undefined) throw refusal("No node answers, so nothing shows what the chain can spare.");
    if (!nodesAgree)
      throw refusal("The nodes disagree, so nothing shows what the chain can spare. Ask quorate status.");
    if (!look.validators.some((node) => node.name === name)) return;
    assertEnoughRun(watch, look, [name]);

    const rotationSeconds = restSeconds(chain) * chain.validatorCount;
    const oldest = rotationSeconds > patienceSeconds ? since - rotationSeconds - patienceSeconds : since;
    const signedAt = await signatures.read(look, chain);
    const takesPart = ({ address, status, run }: SeenNode): boolean =>
      status?.state === "in-sync" &&
      status.peers !== 0 &&
      validators.some((one) => one.address === address && one.status === "online") &&
      (signedAt.get(address) ?? 0) > Math.max(oldest, run.startedAt);
    const others = look.validators.filter((node) => node.name !== name);
    const doubtful = others.filter((node) => !takesPart(node));
    if (others.length - doubtful.length >= chain.quorum) return;

    const longest = Math.min(LONGEST_WAIT_SECONDS, rotationSeconds + patienceSeconds);
    onProgress?.(Math.min(nowSeconds() - since, longest), longest + 1);
    const nextBlockAt = Math.min(chain.head.timestamp, nowSeconds()) + restSeconds(chain);
    if (Math.max(nowSeconds(), nextBlockAt) <= since + longest) continue;
    const rest = Math.round(nextBlockAt - nowSeconds());
    throw refusal(
      `${describeQuorum(chain)}, and without ${name} only ${others.length - doubtful.length} are seen to take part.`,
      `No recent block is signed by ${formatNames(doubtful)}.`,
      rest > patienceSeconds && `The next is due in ${formatDuration(rest)}.`,
    );
  }
}

function refusal(...reasons: readonly (string | false)[]): QuorateError {
  const wayOut = "To restart all the same, and stop the chain meanwhile, use network down and network up.";
  return new QuorateError("WOULD_HALT", { problem: sentences(...reasons, wayOut) });
}

/** When each validator last proposed or sealed a block. */
class Signatures {
  private readonly signedAt = new Map<Address | undefined, number>();
  private lastRead = 0;

  async read(
    { nodes }: ChainSnapshot,
    { head, validatorCount, engine }: ChainSummary,
  ): Promise<ReadonlyMap<Address | undefined, number>> {
    const source = nodes.find(({ status }) => status?.head?.hash === head.hash);
    if (source === undefined) return this.signedAt;
    const rpc = new RpcClient(rpcUrlOf(source));
    for (
      let number = Math.max(this.lastRead, head.number - 2 * validatorCount) + 1;
      number <= head.number;
      number++
    ) {
      const header = tryBftHeader((await fetchHeader(rpc, number)).header, engine);
      if (header instanceof ExtraDataError) continue;
      for (const signer of [header.proposer, ...recoverSigners(header)])
        if (signer) this.signedAt.set(signer, header.timestamp);
    }
    this.lastRead = head.number;
    return this.signedAt;
  }
}
