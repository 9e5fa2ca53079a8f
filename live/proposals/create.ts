import type { Address } from "../../base/address";
import { formatNumber } from "../../base/count";
import { InputError } from "../../base/errors";
import { option } from "../../base/terms";
import { applyChange, encodeChange } from "../../consensus/policy/change";
import { reportLabelledSecrets } from "../../input/list/secrets";
import { inRange, MAX_WEI } from "../../input/option-checks";
import { clientFor, type NodeSource } from "../node-source";
import type { Assessment } from "../write/assess";
import { guard, type GuardOptions } from "../write/guard";
import { checkChainId } from "../write/writer";
import { batchOf } from "./batch";
import { type Call, callFor, type CallRequest } from "./call";
import { changeFor, type ChangeRequest } from "./change";
import { LATEST_EXPIRY, writeProposal } from "./file";
import { type Reviewed, type ReviewOptions, tryProposal } from "./open";
import { callOwner, ownerAddressOf, OwnerView } from "./owner";
import { type Action, type Proposal, proposalId, type ProposerWords } from "./proposal";
import { changeOf } from "./rehearse";
import { reviewProposal } from "./review";

/** A call by the PolicyOwner, or a change of its consortium. Both together make a batch, with the call first. */
export interface ActionRequest extends CallRequest, ChangeRequest {}

export interface ProposalRequest extends ActionRequest, ProposerWords {
  /** Further calls and changes. All run in order as one action, which must meet the rule of each. */
  readonly batch?: readonly ActionRequest[] | undefined;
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
const MOST_CHARACTERS = { title: 200, reason: 10_000 };

/**
 * Makes a proposal under the policies now in force, and rehearses its action. Nothing is sent.
 * @example await createProposal(url, { to: "registry", function: "commitDraft" }, { out: "commit.json" });
 */
export async function createProposal(
  node: NodeSource,
  request: ProposalRequest,
  options: CreateProposalOptions = {},
): Promise<CreatedProposal> {
  const words = wordsIn(request);
  const rpc = clientFor(node);
  const owner = await OwnerView.open(rpc, ownerAddressOf(request.owner));
  const calls = await callsFor(owner, request, options.contractAddress);
  const call = (calls.length === 1 ? calls[0] : undefined) ?? batchOf(owner, calls);
  const bare = await withNonce(owner, { ...call, expiry: expiryOf(request, owner) }, request.nonce);
  const proposal = { ...words, ...bare };
  const reviewed = await tryProposal(
    rpc,
    await reviewProposal(
      rpc,
      proposal,
      calls.flatMap(({ fragment }) => fragment ?? []),
    ),
    options,
  );
  // Writing a file commits nobody, so a thin margin is put to the approvers instead.
  const rehearsal = await guard(rpc, changeOf(reviewed.review), { ...options, assumeYes: true });
  const file = options.dryRun ? undefined : options.out;
  if (file !== undefined) await writeProposal(file, proposal, { overwrite: options.overwrite });
  return { ...reviewed, rehearsal, file };
}

/** Each is worked out for the state that those before it leave. */
async function callsFor(
  owner: OwnerView,
  { batch = [], ...first }: ProposalRequest,
  allowlist: Address | undefined,
): Promise<Call[]> {
  let consortium = await owner.consortium();
  const onlyBatch = batch.length > 0 && !asksForCall(first) && changeFor(first, consortium) === undefined;
  const calls: Call[] = [];
  for (const request of onlyBatch ? batch : [first, ...batch]) {
    const change = changeFor(request, consortium);
    if (change === undefined || asksForCall(request))
      calls.push(await callFor(owner, request, calls, allowlist));
    if (change === undefined) continue;
    const { name, args } = encodeChange(change);
    calls.push({ target: owner.address, value: 0n, data: callOwner(owner.address, name, ...args).data });
    consortium = applyChange(consortium, change);
  }
  return calls;
}

function asksForCall({ to, data, valueWei, function: name }: CallRequest): boolean {
  return (to ?? data ?? valueWei ?? name) !== undefined;
}

function wordsIn(request: ProposerWords): ProposerWords {
  const given = (["title", "reason"] as const).flatMap((key): [string, string][] => {
    const [text, most] = [request[key]?.trim() ?? "", MOST_CHARACTERS[key]];
    if (text.length > most) {
      throw new InputError("BAD_USAGE", {
        problem: `${option(key)} is longer than ${formatNumber(most)} characters`,
        fix: "Shorten it",
      });
    }
    // The file goes to every member, and would not be read again.
    reportLabelledSecrets(text, (_severity, _line, code, { fix }) => {
      throw new InputError(code, { problem: `${option(key)} holds a secret key`, fix });
    });
    return text === "" ? [] : [[key, text]];
  });
  return Object.fromEntries(given);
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
  const [chainId, policyVersion, salt] = await Promise.all([
    checkChainId(owner.rpc, undefined),
    owner.policyVersion(),
    owner.salt(),
  ]);
  for (let nonce = inRange("nonce", given ?? 0n, 0n, MAX_WEI); ; nonce++) {
    const action = { target, value, data, nonce, expiry, policyVersion };
    const proposal = { chainId, owner: owner.address, ...(salt && { salt }), action, signatures: [] };
    if (given !== undefined || !(await owner.read<boolean>("isExecuted", proposalId(proposal))))
      return proposal;
  }
}
