/** Values of the wrong type or form. */
import { isIP } from "node:net";

import { quote } from "../../base/errors";
import { closestName } from "../../base/suggest";
import { OPTION_VALUES } from "../../consensus/rules/releases/option-values";
import { OPTIONS } from "../../consensus/rules/releases/options";
import { isBefore } from "../../consensus/rules/releases/release";
import type { OptionType, Row } from "../../consensus/rules/releases/row";
import type { FolderNode } from "../read/hosts";
import type { Reading } from "../read/reading";
import type { Setting } from "../read/settings";
import { isKnown, type Text } from "../read/text";
import { reportRemoval } from "./option-names";
import { reportUnfilled } from "./unfilled";

const WHOLE_NUMBERS =
  /^(min-gas-price|min-priority-fee|target-gas-limit|network-id|max-peers|sync-min-peers)$/;
const TOML_FORMS: Readonly<Record<OptionType, string>> = {
  boolean: "true or false, without quotes",
  list: 'a list, as in ["a", "b"]',
  number: "a number",
  string: "text in quotes",
};

export function checkOptionValue(setting: Setting, node: FolderNode, reading: Reading): void {
  const option = OPTIONS.get(setting.name);
  const { written, text, items, place } = setting;
  // Bootnodes are checked with the other enodes.
  const parts = option?.type === "list" ? items : [setting];
  const isUnfilled =
    option?.name !== "bootnodes" &&
    parts.map((part) => reportUnfilled(part, setting, node, reading)).includes(true);
  if (option?.type === undefined || isUnfilled) return;
  if (setting.source === "file" && !fitsToml(setting.toml, option.type)) {
    const words = {
      problem: `${written} must be ${TOML_FORMS[option.type]}, or Besu refuses to start`,
      fix: "Write it so",
    };
    reading.report("OPTION_TYPE", place, words, { node });
    return;
  }
  if (/^rpc-(http|ws)-api$/.test(option.name)) {
    for (const item of items) checkChoice(item, "API", OPTION_VALUES["rpc-http-api"], node, reading);
    return;
  }
  if (!isKnown(text)) return;
  if (option.name === "sync-mode") {
    checkChoice({ text: text.toUpperCase(), place }, "sync mode", OPTION_VALUES["sync-mode"], node, reading);
    return;
  }

  const wanted = wantedInstead(option.name, option.type, text);
  if (wanted === undefined) return;
  const value =
    text === ""
      ? "has no value"
      : /password|secret|ethstats/.test(option.name)
        ? "is wrong"
        : `is ${quote(text)}`;
  reading.report(
    "OPTION_VALUE",
    place,
    { problem: `${written} ${value}, so Besu refuses to start`, fix: `Give ${wanted}` },
    {
      node,
    },
  );
}

/** Besu takes a number from text as well, and some text options from a list. */
function fitsToml(value: unknown, type: OptionType): boolean {
  if (type === "boolean") return typeof value === "boolean";
  if (type === "list") return Array.isArray(value);
  return type === "number" || typeof value === "string" || Array.isArray(value);
}

function wantedInstead(name: string, type: OptionType, text: string): string | undefined {
  const unless = (fits: boolean, wanted: string): string | undefined => (fits ? undefined : wanted);
  if (type === "boolean") return unless(/^(true|false|)$/i.test(text), "true or false");
  if (type === "number" && name.endsWith("-port"))
    return unless(/^\d+$/.test(text) && Number(text) <= 65_535, "a port from 0 to 65535");
  if (WHOLE_NUMBERS.test(name)) return unless(/^(\d+|0x[0-9a-f]+)$/i.test(text), "a whole number");
  if (type === "number") return unless(/^[-+.\dP]/.test(text), "a number");
  if (name === "p2p-interface")
    return unless(isIP(text) !== 0 || /^[a-z][\w.-]*$/i.test(text), "an IP address");
  if (/^(p2p|rpc-http|rpc-ws|graphql-http|metrics)-host$/.test(name))
    return unless(isIP(text) !== 0 || /^(?=.*[a-z])[\w.-]+$/i.test(text), "an IP address alone");
  if (name === "data-storage-format")
    return unless(/^(forest|\w*bonsai\w*)$/i.test(text), "BONSAI or FOREST");
  if (name === "logging")
    return unless(/^(off|fatal|error|warn|info|debug|trace|all)$/i.test(text), "a level such as INFO");
  return undefined;
}

function checkChoice(
  { text, place }: Text,
  noun: string,
  values: Readonly<Record<string, Row>>,
  node: FolderNode,
  reading: Reading,
): void {
  const choices = Object.keys(values).filter((value) => values[value]?.until === undefined);
  const { since, until: goneBy } = values[text] ?? {};
  if (since !== undefined && node.release !== undefined && isBefore(node.release, since)) {
    const words = {
      problem: `The ${noun} ${text} came with Besu ${since}, so ${node.release} refuses to start`,
      fix: "Upgrade the node, or choose another",
    };
    reading.report("OPTION_VALUE", place, words, { node });
    return;
  }
  if (choices.includes(text) || !isKnown(text)) return;
  if (goneBy !== undefined) {
    const wayOut = noun === "API" ? "Take it out of the list" : `Use ${choices.join(" or ")}`;
    reportRemoval({ what: `The ${noun} ${text}`, goneBy, wayOut, place }, node, reading);
    return;
  }
  const meant = closestName(text.replace(/["'[\]]/g, ""), choices);
  // Plugins add APIs, and Besu's own image has none of them.
  const mayBePlugin =
    noun === "API" &&
    meant === undefined &&
    node.settings.all.some(({ name }) => /^X?plugins?(-|$)/.test(name));
  const problem = `Besu has no ${noun} ${quote(text)}, and refuses to start${mayBePlugin ? " unless a plugin adds it" : ""}.`;
  const advice = meant === undefined ? `Choose from ${choices.join(", ")}.` : `Did you mean ${meant}?`;
  reading.report(
    "OPTION_VALUE",
    place,
    { problem, fix: advice },
    {
      node,
      severity: mayBePlugin ? "warning" : "error",
    },
  );
}
