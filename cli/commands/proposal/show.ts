import { inspectProposal } from "../../../live/proposals/inspect";
import type { GuardFlags } from "../../flags/write";
import { assertNotAnInput } from "../../options/files";
import { requireRpc } from "../../options/rpc";
import { guardOptionsFrom } from "../../options/write";
import type { Output } from "../../output";
import { formatProposal, proposalJson } from "./format";
import { type DecodeFlags, reviewOptionsFrom } from "./options";

interface Options extends GuardFlags, DecodeFlags {
  readonly owner?: string;
  readonly html?: string;
  readonly force?: boolean;
}

export async function run(files: readonly string[], flags: Options, output: Output): Promise<0 | 1> {
  const { html, force: overwrite } = flags;
  await assertNotAnInput(html, files, "--html");
  const rpc = await requireRpc(flags);
  const { review, isSound, rehearsal, failure, typedData } = await inspectProposal(rpc, files, {
    ...(await guardOptionsFrom(flags, output)),
    ...reviewOptionsFrom(flags, output),
    onReviewed: undefined,
    ...{ owner: flags.owner, html, overwrite },
  });
  const cause = failure ? { code: failure.code, message: failure.message } : null;
  const json = { ...proposalJson(review), rehearsal: rehearsal ?? null, failure: cause, typedData, html };
  output.result(json, () =>
    formatProposal(
      review,
      rehearsal,
      ...(cause ? [["Cannot run", cause.message] as const] : []),
      ...(html === undefined ? [] : [["Page", html] as const]),
    ),
  );
  return isSound ? 0 : 1;
}
