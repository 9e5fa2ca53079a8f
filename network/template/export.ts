import { existsSync, statSync } from "node:fs";
import path from "node:path";

import { InputError } from "../../base/errors";
import { type Finding, firstErrors, formatFinding, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import type { Hex } from "../../base/hex";
import { type OnProgress, splitProgress } from "../../base/progress";
import type { Words } from "../../base/words";
import { formatFork } from "../../consensus/forks";
import type { ClientOptions } from "../../genesis/client";
import { diffGenesis, type GenesisDiff } from "../../genesis/diff/diff";
import type { Milestone, Rules } from "../../genesis/inspect/rules";
import { type JsonObject, parseJson } from "../../input/json";
import { GENESIS_FILE } from "../layout";
import { readNetworkLock } from "../lock";
import { chaincodesIn } from "./contracts";
import { type ExportedChain, readExportedChain } from "./export-chain";
import { templateOf } from "./export-parts";
import { prepareInNoFolder } from "./validate";

export interface ExportedTemplate {
  /** The file's content. The same network gives the same bytes. */
  readonly text: string;
  readonly genesisHash: Hex;
  /** Whether importing it with no bindings gives that hash again. It has been tried. */
  readonly keepsGenesisHash: boolean;
  /** A warning for each part of the genesis that the template does not carry. */
  readonly findings: readonly Finding[];
}

/**
 * A network's folder, or a Besu genesis, as a template in the shape that ChainLaunch exports. No key file is opened.
 * @example writeFileSync("template.json", (await exportTemplate("network")).text)
 */
export function exportTemplate(
  source: string,
  { onProgress }: { readonly onProgress?: OnProgress | undefined } = {},
): Promise<ExportedTemplate> {
  return exportTemplateAs(source, { onProgress });
}

/** {@link exportTemplate}, which can take a file with GoQuorum's keys for Besu's. */
export async function exportTemplateAs(
  source: string,
  { onProgress, client }: ClientOptions & { readonly onProgress?: OnProgress | undefined },
): Promise<ExportedTemplate> {
  const isFolder = existsSync(source) && statSync(source).isDirectory();
  const file = isFolder ? path.join(source, GENESIS_FILE) : source;
  if (/\.ya?ml$/i.test(file)) {
    const words = {
      problem: "A template is made from a network's folder or its genesis",
      fix: `Run "quorate network create ${source}", and export the folder`,
    };
    throw new InputError("NOT_A_NETWORK", words);
  }
  const lock = isFolder ? await readNetworkLock(source) : undefined;
  const [onReading, onProving, onComparing] = splitProgress(onProgress, 1, 2, 1);
  const chain = await readExportedChain(file, lock?.network.chain, onReading, client);
  const template = templateOf(chain, lock, isFolder ? await chaincodesIn(source) : []);

  const { plan, problems } = await prepareInNoFolder({
    template: parseJson(JSON.stringify(template)) as JsonObject,
    onProgress: onProving,
  });
  if (plan === undefined || problems.hasErrors) {
    const faults = firstErrors(problems.findings).map(formatFinding).join("\n");
    throw new InputError("NOT_EXPORTABLE", {
      problem: `${source} would give a template that cannot be imported.\n${faults}`,
    });
  }
  const diff = await diffGenesis(file, parseJson(plan.genesisText) as JsonObject, {
    onProgress: onComparing,
  });
  // The hash does not cover these, so the importer has no other way to learn of them.
  const notCarried = lostSettings(diff, chain.schedule);
  const quorate = { ...template.quorate, ...(notCarried.length > 0 && { notCarried }) };
  return {
    text: `${JSON.stringify({ ...template, quorate }, null, 2)}\n`,
    genesisHash: diff.hash.a,
    keepsGenesisHash: diff.hash.a === diff.hash.b,
    findings: losses(diff, notCarried).map((words) => warning("NOT_CARRIED", words, file)),
  };
}

/** A comparison names only the first place at which each setting differs. A node that lacks a later one parts there. */
function lostSettings({ settings }: GenesisDiff, { forks, ranges }: ExportedChain["schedule"]): string[] {
  const name = (setting: string, from: Milestone): string =>
    `${setting} from ${from.block === undefined ? `time ${from.timestamp}` : `block ${from.block}`}`;
  const later = ranges.flatMap(({ from, rules }, index) => {
    const before = ranges[index - 1]?.rules ?? rules;
    const keys = Object.keys({ ...rules, ...before }) as (keyof Rules)[];
    return keys.filter((key) => rules[key] !== before[key]).map((setting) => ({ setting, from }));
  });
  const differing = new Set(settings.map(({ setting }) => setting));
  const others = [...settings, ...later].filter(
    ({ setting }) => differing.has(setting) && (setting !== "fork" || forks.length === 0),
  );
  return [
    ...new Set([
      ...forks.map((each) => name(`the fork ${formatFork(each.fork)}`, each)),
      ...others.map(({ setting, from }) => name(setting, from)),
    ]),
  ];
}

function losses({ header, accounts, findings }: GenesisDiff, settings: readonly string[]): Words[] {
  const otherHash = (parts: readonly string[], what: (list: string) => string): Words[] =>
    parts.length === 0
      ? []
      : [
          {
            problem: `The template does not carry ${what(formatList([...new Set(parts)]))}, so an import has another genesis hash`,
            fix: "To join this chain, use its genesis file",
          },
        ];
  // However many there are, each must be named.
  const lost = {
    problem: `The template does not carry ${settings.join(", ")}`,
    fix: "Add that to the imported genesis before it joins this chain",
  };
  return [
    ...otherHash(
      header.map(({ field }) => field),
      (list) => `block 0's ${list}`,
    ),
    ...otherHash(
      accounts.map(({ address }) => address),
      (list) => `${list} as it stands`,
    ),
    ...(settings.length === 0 ? [] : [lost]),
    ...findings
      .filter(({ code }) => code === "KEY_UNKNOWN")
      .map(({ path: place, problem, fix }) => ({
        problem: `The template leaves out a key of ${place}. ${problem}`,
        fix,
      })),
  ];
}
