import { InputError } from "../../../base/errors";
import { parseTime, parseWei, parseWholeNumber, tryParseSeconds } from "../../../input/units";
import { type ActionRequest, createProposal, type ProposalRequest } from "../../../live/proposals/create";
import type { GuardFlags } from "../../flags/write";
import { requireRpc } from "../../options/rpc";
import { ifGiven } from "../../options/values";
import { guardOptionsFrom } from "../../options/write";
import type { Output } from "../../output";
import { formatProposal, proposalJson } from "./format";

interface Options extends GuardFlags, Pick<ProposalRequest, "owner" | "to" | "data" | "title" | "reason"> {
  readonly out?: string;
  readonly force?: boolean;
  readonly expires?: string;
  readonly nonce?: string;
  readonly value?: string;
  readonly addOrganisation?: readonly string[];
  readonly removeOrganisation?: readonly string[];
  readonly addMember?: readonly string[];
  readonly removeMember?: readonly string[];
  readonly rule?: readonly string[];
  readonly policy?: readonly string[];
}

export async function run(words: readonly string[], flags: Options, output: Output): Promise<0> {
  if (!flags.out && !flags.dryRun)
    throw new InputError("BAD_USAGE", { problem: "Name the proposal's file with --out, or add --dry-run" });
  const { review, rehearsal, file } = await createProposal(
    await requireRpc(flags),
    requestFrom(words, flags),
    {
      ...(await guardOptionsFrom(flags, output)),
      out: flags.out,
      overwrite: flags.force,
      onFinding: (finding) => output.report([finding]),
    },
  );
  output.result({ ...proposalJson(review), rehearsal, file: file ?? null }, () =>
    formatProposal(review, rehearsal, file ? ["Written", file] : ["Not written", "This was a dry run."]),
  );
  return 0;
}

function requestFrom(words: readonly string[], flags: Options): ProposalRequest {
  const [[name, ...args] = [], ...later] = splitCalls(words);
  const { owner = flags.folder?.network.chain.policyOwnerAddress, to, data, title, reason } = flags;
  return {
    ...{ owner, to, data, title, reason, function: name, args },
    batch: laterCalls(later, to),
    ...ifGiven(flags.expires, parseExpiry),
    valueWei: ifGiven(flags.value, (text) => parseWei(text, "--value")),
    nonce: ifGiven(flags.nonce, (text) => parseWholeNumber(text, "--nonce")),
    addOrganisations: flags.addOrganisation,
    removeOrganisations: flags.removeOrganisation,
    removeMembers: flags.removeMember,
    addMembers: flags.addMember?.map((text) => {
      const [organisation, roles, account] = partsOf(
        text,
        /^([^=]+)\.([^.=]+)=(.*)$/s,
        "--add-member",
        "North.admin=0x…",
      );
      return { account, organisation, roles: [roles] };
    }),
    rules: flags.rule?.map((text) => {
      const [kind, rule] = partsOf(text, /^([^=]+)=(.*)$/s, "--rule", '"validators=MAJORITY Admins"');
      return { kind, rule };
    }),
    policies: flags.policy?.map((text) => {
      const example = `"North/Admins=OR('North.admin')"`;
      const [organisation, name, rule] = partsOf(text, /^([^/=]+)\/([^=]+)=(.*)$/s, "--policy", example);
      return { organisation, name, rule: rule === "none" ? undefined : rule };
    }),
  };
}

function splitCalls(words: readonly string[]): string[][] {
  const calls: string[][] = [[]];
  for (const word of words) {
    if (word === "then") calls.push([]);
    else calls.at(-1)?.push(word);
  }
  return calls;
}

/** Each goes where the one before it went, unless it begins with "TARGET:". */
function laterCalls(calls: readonly string[][], firstTarget: string | undefined): ActionRequest[] {
  let to = firstTarget;
  return calls.map(([head, ...args]) => {
    if (head === undefined) {
      throw new InputError("BAD_USAGE", {
        problem: 'No call follows "then"',
        fix: "Give a function and its arguments, or TARGET:FUNCTION for another contract",
      });
    }
    const colon = head.indexOf(":");
    if (colon >= 0) to = head.slice(0, colon);
    return { to, function: head.slice(colon + 1), args };
  });
}

/** A length of time, or a moment. */
function parseExpiry(text: string): Pick<ProposalRequest, "expiry" | "lifetimeSeconds"> {
  // A number with no unit is a moment.
  const length = /^(?!0x).*[a-z]$/i.test(text.trim()) ? tryParseSeconds(text) : undefined;
  return length === undefined
    ? { expiry: parseTime(text, "--expires") }
    : { lifetimeSeconds: Number(length) };
}

function partsOf(text: string, form: RegExp, flag: string, example: string): [string, string, string] {
  const [whole, first = "", second = "", third = ""] = form.exec(text) ?? [];
  if (whole === undefined)
    throw new InputError("BAD_USAGE", { problem: `${flag} cannot be read`, fix: `Write it like ${example}` });
  return [first.trim(), second.trim(), third.trim()];
}
