/** Whether the running chain can do without a node of this machine. The rule is `doctor`'s. */
import { QuorateError } from "../../base/errors";
import { formatList } from "../../base/format-list";
import { sentenceOf } from "../../base/words";
import { SpareWatch } from "../../live/doctor/await-spare";
import { surveyNodes } from "../../live/doctor/survey";
import { RpcClient } from "../../live/rpc-client";
import { sentences } from "../../rehearsal/words";
import { PATIENCE_SECONDS, type WaitOptions } from "./blocks";
import { rpcUrlOf } from "./nodes";
import { type ChainSnapshot, describeQuorum, type LocalWatch } from "./watch";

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

/** Resolves once the chain is shown to spare the node. One that has just been restarted may need a while to take part. */
export async function awaitSpare(
  watch: LocalWatch,
  name: string,
  { onProgress, patienceSeconds = PATIENCE_SECONDS }: WaitOptions,
): Promise<void> {
  const spare = new SpareWatch(patienceSeconds);
  while (true) {
    const look = await watch.nextLook();
    const { status } = look;
    if (!look.nodes.some((node) => node.name === name)) return;
    const source = look.nodes.find(
      (node) => node.status && node.status.head?.hash === status.chain?.head.hash,
    );
    if (status.chain === undefined || source === undefined)
      throw refusal("No node answers, so nothing shows what the chain can spare.");
    if (!status.nodesAgree)
      throw refusal("The nodes disagree, so nothing shows what the chain can spare. Ask quorate status.");
    if (!look.validators.some((node) => node.name === name)) return;
    assertEnoughRun(watch, look, [name]);

    const nodes = await surveyNodes(
      look.nodes.map((node) => ({
        node: rpcUrlOf(node),
        name: node.name,
        known: { address: node.address, startedAt: node.run.startedAt },
      })),
    );
    const leaving = nodes.find((node) => node.name === name);
    if (leaving === undefined) return;
    const nameOf = (address: string): string | undefined =>
      watch.plan.nodes.find((node) => node.address === address)?.name;
    // They know no peer but each other.
    const seen = { status, nodes, nameOf, rpc: new RpcClient(rpcUrlOf(source)), isWholeNetwork: true };
    const { outcome } = await spare.judge(leaving, seen);
    if (outcome.result === "right") return;
    const waited = spare.waiting(status.chain);
    if (waited === undefined) throw refusal(sentenceOf(outcome));
    onProgress?.(...waited);
  }
}

function refusal(...reasons: readonly (string | false)[]): QuorateError {
  const wayOut = "To restart all the same, and stop the chain meanwhile, use network down and network up.";
  return new QuorateError("WOULD_HALT", { problem: sentences(...reasons, wayOut) });
}
