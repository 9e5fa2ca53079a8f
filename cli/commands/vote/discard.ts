import { discardVotes } from "../../../live/header-vote";
import { requireRpc } from "../../options/rpc";
import type { Output } from "../../output";
import { type Flags, formerVotersFrom } from "./voters";

export async function run([validator = ""]: readonly string[], flags: Flags, output: Output): Promise<0 | 1> {
  const nodes = [await requireRpc(flags), ...(await formerVotersFrom(flags))];
  const { discardedCount, findings } = await discardVotes(nodes, validator);
  output.report(findings);
  output.result({ discardedCount, findings }, () => [
    `Discarded on ${discardedCount} of ${nodes.length} nodes. Votes that are already in blocks count until the epoch ends.`,
  ]);
  return findings.length > 0 ? 1 : 0;
}
