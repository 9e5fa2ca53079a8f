/** What `geth init`, or the node at its start, refuses in a file that it could decode. */
import { ZERO_ADDRESS } from "../../base/address";
import { ExtraDataError } from "../../consensus/extra-data";
import { tryDecodeExtraData } from "../../consensus/extra-data-formats";
import { isJsonObject } from "../../input/json";
import type { Genesis } from "../model";
import type { Fault } from "../read/faults";
import { count } from "../read/forms";
import { Section } from "../read/section";
import { REFUSED, REFUSED_AT_SETUP } from "./catalogue";
import * as forms from "./forms";
import { ENGINE_KEYS, FORK_LADDER } from "./keys";

const OPTIONAL_FORKS = ["daoForkBlock", "muirGlacierBlock"];
const CODE_KIB = [24, 128] as const;
const TRANSACTION_KIB = [32, 128] as const;

/** These three look at values whose type has had its finding, so they report nothing themselves. */
export function numberAt(section: Section, key: string): number | undefined {
  const value = section.raw(key) ?? null;
  return count.parse(value) ?? count.parse(count.respell?.(value) ?? null);
}

export function sectionAt(parent: Section, key: string): Section | undefined {
  const value = parent.raw(key);
  return isJsonObject(value) ? new Section(value, parent.pathOf(key), parent.faults) : undefined;
}

export function sectionsAt(parent: Section, key: string): Section[] {
  const list = parent.raw(key);
  return (Array.isArray(list) ? list : []).flatMap((value, index) =>
    isJsonObject(value) ? new Section(value, [...parent.pathOf(key), index], parent.faults) : [],
  );
}

export function namesContract(section: Section): boolean {
  const address = forms.address.parse(section.raw("validatorcontractaddress") ?? null);
  return address !== undefined && address !== ZERO_ADDRESS;
}

function refuse(section: Section, key: string, fault: Pick<Fault, "problem" | "fix"> & Partial<Fault>): void {
  section.report(key, { code: "VALUE_INVALID", kind: REFUSED, ...fault });
}

export function checkRefusals(root: Section, config: Section, { header, config: chain }: Genesis): void {
  if (forms.uint64.parse(root.raw("number") ?? null))
    root.report("number", { code: "VALUE_INVALID", problem: "The number must be 0", fix: "Remove it" });
  checkForkOrder(config);
  checkSizes(config);
  // GoQuorum makes the remaining checks only of a Quorum chain, which a file without the key is.
  if (config.raw("isQuorum") === false) return;
  if (chain.chainId === 1n) {
    const fix = "Give the chain an id of its own before it starts";
    refuse(config, "chainId", { code: "CHAIN_ID_PUBLIC", problem: "1 is the id of Ethereum", fix });
  }
  checkTransitions(config);
  for (const name of ["ibft", "qbft"] as const) {
    const section = sectionAt(config, name);
    if (section === undefined) continue;
    if (Object.keys(ENGINE_KEYS).every((key) => section.raw(key) === undefined)) {
      const problem = "The section has none of the timers or other common keys, on which geth init crashes";
      refuse(config, name, { code: "KEY_MISSING", problem, fix: 'Add "blockperiodseconds": 5, for example' });
    }
    if (!namesContract(section)) continue;
    // GoQuorum decodes IBFT's list without skipping the vanity, so no extraData that it can run passes this.
    const decoded = name === "qbft" ? tryDecodeExtraData("qbft", header.extraData) : undefined;
    if (decoded === undefined) {
      refuse(section, "validatorcontractaddress", {
        problem: "An ibft section cannot name a contract",
        fix: 'Name it in a transition, with "validatorselectionmode": "contract"',
      });
    } else if (decoded instanceof ExtraDataError || decoded.validators.length > 0) {
      refuse(root, "extraData", {
        code: "EXTRA_DATA_INVALID",
        problem: "Beside validatorcontractaddress, this must be QBFT extraData without validators",
        fix: "Encode an empty list, or move the address to the transition that starts contract mode",
      });
    }
  }
}

function checkForkOrder(config: Section): void {
  let previous: { key: string; at: number } | undefined;
  let skipped: string[] = [];
  for (const key of FORK_LADDER) {
    if (!config.has(key)) {
      if (!OPTIONAL_FORKS.includes(key)) skipped.push(key);
      continue;
    }
    const at = numberAt(config, key);
    if (at === undefined) return;
    for (const missing of skipped) {
      refuse(config, missing, {
        code: "FORK_ORDER",
        problem: `${key} is set without the earlier ${missing}`,
        fix: `Add "${missing}": ${at}`,
        repair: { value: at },
      });
    }
    if (previous && at < previous.at) {
      config.report(key, {
        code: "FORK_ORDER",
        problem: `A fork cannot start at ${at}, before ${previous.key} at ${previous.at}`,
        fix: `Raise it to at least ${previous.at}`,
      });
    }
    previous = { key, at };
    skipped = [];
  }
}

