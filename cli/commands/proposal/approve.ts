import { InputError } from "../../../base/errors";
import {
  addApprovals,
  approveProposal,
  type SignedProposal,
  signProposal,
} from "../../../live/proposals/approve";
import type { WriteFlags } from "../../flags/write";
import { assessmentFields, printWrite } from "../../format/write";
import { requireRpc } from "../../options/rpc";
import { assertNotUrl } from "../../options/values";
import { transactionOptionsFrom, writerOptionsFrom } from "../../options/write";
import { formatFields, type Output } from "../../output";
import { proposalJson, standingFields } from "./format";
import { type DecodeFlags, reviewOptionsFrom } from "./options";

interface Options extends WriteFlags, DecodeFlags {
  readonly onChain?: boolean;
  readonly out?: string;
  readonly signature?: string;
  readonly allowUndecoded?: boolean;
}

export async function run(
  [file = "", ...approvals]: readonly string[],
  flags: Options,
  output: Output,
): Promise<0> {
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
  [file, ...approvals].forEach(assertNotUrl);
  const { keyFile, keystore, signerUrl, from } = flags;
  if (
    approvals.length > 0 &&
    (isOnChain || (signature ?? keyFile ?? keystore ?? signerUrl ?? from) !== undefined)
  ) {
    throw new InputError("BAD_USAGE", {
      problem: "Approval files are signed already, so they go with no key, --from, --signature or --on-chain",
      fix: "Add them first, and give your own approval in a second command",
    });
  }
  const rpc = await requireRpc(flags);
  if (approvals.length > 0) {
    const options = { ...(await writerOptionsFrom(flags, output)), ...reviewOptionsFrom(flags, output) };
    return printSigned(await addApprovals(rpc, file, approvals, { ...options, allowUndecoded, out }), output);
  }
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

  return printSigned(await signProposal(rpc, file, { ...options, out, signature }), output);
}

function printSigned(signed: Omit<SignedProposal, "from"> & { from: unknown }, output: Output): 0 {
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
