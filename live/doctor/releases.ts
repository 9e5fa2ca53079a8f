/** Whether a node's release is known to be bad for this chain, or cannot work with the other validators'. */
import { formatList } from "../../base/format-list";
import { FORKS, includesFork } from "../../consensus/forks";
import { type ChainTrait, type Defect, DEFECTS } from "../../consensus/rules/releases/defects";
import { PINNED_RELEASE, type Release } from "../../consensus/rules/releases/release";
import { defectsOf, newerReleaseFindings } from "../../consensus/rules/releases/table";
import { wayOutOf } from "../../genesis/check/release";
import {
  describeMix,
  hasLegacyEncoding,
  LEGACY_ENCODING,
  releaseMixOf,
} from "../../network/read/release-mix";
import { notChecked, type Outcome, right, worstOf, wrong } from "./check";
import { type NodeFacts, whyUnknown } from "./facts";

/** The options that these judgements ask about. No other is taken from a node's files. */
export const RELEASE_OPTIONS: readonly string[] = [
  LEGACY_ENCODING,
  ...DEFECTS.flatMap(({ avoidedBy = [] }) => avoidedBy.map((setting) => setting.split("=")[0] ?? "")),
];

const GIVE_OPTIONS = "Give the network's folder, or a report that was made with it";

/** @param engine That of the head. Without it, the node's genesis file tells. */
export function judgeRelease(node: NodeFacts, validators: readonly NodeFacts[], engine?: string): Outcome {
  const { release, client, name } = node;
  if (release === undefined)
    return notChecked(
      client === undefined
        ? whyUnknown(node, "release", "its release")
        : { problem: `${name} runs ${client}, and quorate knows the releases of Besu alone` },
    );
  const defects = defectsOf(release, traitsOf(node, engine)).filter((defect) => !avoids(node, defect));
  const risks = defects.flatMap(({ trigger, effect }) => (trigger === "use" ? [] : effect));
  const risk = { problem: `On Besu ${release}, ${risks.join("; ")}`, fix: `Upgrade to ${PINNED_RELEASE}` };
  return worstOf(
    right(`Besu ${release}`),
    ...(validators.includes(node) ? judgeMix(node, release, validators) : []),
    ...defects.filter(({ trigger }) => trigger === "use").map((defect) => judgeDefect(node, release, defect)),
    ...newerReleaseFindings(release).map(notChecked),
    ...(risks.length > 0 ? [wrong("BESU_DEFECT", risk, "warning")] : []),
  );
}

function judgeMix(node: NodeFacts, release: Release, validators: readonly NodeFacts[]): Outcome[] {
  const mix = releaseMixOf(
    validators.flatMap((one) => {
      const text = (option: string): string | undefined => one.options?.[option];
      const settings = { text, isOn: (option: string) => text(option) === "true" };
      return one.release ? [{ one, name: one.name, release: one.release, settings }] : [];
    }),
  );
  if (!mix?.unheard.some(({ one }) => one === node)) return [];
  if (node.options !== undefined || !hasLegacyEncoding(release))
    return [wrong("BESU_MIXED", { problem: describeMix(mix, release, "there") })];
  // Most likely it is wrong, so it is not passed over as something that could not be checked.
  const older = formatList(mix.older.map(({ name }) => name));
  const problem = `${older} cannot decode the round changes of Besu ${release} unless that has ${LEGACY_ENCODING}=true, which no method shows`;
  return [
    wrong("BESU_MIXED", {
      problem,
      fix: `Upgrade them, or set it. To show that it is set: ${GIVE_OPTIONS.toLowerCase()}`,
    }),
  ];
}

function judgeDefect({ options }: NodeFacts, release: Release, defect: Defect): Outcome {
  const problem = `On Besu ${release}, ${defect.effect}`;
  const [setting] = defect.avoidedBy ?? [];
  return setting === undefined || options !== undefined
    ? wrong("BESU_DEFECT", { problem, fix: wayOutOf(defect) })
    : wrong(
        "BESU_DEFECT",
        { problem: `${problem}, unless the node has ${setting}`, fix: wayOutOf(defect) },
        "warning",
      );
}

function avoids({ options }: NodeFacts, { avoidedBy = [] }: Defect): boolean {
  return avoidedBy.some((setting) => {
    const [name = "", value = ""] = setting.split("=");
    return options?.[name] === value.toLowerCase();
  });
}

/** Where the fork or the engine is not known, the defects of all are counted. */
function traitsOf({ forks, opcodes, config = {}, gasPrice }: NodeFacts, engine?: string): Set<ChainTrait> {
  const has = (section: string): boolean =>
    Object.keys(config).some((key) => key.startsWith(`config.${section}.`));
  // A fork that begins at a time is Shanghai or later.
  const reached = [opcodes ?? "amsterdam", forks?.last?.atLeast, forks?.next && "shanghai"] as const;
  const traits = new Set<ChainTrait>(
    FORKS.filter((fork) => reached.some((one) => one && includesFork(one, fork))),
  );
  if (engine === "qbft" || has("qbft") || (engine === undefined && !has("ibft2"))) traits.add("qbft");
  if (has("qbft") && has("ibft2")) traits.add("migration");
  if (gasPrice === "0") traits.add("freeGas");
  return traits.add("bft");
}
