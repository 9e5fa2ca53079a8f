import type { Address } from "../../base/address";
import { InputError, QuorateError } from "../../base/errors";
import { type Hex, isHex } from "../../base/hex";
import type { ProposalReview } from "../../live/proposals/review";
import type { RpcClient } from "../../live/rpc-client";
import type { CommandDefinition } from "../command";
import { openSigner } from "../key-flags";
import { formatFields, type Output } from "../output";
import { addDecodeFlag, type DecodeFlags, reviewFiles } from "../proposal-flags";
import { parseAddressFlag } from "../rpc-flags";
import {
  addWriteFlags,
  openWriter,
  printWrite,
  requireRpc,
  type WriteFlags,
  writerOptionsFrom,
} from "../write-flags";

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

export const command: CommandDefinition<Options> = {
  path: ["proposal", "approve"],
  summary: "Decode and rehearse a proposal, then add a member's signature to it or approve it on chain",
  examples: [
    "quorate proposal approve west.json --keystore north.json --rpc http://127.0.0.1:8545",
    "quorate proposal approve west.json --on-chain --key-file south.key --rpc http://127.0.0.1:8545",
  ],

  configure(command) {
    command
      .argument("<file>", "the proposal; the signature is added to it")
      .option("-o, --out <file>", "write the signed proposal there instead")
      .option("--on-chain", "send a transaction instead of signing the file; --unsigned implies it")
      .option(
        "--signature <hex>",
        "add a signature that the wallet of --from made of the typedData in show --json",
      )
      .option("--allow-undecoded", "approve calldata that cannot be decoded");
    addWriteFlags(addDecodeFlag(command));
  },

  async run([file = ""], flags, output) {
    const isOnChain = flags.onChain === true || flags.unsigned !== undefined;
    if (isOnChain && (flags.out ?? flags.signature) !== undefined) {
      throw new InputError("BAD_USAGE", {
        problem: "--out and --signature are for signing the file",
        fix: "Leave them out to approve on chain",
      });
    }
    const { formatAction } = await import("../format/proposal");
    const { tryAction } = await import("../../live/proposals/rehearse");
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
    return isOnChain
      ? approveOnChain(rpc, review, flags, output)
      : signFile(rpc, review, file, flags, output);
  },
};

async function approveOnChain(
  rpc: RpcClient,
  review: ProposalReview,
  flags: Options,
  output: Output,
): Promise<0> {
  const { proposalJson, standingFields } = await import("../format/proposal");
  const { approvalOf, assertMember } = await import("../../live/proposals/operations");
  const { reviewProposal } = await import("../../live/proposals/review");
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
  const { proposalJson, standingFields } = await import("../format/proposal");
  const { assessmentFields } = await import("../write-flags");
  const { readProposal, writeProposal } = await import("../../live/proposals/file");
  const { assertMember } = await import("../../live/proposals/operations");
  const { proposalId, withSignature } = await import("../../live/proposals/proposal");
  const { changeOf } = await import("../../live/proposals/rehearse");
  const { reviewProposal } = await import("../../live/proposals/review");
  const { guard } = await import("../../live/write/guard");
  const { checkChainId } = await import("../../live/write/writer");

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
    const { typedDataOf } = await import("../../live/proposals/proposal");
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
