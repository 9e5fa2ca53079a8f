/** The parts of `config` that quorate has no use for, but that can keep Besu from starting. */
import { isIP } from "node:net";

import { splitEnode } from "../../base/enode";
import { type Fork, type ForkSchedule, includesFork } from "../../consensus/forks";
import { EFFECTS, HALTS, REFUSED, UNUSED_VALUE } from "./catalogue";
import * as forms from "./forms";
import type { Section } from "./section";
import { reportUnknownKeys } from "./unknown-keys";

/** Osaka and Amsterdam keep the schedule of the fork before them, whatever the file says. */
const BLOB_FORKS: readonly Fork[] = ["cancun", "prague", "bpo1", "bpo2", "bpo3", "bpo4", "bpo5"];
const BLOB_KEYS = ["target", "max", "baseFeeUpdateFraction"];

const CHECKPOINT_FORMS: Readonly<Record<string, forms.Form<unknown>>> = {
  hash: {
    expected: "a string of exactly 64 hex digits",
    parse: (value) => (forms.bytes.parse(value)?.length === 66 ? value : undefined),
  },
  number: forms.count,
  totalDifficulty: { ...forms.wei, expected: 'a string, in plain decimal or as "0x…"' },
};

/** In decimal, with or without quotes. Ethereum's own is too large for a JavaScript number to hold exactly. */
const TOTAL_DIFFICULTY: forms.Form<unknown> = {
  ...forms.chainId,
  parse: (value) =>
    typeof value === "number" && Number.isInteger(value) && value >= 0 ? value : forms.chainId.parse(value),
};

export function readOtherSections(config: Section, forks: ForkSchedule, hasBlobMarket: boolean): void {
  readBlobSchedule(config, forks, hasBlobMarket);
  readCheckpoint(config);
  readDiscovery(config);
  config.read("daoForkBlock", forms.anyLong);
  config.read("terminalTotalDifficulty", TOTAL_DIFFICULTY, REFUSED);
}

function readBlobSchedule(config: Section, forks: ForkSchedule, hasBlobMarket: boolean): void {
  const kindUnder = (fork: Fork): typeof UNUSED_VALUE | undefined =>
    forks.some((each) => includesFork(each.fork, fork)) ? undefined : UNUSED_VALUE;
  const schedule = config.withConsequence(kindUnder("cancun"), () => config.child("blobSchedule"));
  if (schedule === undefined) return;
  reportUnknownKeys(schedule, { known: [...BLOB_FORKS, "osaka", "amsterdam"] });
  for (const fork of BLOB_FORKS) {
    schedule.withConsequence(kindUnder(fork), () => {
      const entry = schedule.child(fork);
      if (entry === undefined) return;
      requireKeys(entry, BLOB_KEYS, "A blob schedule");
      const [, , fraction] = BLOB_KEYS.map((key) => entry.read(key, forms.int));
      if (fraction !== 0 || !hasBlobMarket || !isEverInForce(fork, forks)) return;
      entry.report("baseFeeUpdateFraction", {
        code: "VALUE_INVALID",
        problem: "The price of blobs is divided by this, and it is 0",
        fix: "Write Ethereum's value, which is 3338477 under Cancun, or remove the entry",
        kind: HALTS,
      });
    });
  }
}

/** Not if the next fork with a schedule of its own starts at the same time. */
function isEverInForce(fork: Fork, forks: ForkSchedule): boolean {
  const startOf = (first: Fork | undefined): number | undefined =>
    first && forks.find((each) => includesFork(each.fork, first))?.at;
  const start = startOf(fork);
  return start !== undefined && start !== startOf(BLOB_FORKS[BLOB_FORKS.indexOf(fork) + 1]);
}

function readCheckpoint(config: Section): void {
  const checkpoint = config.child("checkpoint");
  if (checkpoint === undefined) return;
  requireKeys(checkpoint, Object.keys(CHECKPOINT_FORMS), "A checkpoint");
  for (const [key, form] of Object.entries(CHECKPOINT_FORMS)) checkpoint.read(key, form, REFUSED);
}

function requireKeys(section: Section, keys: readonly string[], subject: string): void {
  for (const key of keys.filter((each) => !section.has(each))) {
    const fix = "Add it, or remove the whole entry";
    section.report(key, { code: "KEY_MISSING", problem: `${subject} needs ${key}`, fix, kind: REFUSED });
  }
}

function readDiscovery(config: Section): void {
  const discovery = config.child("discovery");
  if (discovery === undefined) return;
  reportUnknownKeys(discovery, { known: ["bootnodes", "v5Bootnodes", "dns"] });
  discovery.read("dns", forms.text, REFUSED);
  for (const [index, entry] of (discovery.list("bootnodes") ?? []).entries()) {
    if (typeof entry === "string" && (entry.trim() === "" || entry.startsWith("enr:"))) continue;
    const enode = typeof entry === "string" ? splitEnode(entry) : "is not a string";
    const place = { code: "VALUE_INVALID", path: [...discovery.pathOf("bootnodes"), index] } as const;
    if (typeof enode === "string" || enode.discoveryPort === 0) {
      const problem = `This enode ${typeof enode === "string" ? enode : "has no discovery port"}`;
      const fix = "Write it as enode://ID@ADDRESS:PORT, with the 128 digits of the node's public key";
      config.faults.push({ ...place, problem, fix, kind: REFUSED });
    } else if (isIP(enode.host) === 0) {
      config.faults.push({
        ...place,
        problem: "This enode has a DNS name",
        fix: "Set Xdns-enabled=true on every node, or write an IP address",
        kind: { severity: "warning", besu: `${EFFECTS.refuses} without Xdns-enabled` },
      });
    }
  }
}
