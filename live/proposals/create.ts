import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { option } from "../../base/terms";
import { encodeChange } from "../../consensus/policy/change";
import { inRange, MAX_WEI } from "../../input/option-checks";
import { clientFor, type NodeSource } from "../node-source";
import type { Assessment } from "../write/assess";
import { guard, type GuardOptions } from "../write/guard";
import { checkChainId } from "../write/writer";
import { type Call, callFor, type CallRequest } from "./call";
import { changeFor, type ChangeRequest } from "./change";
import { LATEST_EXPIRY, writeProposal } from "./file";
import { type Reviewed, type ReviewOptions, tryProposal } from "./open";
import { callOwner, ownerAddressOf, OwnerView } from "./owner";
import { type Action, type Proposal, proposalId } from "./proposal";
import { changeOf } from "./rehearse";
import { reviewProposal } from "./review";

/** Either a call by the PolicyOwner, or a change of its consortium. */
export interface ProposalRequest extends CallRequest, ChangeRequest {
  /** The PolicyOwner. Default: 0x…7779. */
  readonly owner?: string | undefined;
  /** The last second in which it may run, since 1970. */
  readonly expiry?: number | undefined;
  /** In place of `expiry`. Default: seven days. */
  readonly lifetimeSeconds?: number | undefined;
  /** Tells it apart from an equal proposal. Default: the lowest with which this action has not run. */
  readonly nonce?: bigint | undefined;
}

export interface CreateProposalOptions extends GuardOptions, Pick<ReviewOptions, "onFinding"> {
  /** Where the proposal is written, unless this is a dry run. */
  readonly out?: string | undefined;
  /** Replaces `out` if it has other content. */
  readonly overwrite?: boolean | undefined;
}

/** The proposal itself is `review.proposal`. */
export interface CreatedProposal extends Reviewed {
  readonly rehearsal: Assessment;
  readonly file: string | undefined;
}

const DEFAULT_LIFETIME_SECONDS = 7 * 86_400;

/**
 * Makes a proposal under the policies now in force, and rehearses its action. Nothing is sent.
 * @example await createProposal(url, { to: "registry", function: "commitValidatorCommittee" }, { out: "commit.json" });
 */
export async function createProposal(
  node: NodeSource,
  request: ProposalRequest,
  options: CreateProposalOptions = {},
): Promise<CreatedProposal> {
  const rpc = clientFor(node);
  const owner = await OwnerView.open(rpc, ownerAddressOf(request.owner));
  const { fragment, ...call } = await actionFor(owner, request, options.contractAddress);
  const proposal = await withNonce(owner, { ...call, expiry: expiryOf(request, owner) }, request.nonce);
  const reviewed = await tryProposal(
    rpc,
    await reviewProposal(rpc, proposal, fragment && [fragment]),
    options,
  );
  // Writing a file commits nobody, so a thin margin is put to the approvers instead.
  const rehearsal = await guard(rpc, changeOf(reviewed.review), { ...options, assumeYes: true });
  const file = options.dryRun ? undefined : options.out;
  if (file !== undefined) await writeProposal(file, proposal, { overwrite: options.overwrite });
  return { ...reviewed, rehearsal, file };
}

async function actionFor(
  owner: OwnerView,
  request: ProposalRequest,
  allowlist: Address | undefined,
): Promise<Call> {
  const change = changeFor(request, await owner.consortium());
  if (change === undefined) return callFor(owner.rpc, request, allowlist);
  if ((request.to ?? request.data ?? request.valueWei ?? request.function) !== undefined) {
    throw new InputError("BAD_USAGE", {
      problem: "A proposal is either a call or a change of the consortium",
      fix: "Create one of each",
    });
  }
  const { name, args } = encodeChange(change);
  const { to, data } = callOwner(owner.address, name, ...args);
  return { target: to, value: 0n, data };
}

function expiryOf({ expiry, lifetimeSeconds }: ProposalRequest, { timestamp }: OwnerView): number {
  if (expiry !== undefined && lifetimeSeconds !== undefined) {
    throw new InputError("CONFLICTING_OPTIONS", {
      problem: `${option("expiry")} and ${option("lifetimeSeconds")} each say when it expires`,
      fix: "Give one",
    });
  }
  // The last block of a quiet chain can be old, and a simulated chain can be ahead of the clock.
  const now = Math.max(timestamp, Math.floor(Date.now() / 1000));
  const last = expiry ?? now + (lifetimeSeconds ?? DEFAULT_LIFETIME_SECONDS);
  if (last > now) return Number(inRange("expiry", last, 0n, LATEST_EXPIRY));
  throw new InputError("BAD_USAGE", {
    problem: `${option("expiry")} is not in the future`,
    fix: "Give a later date, or a length of time such as 12h or 7d",
  });
}

async function withNonce(
  owner: OwnerView,
  { target, value, data, expiry }: Omit<Action, "nonce" | "policyVersion">,
  given: bigint | undefined,
): Promise<Proposal> {
  const [chainId, policyVersion] = await Promise.all([
    checkChainId(owner.rpc, undefined),
    owner.policyVersion(),
  ]);
  for (let nonce = inRange("nonce", given ?? 0n, 0n, MAX_WEI); ; nonce++) {
    const action = { target, value, data, nonce, expiry, policyVersion };
    const proposal = { chainId, owner: owner.address, action, signatures: [] };
    if (given !== undefined || !(await owner.read<boolean>("isExecuted", proposalId(proposal))))
      return proposal;
  }
}