function checkKibibytes(section: Section, key: string, [least, most]: readonly [number, number]): void {
  const size = numberAt(section, key);
  if (!size || (size >= least && size <= most)) return;
  const problem = `The size is in KiB, and ${size} is not from ${least} to ${most}`;
  refuse(section, key, { problem, fix: "Write one in that range" });
}

function checkSizes(config: Section): void {
  checkKibibytes(config, "txnSizeLimit", TRANSACTION_KIB);
  const size = numberAt(config, "maxCodeSize");
  const block = numberAt(config, "maxCodeSizeChangeBlock");
  if (size || block !== undefined) {
    config.report(size ? "maxCodeSize" : "maxCodeSizeChangeBlock", {
      code: "VALUE_INVALID",
      kind: REFUSED_AT_SETUP,
      problem: "maxCodeSize and maxCodeSizeChangeBlock are no longer taken",
      fix: `Write "maxCodeSizeConfig": [{ "block": ${block ?? 0}, "size": ${size || CODE_KIB[0]} }] in their place`,
    });
  }
  const entries = sectionsAt(config, "maxCodeSizeConfig");
  checkOrder(entries);
  for (const entry of entries) {
    checkKibibytes(entry, "size", CODE_KIB);
    if (!entry.has("size") || numberAt(entry, "size") === 0)
      refuse(entry, "size", { problem: "The entry has no size", fix: "Give one from 24 to 128, in KiB" });
  }
}

function checkOrder(entries: readonly Section[]): void {
  let previous = 0;
  for (const entry of entries) {
    const block = numberAt(entry, "block") ?? previous;
    if (!entry.has("block") || block < previous) {
      entry.report("block", {
        code: "TRANSITION_BLOCK_INVALID",
        problem: entry.has("block")
          ? `Block ${block} comes after block ${previous}`
          : "The entry has no block",
        fix: "Give each entry its block, in ascending order",
      });
    }
    previous = Math.max(previous, block);
  }
}

function checkWord(entry: Section, key: string, words: readonly string[], isAnyCase = false): void {
  const value = entry.raw(key);
  if (typeof value !== "string" || ["", ...words].includes(isAnyCase ? value.toLowerCase() : value)) return;
  const meant = words.find((word) => word === value.trim().toLowerCase());
  refuse(entry, key, {
    problem: "GoQuorum does not know this value",
    fix: `Write ${words.map((word) => `"${word}"`).join(" or ")}`,
    repair: meant === undefined ? undefined : { value: meant },
  });
}

function checkTransitions(config: Section): void {
  const entries = sectionsAt(config, "transitions");
  checkOrder(entries);
  let isQbft = config.has("qbft");
  for (const entry of entries) {
    checkWord(entry, "algorithm", ["ibft", "qbft"], true);
    checkWord(entry, "validatorselectionmode", ["blockheader", "contract"]);
    checkWord(entry, "beneficiaryMode", ["fixed", "validator", "validators"]);
    checkKibibytes(entry, "contractsizelimit", CODE_KIB);
    checkKibibytes(entry, "transactionSizeLimit", TRANSACTION_KIB);

    const algorithm = forms.anyCaseOf("ibft", "qbft").parse(entry.raw("algorithm") ?? null);
    if (algorithm && sectionAt(config, "istanbul")?.has("testQBFTBlock"))
      refuse(entry, "algorithm", { problem: "testQBFTBlock sets the engine too", fix: "Remove one of them" });
    else if (algorithm === "ibft" && isQbft)
      refuse(entry, "algorithm", { problem: "There is no way back from QBFT to IBFT", fix: "Remove it" });
    isQbft ||= algorithm === "qbft";

    if (numberAt(entry, "contractsizelimit") && sectionsAt(config, "maxCodeSizeConfig").length > 0) {
      const problem = "maxCodeSizeConfig sets the size of contracts too";
      refuse(entry, "contractsizelimit", { problem, fix: "Keep the sizes in one of the two" });
    }
    const mode = entry.raw("validatorselectionmode") ?? "";
    if (namesContract(entry) && (mode === "" || mode === "blockheader")) {
      entry.report("validatorselectionmode", {
        code: "TRANSITION_INCOMPLETE",
        problem: "The entry names a contract without selecting contract mode",
        fix: 'Write "validatorselectionmode": "contract", or remove the address',
        repair: mode === "" ? { value: "contract" } : undefined,
      });
    }
  }
}
