/** Writes a transition in GoQuorum's form: one list, in ascending order, by block number alone. */
import { isDeepStrictEqual } from "node:util";

import type { Address } from "../../base/address";
import { type Finding, note, warning } from "../../base/findings";
import { type GoQuorumConfig, goQuorumSettingsAt } from "../../consensus/goquorum";
import { checkpointOf } from "../../consensus/restart";
import { formatJsonPath, type JsonObject } from "../../input/json";
import type { JsonEdit } from "../../input/json-edit";
import type { Subject } from "../check/subject";
import { invalidGenesis, kindOf } from "../read/faults";
import type { Section } from "../read/section";
import { type TransitionContent, type TransitionMoment, valueOfMoment } from "../transition/entries";
import { jsonOf, refuseTransition, type TransitionJson } from "../transition/list";
import { onGoQuorum } from "./catalogue";
import { numberAt, sectionsAt } from "./refusals";

/** Throws unless the genesis can be read, and is for QBFT or IBFT. */
export function assertBft({ faults, genesis }: Subject, path: string): void {
  const fault = faults.find((one) => kindOf(one).isUnreadable && one.repair === undefined);
  if (fault) throw invalidGenesis(path, onGoQuorum(fault));
  if (!["qbft", "ibft1"].includes(genesis.config.engine))
    refuseTransition({
      problem: `${path} starts neither QBFT nor IBFT. These transitions belong to those engines`,
    });
}

/** The contract that names the validators just before a change, and the last that has done so. */
export function contractsBefore(
  goQuorum: GoQuorumConfig,
  moment: TransitionMoment,
): Record<"current" | "former", Address | undefined> {
  const block = blockOf(moment);
  const earlier = goQuorum.stages.filter((stage) => stage.block < block - 1);
  return {
    current: goQuorumSettingsAt(goQuorum, block - 2).validatorContract,
    former: earlier.findLast(({ settings }) => settings.validatorContract)?.settings.validatorContract,
  };
}

function blockOf(moment: TransitionMoment): number {
  if (moment.time !== undefined)
    refuseTransition({ problem: "GoQuorum schedules by block number alone", fix: "Give a block" });
  return valueOfMoment(moment);
}

/** @param content In Besu's spelling. */
export function goQuorumEntriesFor(
  goQuorum: GoQuorumConfig,
  moment: TransitionMoment,
  { settings, validators }: TransitionContent,
  findings: Finding[],
): TransitionJson[] {
  const block = blockOf(moment);
  const { validatorselectionmode, validatorcontractaddress, ...rest } = settings;
  const source: JsonObject = validators
    ? { validatorselectionmode: "blockheader", validators: [...validators] }
    : {
        ...(validatorselectionmode && { validatorselectionmode }),
        ...(validatorcontractaddress && { validatorcontractaddress }),
      };
  const others = Object.entries(rest).map(([key, value]) => respelt(key, value));
  const entries: TransitionJson[] = others.length > 0 ? [{ block, ...Object.fromEntries(others) }] : [];
  if (rest.blockperiodseconds === 0)
    refuseTransition({
      problem: "GoQuorum reads a block period of 0 as no change",
      fix: "Give one second or more",
    });
  if (
    goQuorumSettingsAt(goQuorum, block).algorithm === "ibft1" &&
    others.some(([key]) => key !== "blockperiodseconds")
  )
    refuseTransition({ problem: "IBFT 1 has neither an empty-block period nor a reward. Only QBFT does" });

  if (Object.keys(source).length > 0) {
    const earliest = (moment.head?.number ?? 0) + 2;
    if (block < earliest) {
      refuseTransition({
        problem:
          "GoQuorum changes the validators a block after the entry, which must itself be still to come",
        fix: `Choose block ${earliest} or later`,
      });
    }
    entries.unshift({ block: block - 1, ...source });
    const words = {
      problem: `GoQuorum changes the validators a block after the entry, so it says ${block - 1} for block ${block}`,
    };
    findings.push(note("TRANSITION_CONVERTED", words));
  }
  return entries;
}

function respelt(key: string, value: JsonObject[string]): [string, JsonObject[string]] {
  if (key === "blockreward") return ["blockReward", value];
  if (key !== "miningbeneficiary") return [key.replace(/^x/, ""), value];
  return value === "" ? ["beneficiaryMode", "validator"] : ["miningBeneficiary", value];
}

/** A node takes a new genesis only by a restart, which an earlier change of validators can make fatal. */
export function doubtRestart({ stages }: GoQuorumConfig, { head, block = 0 }: TransitionMoment): Finding[] {
  const since = checkpointOf(head?.number ?? 0);
  const mayHaveChanged = stages.some(({ block: from, settings, validators }, index) => {
    const until = stages[index + 1]?.block ?? Infinity;
    const isPast = from < (head?.number ?? block - 1);
    return isPast && (settings.validatorContract ? until > since : validators && from > 0 && from >= since);
  });
  if (!mayHaveChanged) return [];
  const words = {
    problem:
      'A GoQuorum node that restarts soon after a contract or a transition has changed the validators never follows the chain again. Before you restart any with this file, ask "quorate status" whether that is safe',
  };
  return [warning("RESTART_UNSAFE", words)];
}

/** An entry joins the one that is at its block already, and otherwise takes its place in the order. */
export function goQuorumEditsToAdd(
  config: Section,
  added: readonly TransitionJson[],
  replace: boolean,
): JsonEdit[] {
  const sections = sectionsAt(config, "transitions");
  const path = config.pathOf("transitions");
  const before = sections.map((section) => ({
    block: numberAt(section, "block") ?? 0,
    json: jsonOf(section),
  }));
  const after = before.map(({ block, json }) => ({ block, json: { ...json } }));
  for (const entry of added) {
    const index = before.findIndex(({ block }) => block === entry.block);
    const [section, held] = [sections[index], after[index]];
    if (section && held) held.json = merged(section, entry, replace);
    else after.push({ block: entry.block, json: entry });
  }
  // Only the entries that differ are written, so that the others keep their layout.
  return after
    .toSorted((a, b) => a.block - b.block)
    .flatMap(({ json }, index) =>
      isDeepStrictEqual(json, before[index]?.json) ? [] : { path: [...path, index], value: json },
    );
}

/** Keys of which a change sets some, and which must not keep the rest from another. */
const KEY_GROUPS = [
  ["validatorselectionmode", "validatorcontractaddress", "validators"],
  ["beneficiaryMode", "miningBeneficiary"],
];

function merged(section: Section, entry: TransitionJson, replace: boolean): JsonObject {
  const touched = Object.keys(entry).flatMap((key) => KEY_GROUPS.find((group) => group.includes(key)) ?? key);
  const clash = touched.find((key) => section.has(key) && !isDeepStrictEqual(section.raw(key), entry[key]));
  if (clash !== undefined && !replace) {
    refuseTransition(
      {
        problem: `${formatJsonPath(section.pathOf(clash))} already has another value at ${entry.block}`,
        fix: "Replace it, or choose another block",
      },
      "TRANSITION_EXISTS",
    );
  }
  const isTouched = (key: string): boolean =>
    key !== "block" && touched.some((name) => name.toLowerCase() === key.toLowerCase());
  const kept = Object.entries(jsonOf(section)).filter(([key]) => !isTouched(key));
  return { ...Object.fromEntries(kept), ...entry };
}
