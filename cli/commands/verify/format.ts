import type { Finding } from "../../../base/findings";
import { nameOf } from "../../../base/names";
import { ENGINE_NAMES } from "../../../consensus/extra-data";
import type { Verification, VerifiedBlock } from "../../../live/verify/report";
import { formatTable } from "../../format/table";
import { formatFields, type Output } from "../../output";

export function formatVerification(
  verification: Verification,
  blocks: readonly VerifiedBlock[] | undefined,
  colours: Output["colours"],
): string[] {
  const { from, to, engines, rounds, findings } = verification;
  const paint = { error: colours.red, warning: colours.yellow, note: colours.cyan };
  const range = from === to ? `${from}` : `${from} to ${to}`;
  const roundCounts = Object.entries(rounds).map(([round, count]) => `${count} in round ${round}`);
  return [
    ...formatBlocks(blocks ?? []),
    ...formatShares(verification),
    ...withoutRepeats(findings).flatMap(({ severity, code, path, message }) => [
      `${paint[severity](`${severity} ${code}`)}  ${path}`.trimEnd(),
      `  ${message}`,
      "",
    ]),
    ...formatFields([
      ["Blocks", [range, ...engines.map((engine) => ENGINE_NAMES[engine])].join(", ")],
      ...(roundCounts.length > 0 ? [["Rounds", roundCounts.join(", ")] as const] : []),
      ["Result", formatResult(verification, colours)],
    ]),
  ];
}

/** One fault in a run of blocks is told once. */
function withoutRepeats(findings: readonly Finding[]): Finding[] {
  const runs = new Map<string, { first: Finding; last: Finding; count: number }>();
  for (const finding of findings) {
    const key = `${finding.code} ${finding.message}`;
    const run = runs.get(key);
    runs.set(key, { first: run?.first ?? finding, last: finding, count: (run?.count ?? 0) + 1 });
  }
  return [...runs.values()].map(({ first, last, count }) =>
    count === 1 ? first : { ...first, path: `${count} times, from ${first.path} to ${last.path}` },
  );
}

function formatResult(verification: Verification, colours: Output["colours"]): string {
  const { headerCount, invalidCount, isComplete } = verification;
  const headers = `${headerCount} ${headerCount === 1 ? "header" : "headers"}`;
  if (invalidCount > 0) return colours.red(`${invalidCount} of ${headers} broken`);
  if (isComplete) return colours.green(`${headers} valid by every rule`);
  return colours.yellow(`${headers} valid as far as could be checked: see the warnings`);
}

function formatBlocks(blocks: readonly VerifiedBlock[]): string[] {
  const short = (address: string): string => nameOf(address)?.name ?? address.slice(0, 8);
  const rows = blocks.map(({ number, round, proposer, signers, validators, isValid }) => [
    `${number}`,
    `${round ?? "-"}`,
    short(proposer),
    `${signers.length} of ${validators?.length ?? "?"}`,
    `${signers.toSorted().map(short).join(" ")}${isValid ? "" : "  BROKEN"}`,
  ]);
  return formatTable(["Block", "Round", "Proposer", "Seals", "Signers"], rows);
}

function formatShares({ validators }: Verification): string[] {
  const percent = (share: number): string => `${Math.round(share * 100)}%`;
  const rows = validators.map(({ address, blocks, proposed, proposedShare, sealed, sealedShare }) => [
    address,
    `${proposed} (${percent(proposedShare)})`,
    `${sealed} of ${blocks} (${percent(sealedShare)})`,
  ]);
  return formatTable(["Validator", "Proposed", "Sealed"], rows);
}
