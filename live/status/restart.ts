/** Whether a GoQuorum chain's nodes can be restarted, and which have been at the wrong time. */
import { errorFinding, type Finding } from "../../base/findings";
import { describeStranded, type Replay, type RestartRisk, restartRiskOf } from "../../consensus/restart";
import type { RecentBlocks } from "../copy/recent-blocks";
import { fetchReplay } from "../restart-replay";
import { type RpcClient, RpcRefusal } from "../rpc-client";
import type { ChainRules } from "./chain-rules";
import type { NextSet } from "./next-set";

/** For one chain. It keeps its replay, so that each poll reads only new headers. */
export class RestartWatch {
  private replay: Replay | undefined;

  /** @param isContinued Whether these blocks lead on from those of the last call. */
  async riskAfter(
    rpc: RpcClient,
    recent: RecentBlocks,
    { rulebook: rules, isContractUnknown }: ChainRules,
    { members }: NextSet,
    isContinued: boolean,
  ): Promise<RestartRisk | undefined> {
    if (rules.client !== "goquorum") return undefined;
    const sources = { rpc, recent, rules, nextMembers: members };
    this.replay = await fetchReplay(sources, isContinued ? this.replay : undefined);
    const isFromContract = isContractUnknown || rules.toBuild(recent.pinned).validatorContract !== undefined;
    return restartRiskOf(this.replay, { members, isFromContract }, rules);
  }
}

/** A node that cannot replay its own headers says so whenever it is asked for the validators. */
export async function strandedFinding(node: RpcClient): Promise<Finding | undefined> {
  const refusal = await node.call("istanbul_getValidators").then(
    () => undefined,
    (error: unknown) => error,
  );
  if (!(refusal instanceof RpcRefusal) || refusal.reason !== '"unauthorized"') return undefined;
  const words = {
    problem: `It was restarted too soon after a change of validators, and takes no more blocks`,
    fix: describeStranded("this node"),
  };
  return errorFinding("RESTART_UNSAFE", words, node.name);
}
