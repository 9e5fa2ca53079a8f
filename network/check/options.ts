/** Each node's options: alone, and against each other. */
import { OPTIONS } from "../../consensus/rules/releases/options";
import type { FolderNode } from "../read/hosts";
import type { Reading } from "../read/reading";
import type { Setting } from "../read/settings";
import { checkOptionName } from "./option-names";
import { checkOptionValue } from "./option-values";

export function checkOptions(node: FolderNode, reading: Reading): void {
  for (const setting of node.settings.all) {
    checkOptionName(setting, node, reading);
    checkOptionValue(setting, node, reading);
  }
  for (const name of new Set(node.settings.all.flatMap((setting) => OPTIONS.get(setting.name)?.name ?? [])))
    checkRepeats(name, node, reading);
  checkConflicts(node, reading);
}

function checkRepeats(name: string, node: FolderNode, reading: Reading): void {
  const winner = node.settings.get(name);
  if (winner === undefined) return;
  for (const loser of node.settings.overridden(name)) {
    if (loser.source === "flag" && OPTIONS.get(name)?.type !== "list") {
      const words = { problem: `${loser.written} is given twice, so Besu refuses to start`, fix: "Keep one" };
      reading.report("OPTION_REPEATED", loser.place, words, { node });
    } else if (loser.source === "file" && isSurprise(winner, loser, node)) {
      const origin =
        winner.source === "image"
          ? `Besu's image sets ${winner.written}=${winner.text}`
          : `${reading.shownPlace(winner.place)} sets ${winner.written}`;
      const words = {
        problem: `${loser.written} has no effect in the container: ${origin}, and a variable beats the file`,
        fix: "Set the variable too",
      };
      reading.report("OPTION_OVERRIDDEN", loser.place, words, { node });
    }
  }
}

/** Overriding a shared file is everyday practice, unless the user did not write what overrides it. */
function isSurprise(winner: Setting, loser: Setting, { recorded }: FolderNode): boolean {
  const values = new Set(winner.items.map(({ text }) => text));
  if (loser.items.every(({ text }) => values.has(text))) return false;
  const isWidened = loser.name.endsWith("-host") && loser.text === "127.0.0.1";
  return winner.source === "image" || (recorded !== undefined && winner.source === "variable" && !isWidened);
}

function checkConflicts(node: FolderNode, reading: Reading): void {
  const { settings } = node;
  const conflict = (name: string, isSo: boolean, other: string, wayOut: string): void => {
    const setting = settings.get(name);
    if (setting && isSo)
      reading.report(
        "OPTION_CONFLICT",
        setting.place,
        { problem: `Besu refuses ${setting.written} ${other}`, fix: wayOut },
        { node },
      );
  };
  const is = (name: string, value: string): boolean => settings.text(name)?.toUpperCase() === value;
  const hasGenesis = settings.get("genesis-file") !== undefined;
  conflict(
    "network",
    hasGenesis,
    "together with genesis-file",
    "Delete it: the genesis says which network this is",
  );
  conflict(
    "bonsai-limit-trie-logs-enabled",
    hasGenesis &&
      settings.isOn("bonsai-limit-trie-logs-enabled") &&
      is("sync-mode", "FULL") &&
      is("data-storage-format", "BONSAI"),
    "with FULL sync and BONSAI storage",
    "Set it to false",
  );
  conflict(
    "Xdns-update-enabled",
    node.isCertain && settings.isOn("Xdns-update-enabled") && !settings.isOn("Xdns-enabled"),
    "without Xdns-enabled",
    "Set both to true",
  );
  conflict(
    "metrics-push-enabled",
    settings.isOn("metrics-push-enabled") && settings.isOn("metrics-enabled"),
    "together with metrics-enabled",
    "Keep one",
  );
}
