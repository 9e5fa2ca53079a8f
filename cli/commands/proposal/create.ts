import { InputError } from "../../../base/errors";
import { inRange, MAX_WEI } from "../../../input/option-checks";
import { parseWholeNumber } from "../../../input/units";
import { writeProposal } from "../../../live/proposals/file";
import { createProposal } from "../../../live/proposals/operations";
import { OwnerView } from "../../../live/proposals/owner";
import { changeOf, tryAction } from "../../../live/proposals/rehearse";
import { reviewProposal } from "../../../live/proposals/review";
import { guard } from "../../../live/write/guard";
import type { GuardFlags } from "../../flags/write";
import { requireRpc } from "../../options/rpc";
import { guardOptionsFrom } from "../../options/write";
import type { Output } from "../../output";
import { type ActionFlags, actionFrom, parseExpiry } from "./action";
import { formatProposal, proposalJson } from "./format";
import { ownerFrom } from "./options";

interface Options extends ActionFlags, GuardFlags {
  readonly owner?: string;
  readonly out?: string;
  readonly force?: boolean;
  readonly expires?: string;
  readonly nonce?: string;
}

export async function run(words: readonly string[], flags: Options, output: Output): Promise<0> {
  const out = flags.dryRun ? undefined : flags.out;
  if (!out && !flags.dryRun)
    throw new InputError("BAD_USAGE", { problem: "Name the proposal's file with --out, or add --dry-run" });
  const rpc = await requireRpc(flags);
  const view = await OwnerView.open(rpc, await ownerFrom(flags.owner));
  const { action, functions } = await actionFrom(rpc, await view.consortium(), words, flags);
  // The last block of a quiet chain can be old, and a simulated chain can be ahead of the clock.
  const expiry = parseExpiry(flags.expires ?? "7d", Math.max(view.timestamp, Math.floor(Date.now() / 1000)));
  const nonce =
    flags.nonce === undefined
      ? undefined
      : inRange("nonce", parseWholeNumber(flags.nonce, "--nonce"), 0n, MAX_WEI);
  const proposal = await createProposal(rpc, { owner: view.address, action, expiry, nonce });

  const review = await reviewProposal(rpc, proposal, functions);
  output.report(await tryAction(rpc, review));
  // Writing a file commits nobody, so a thin margin is put to the approvers instead.
  const rehearsal = await guard(rpc, changeOf(review), {
    ...(await guardOptionsFrom(flags, output)),
    assumeYes: true,
  });
  if (out) await writeProposal(out, proposal, { overwrite: flags.force });
  output.result({ ...proposalJson(review), rehearsal, file: out ?? null }, () =>
    formatProposal(review, rehearsal, out ? ["Written", out] : ["Not written", "This was a dry run."]),
  );
  return 0;
}
