import type { Address } from "../../../base/address";
import { InputError, QuorateError } from "../../../base/errors";
import { type Hex, isHex } from "../../../base/hex";
import { readProposal, writeProposal } from "../../../live/proposals/file";
import { approvalOf, assertMember } from "../../../live/proposals/operations";
import { proposalId, typedDataOf, withSignature } from "../../../live/proposals/proposal";
import { changeOf, tryAction } from "../../../live/proposals/rehearse";
import { type ProposalReview, reviewProposal } from "../../../live/proposals/review";
import type { RpcClient } from "../../../live/rpc-client";
import { guard } from "../../../live/write/guard";
import { checkChainId } from "../../../live/write/writer";
import type { WriteFlags } from "../../flags/write";
import { assessmentFields, printWrite } from "../../format/write";
import { openSigner } from "../../options/key";
import { requireRpc } from "../../options/rpc";
import { parseAddressFlag } from "../../options/values";
import { openWriter, writerOptionsFrom } from "../../options/write";
import { formatFields, type Output } from "../../output";
import { formatAction, proposalJson, standingFields } from "./format";
import { type DecodeFlags, reviewFiles } from "./options";

interface Options extends WriteFlags, DecodeFlags {
  readonly onChain?: boolean;
  readonly out?: string;
  readonly signature?: string;
  readonly allowUndecoded?: boolean;
}

interface Approver {
  readonly account: Address;
  sign(review: ProposalReview): Promise<Hex>;
}

export async function run([file = ""]: readonly string[], flags: Options, output: Output): Promise<0 | 1> {
  const isOnChain = flags.onChain === true || flags.unsigned !== undefined;
  if (isOnChain && (flags.out ?? flags.signature) !== undefined) {
    throw new InputError("BAD_USAGE", {
      problem: "--out and --signature are for signing the file",
      fix: "Leave them out to approve on chain",
    });
  }
  const rpc = await requireRpc(flags);
  const review = await reviewFiles(rpc, [file], flags);
  // Before any password or question, so that the approver sees what it is for.
  if (!output.isJson) output.result(undefined, () => formatAction(review));
  output.report(await tryAction(rpc, review));
  if (!review.meaning.isDecoded && !flags.allowUndecoded) {
    throw new QuorateError("ACTION_UNDECODED", {
      problem: "The calldata cannot be decoded, so you cannot see what you would approve",
      fix: "Give its signature with --function, or add --allow-undecoded",
    });
  }
  return isOnChain ? approveOnChain(rpc, review, flags, output) : signFile(rpc, review, file, flags, output);
}

async function approveOnChain(
  rpc: RpcClient,
  review: ProposalReview,
  flags: Options,
  output: Output,
): Promise<0> {
  const writer = await openWriter(flags, output, rpc);
  assertMember(review, writer.from);
  const result = await writer.send(approvalOf(review));
  const after = { ...(await reviewProposal(rpc, review.proposal)), meaning: review.meaning };
  return printWrite(result, output, {
    json: proposalJson(after),
    lines: formatFields(standingFields(after)),
  });
}

async function signFile(
  rpc: RpcClient,
  review: ProposalReview,
  file: string,
  flags: Options,
  output: Output,
): Promise<0> {
  const options = await writerOptionsFrom(flags, output);
  await checkChainId(rpc, options.chainId);
  const approver = await approverFrom(flags, output);
  const { account } = approver;
  const statusIn = ({ approvals }: ProposalReview): unknown =>
    approvals.find((each) => each.account === account)?.status;
  assertMember(review, account);
  if (statusIn(review) === "withdrawn") {
    throw new QuorateError("APPROVAL_WITHDRAWN", {
      problem: `${account} has withdrawn, so no signature of theirs counts. Approve with --on-chain`,
    });
  }
  const rehearsal = await guard(rpc, changeOf(review), options);

  let after = review;
  const out = flags.dryRun ? undefined : (flags.out ?? file);
  if (out !== undefined) {
    const approval = { account, signature: await approver.sign(review) };
    // Another member may have signed the same file while this one was being asked.
    const latest = await readProposal(file).catch(() => review.proposal);
    const signed = withSignature(proposalId(latest) === review.id ? latest : review.proposal, approval);
    after = { ...(await reviewProposal(rpc, signed)), meaning: review.meaning };
    if (statusIn(after) === "invalid") {
      throw new QuorateError("SIGNATURE_INVALID", {
        problem: `That is not a signature of this proposal by ${account}`,
        fix: "Sign the typedData of quorate proposal show --json",
      });
    }
    await writeProposal(out, signed, {
      overwrite: flags.force === true || (out === file && proposalId(latest) === review.id),
    });
  }
  output.result(
    {
      ...proposalJson(after),
      status: out ? "signed" : "dry-run",
      from: account,
      rehearsal,
      file: out ?? null,
    },
    () =>
      formatFields([
        ...assessmentFields(rehearsal),
        ...standingFields(after),
        out ? ["Written", out] : ["Not signed", "This was a dry run."],
      ]),
  );
  return 0;
}

async function approverFrom(flags: Options, output: Output): Promise<Approver> {
  const signature = flags.signature?.trim().toLowerCase();
  if (signature === undefined && !(flags.dryRun && flags.from !== undefined)) {
    const signer = await openSigner(flags, output);
    return { account: signer.address, sign: ({ proposal }) => signer.signTypedData(typedDataOf(proposal)) };
  }
  const given = signature ?? "0x";
  if (flags.from === undefined || !isHex(given)) {
    throw new InputError("BAD_USAGE", {
      problem: "--signature takes 0x and pairs of hex digits, and needs --from to say whose it is",
    });
  }
  return { account: await parseAddressFlag(flags.from, "--from"), sign: () => Promise.resolve(given) };
}
