/** Checks each value of a description, from a file or from a caller's code. How they fit together is checked later. */
import path from "node:path";

import { InputError } from "../../base/errors";
import { createFinding, type Finding } from "../../base/findings";
import { INPUT_LIMITS } from "../../base/limits";
import { OFFERED_FORKS } from "../../genesis/build/options";
import { Entry } from "../../input/document/entry";
import { formatJsonPath, type JsonPath, type JsonValue } from "../../input/json";
import { assertNoErrors } from "../../input/list/entry-checker";
import { oneOf, validatorModeOf } from "../../input/option-checks";
import { parseData } from "../../input/read-data";
import { readText } from "../../input/read-text";
import { parseWholeNumber } from "../../input/units";
import type { NetworkDescription, PortBands } from "../description";
import { isInventory, parseInventory } from "../hosting/read-inventory";
import { isSubnet } from "../subnet";
import { AT_THE_TOP } from "./guesses";
import { kindOf } from "./kind";
import * as parts from "./parts";
import * as read from "./values";
import { type Reader, type Readers, readFields } from "./values";

export interface CheckedDescription {
  /** Addresses are in lower case, amounts are bigints, and paths start from the working directory. */
  readonly description: NetworkDescription;
  /** How a finding names a part of it: `network.yaml:12`, or `validators[2].host`. */
  readonly placeOf: (path: JsonPath) => string;
  /** Warnings. Errors are thrown. */
  readonly findings: readonly Finding[];
}

type Part<Key extends keyof NetworkDescription> = NonNullable<NetworkDescription[Key]>;
type FileKeys = NetworkDescription & { readonly $schema?: never };

const OTHER_KINDS = {
  organisation: `an organisation's public file. List it under "organisations".`,
  template: 'a template. Give it to "quorate template import".',
  cryptogen: 'a list of organisations. Name it under "organisations".',
  "blockchain-config": "an input of Besu's generate-blockchain-config. Give it with --config-file.",
  genesis: 'a genesis, not a network file. To start from it, see "quorate template export".',
};
const NEWEST_VERSION = 2;
const PORTS_OF_A_NODE = 4;

/** Reads YAML or JSON. Throws a `FindingsError` with the line of every mistake. Its paths start from its own folder. */
export async function readNetworkDescription(file: string): Promise<CheckedDescription> {
  const { text } = await readText(file, INPUT_LIMITS.listBytes);
  const data = await parseData(text, file);
  const { value, lineOf } = data;
  if (isInventory(value)) {
    const { description, placeOf, findings } = parseInventory(data, file);
    const checked = checkNetworkDescription(description, placeOf, path.dirname(file));
    return { ...checked, findings: [...findings, ...checked.findings] };
  }
  const kind = kindOf(value);
  if (kind !== "network")
    throw new InputError("NOT_A_NETWORK_FILE", { problem: `${file} is ${OTHER_KINDS[kind]}` });
  return checkNetworkDescription(value, (at) => `${file}:${lineOf(at)}`, path.dirname(file));
}

export function checkNetworkDescription(
  value: unknown,
  placeOf: (path: JsonPath) => string = formatJsonPath,
  folder = ".",
): CheckedDescription {
  const findings: Finding[] = [];
  // An entry reports by line, and a value from code has none, so each "line" is a place in this list.
  const places: JsonPath[] = [];
  const top = new Entry(value as JsonValue, [], {
    lineOf: (at) => places.push(at) - 1,
    report: (kind, line, code, words) => {
      const severity = kind === "error" ? kind : "warning";
      findings.push(createFinding(severity, code, words, placeOf(places[line] ?? [])));
    },
  });
  const file: Reader<string> = (entry) =>
    entry.parsed("a file's path", (text) =>
      path.isAbsolute(read.assertNotAKey(text)) ? text : path.join(folder, text),
    );
  const description = top.checkVersion(NEWEST_VERSION)
    ? readFields(top, readersOf(file), [], AT_THE_TOP)
    : {};
  assertNoErrors(findings.sort(byLine));
  return { description, placeOf, findings };
}

/** Keys are read in our order, and a person mends a file in its own. */
function byLine(one: Finding, other: Finding): number {
  const lineOf = ({ path }: Finding): number => Number(/:(\d+)$/.exec(path)?.[1] ?? 0);
  return lineOf(one) - lineOf(other);
}

function readersOf(file: Reader<string>): Readers<FileKeys> {
  return {
    $schema: () => undefined,
    // Version 1 is what a description without one means.
    version: (entry) => (Number(entry.text("a number")) === 2 ? 2 : undefined),
    name: read.name,
    // IBFT 2.0 is its full name.
    consensus: (entry, key) =>
      entry.parsed("qbft or ibft2", (text) => oneOf(key, text.replace(/(?<=2)\.0$/, ""), ["qbft", "ibft2"])),
    mode: (entry) => entry.parsed("contract or header", validatorModeOf),
    chainId: read.whole(1),
    fork: read.choice(OFFERED_FORKS),
    blockPeriod: read.seconds(86_400),
    requestTimeout: read.seconds(2 ** 31 - 1),
    epochLength: read.whole(1),
    gasLimit: (entry, key) => entry.parsed("a whole number", (text) => parseWholeNumber(text, key)),
    timestamp: read.timestamp,
    fees: read.choice(["free", "market", "fixed"]),
    baseFee: read.amount,
    blockReward: read.amount,
    contractAddress: read.address,
    accounts: parts.accounts,
    alloc: parts.alloc,
    predeploys: read.listOf("a list of contracts, each with a source and an address", parts.predeploy(file)),
    registry: (entry) =>
      readFields<Part<"registry">>(
        entry,
        { list: file, owner: read.addressOrPolicyOwner, address: read.address },
        ["list"],
      ),
    validatorConfig: (entry) =>
      readFields<Part<"validatorConfig">>(entry, { list: file, owner: read.addressOrPolicyOwner }),
    permissions: parts.permissions,
    ports: (entry) =>
      readFields<Partial<PortBands>>(entry, {
        base: read.whole(1024, 65_535),
        band: read.whole(0, 255),
        bandSize: read.whole(2 * PORTS_OF_A_NODE, 65_535),
        slotSize: read.whole(PORTS_OF_A_NODE, 65_535),
      }),
    subnet: read.textThat(isSubnet, "an IPv4 range from /8 to /28, by its first address: 10.213.0.0/24"),
    hosts: parts.hosts,
    organisations: parts.organisations(file),
    rules: parts.rules,
    validators: parts.nodeList(file),
    rpcNodes: parts.nodeList(file),
    bootnodes: parts.nodeList(file),
  };
}
