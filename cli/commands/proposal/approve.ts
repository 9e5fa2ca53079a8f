import { InputError } from "../../../base/errors";
import { approveProposal, signProposal } from "../../../live/proposals/approve";
import type { WriteFlags } from "../../flags/write";
import { assessmentFields, printWrite } from "../../format/write";
import { requireRpc } from "../../options/rpc";
import { assertNotUrl } from "../../options/values";
import { transactionOptionsFrom } from "../../options/write";
import { formatFields, type Output } from "../../output";
import { proposalJson, standingFields } from "./format";
import { type DecodeFlags, reviewOptionsFrom } from "./options";

interface Options extends WriteFlags, DecodeFlags {
  readonly onChain?: boolean;
  readonly out?: string;
  readonly signature?: string;
  readonly allowUndecoded?: boolean;
}

export async function run([file = ""]: readonly string[], flags: Options, output: Output): Promise<0> {
  const { out, signature, allowUndecoded } = flags;
  const isOnChain = flags.onChain === true || flags.unsigned !== undefined;
  if (isOnChain && (out ?? signature) !== undefined) {
    throw new InputError("BAD_USAGE", {
      problem: "--out and --signature are for signing the file",
      fix: "Leave them out to approve on chain",
    });
  }
  if (signature !== undefined && flags.from === undefined)
    throw new InputError("BAD_USAGE", { problem: "--signature needs --from to say whose it is" });
  assertNotUrl(file);
  const rpc = await requireRpc(flags);
  const options = {
    ...(await transactionOptionsFrom(flags, output)),
    ...reviewOptionsFrom(flags, output),
    allowUndecoded,
  };
  if (isOnChain) {
    const sent = await approveProposal(rpc, file, options);
    const lines = formatFields(standingFields(sent.review));
    return printWrite(sent, output, { json: proposalJson(sent.review), lines });
  }

  const signed = await signProposal(rpc, file, { ...options, out, signature });
  const { review, status, from, rehearsal } = signed;
  output.result({ ...proposalJson(review), status, from, rehearsal, file: signed.file ?? null }, () =>
    formatFields([
      ...assessmentFields(rehearsal),
      ...standingFields(review),
      signed.file ? ["Written", signed.file] : ["Not signed", "This was a dry run."],
    ]),
  );
  return 0;
}
