import { inspectProposal } from "../../../live/proposals/inspect";
import type { GuardFlags } from "../../flags/write";
import { requireRpc } from "../../options/rpc";
import { assertNotUrl } from "../../options/values";
import { guardOptionsFrom } from "../../options/write";
import type { Output } from "../../output";
import { formatProposal, proposalJson } from "./format";
import { type DecodeFlags, reviewOptionsFrom } from "./options";

interface Options extends GuardFlags, DecodeFlags {
  readonly owner?: string;
}

export async function run(files: readonly string[], flags: Options, output: Output): Promise<0 | 1> {
  files.forEach(assertNotUrl);
  const rpc = await requireRpc(flags);
  const { review, isSound, rehearsal, failure, typedData } = await inspectProposal(rpc, files, {
    ...(await guardOptionsFrom(flags, output)),
    ...reviewOptionsFrom(flags, output),
    onReviewed: undefined,
    owner: flags.owner,
  });
  const cause = failure ? { code: failure.code, message: failure.message } : null;
  output.result({ ...proposalJson(review), rehearsal: rehearsal ?? null, failure: cause, typedData }, () =>
    formatProposal(review, rehearsal, ...(cause ? [["Cannot run", cause.message] as const] : [])),
  );
  return isSound ? 0 : 1;
}
