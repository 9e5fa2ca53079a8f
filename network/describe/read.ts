/** Checks each value of a description, from a file or from a caller's code. How they fit together is checked later. */
import path from "node:path";

import { InputError } from "../../base/errors";
import type { Finding } from "../../base/findings";
import { OFFERED_FORKS } from "../../genesis/build/options";
import { cursorOver } from "../../input/document/cursor";
import { defined, wholeNumber } from "../../input/document/schema";
import { formatJsonPath, type JsonPath } from "../../input/json";
import { assertNoErrors } from "../../input/list/entry-checker";
import { oneOf, validatorModeOf } from "../../input/option-checks";
import { readData } from "../../input/read-data";
import { byLine } from "../../input/report";
import { parseWholeNumber } from "../../input/units";
import type { NetworkDescription, PortBands } from "../description";
import { isInventory, parseInventory } from "../hosting/read-inventory";
import { isSubnet } from "../subnet";
import { AT_THE_TOP } from "./guesses";
import { kindOf } from "./kind";
import * as parts from "./parts";
import * as read from "./values";
import { about, fields, type MappingReader, type Reader, reader, type Readers } from "./values";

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
  organisation: ["an organisation's public file", 'List it under "organisations"'],
  template: ["a template", 'Give it to "quorate template import"'],
  cryptogen: ["a list of organisations", 'Name it under "organisations"'],
  "blockchain-config": [
    "an input of Besu's generate-blockchain-config",
    'Give it to "quorate network create --config-file"',
  ],
  genesis: ["a genesis, not a network file", 'To start from it, see "quorate template export"'],
} as const;
const NEWEST_VERSION = 2;
const PORTS_OF_A_NODE = 4;

/** Reads YAML or JSON. Throws a `FindingsError` with the line of every mistake. Its paths start from its own folder. */
export async function readNetworkDescription(file: string): Promise<CheckedDescription> {
  const data = await readData(file);
  const { value, lineOf } = data;
  if (isInventory(value)) {
    const { description, placeOf, findings } = parseInventory(data, file);
    const checked = checkNetworkDescription(description, placeOf, path.dirname(file));
    return { ...checked, findings: [...findings, ...checked.findings] };
  }
  const kind = kindOf(value);
  if (kind !== "network")
    throw new InputError("NOT_A_NETWORK_FILE", {
      problem: `${file} is ${OTHER_KINDS[kind][0]}`,
      fix: OTHER_KINDS[kind][1],
    });
  return checkNetworkDescription(value, (at) => `${file}:${lineOf(at)}`, path.dirname(file));
}

export function checkNetworkDescription(
  value: unknown,
  placeOf: (path: JsonPath) => string = formatJsonPath,
  folder = ".",
): CheckedDescription {
  const findings: Finding[] = [];
  const top = cursorOver(value, placeOf, findings);
  const description = top.checkVersion(NEWEST_VERSION) ? networkReader(folder)(top) : {};
  assertNoErrors(findings.sort(byLine));
  return { description, placeOf, findings };
}

/** Its `schema` is that of `network.schema.json`. Paths start from `folder`. */
export function networkReader(folder: string): MappingReader<NetworkDescription> {
  const file = reader(defined("path", { type: "string", minLength: 1 }), (cursor) =>
    cursor.parsed("a file's path", (text) =>
      path.isAbsolute(read.assertNotAKey(text)) ? text : path.join(folder, text),
    ),
  );
  return fields(readersOf(file), [], AT_THE_TOP);
}

function readersOf(file: Reader<string>): Readers<FileKeys> {
  const engines = ["qbft", "ibft2"] as const;
  const nodes = parts.nodeList(file);
  const owner = read.addressOrPolicyOwner;
  return {
    $schema: reader({ type: "string" }, () => undefined),
    // Version 1 is what a description without one means.
    version: about(
      "Of this format. Version 2 dates block 0 by default.",
      reader({ enum: [1, 2] }, ({ scalar }) => (Number(scalar) === 2 ? 2 : undefined)),
      1,
    ),
    name: about(
      "Begins the names of containers and volumes. Default: besu, or besu-BAND outside band 0.",
      read.name,
    ),
    // IBFT 2.0 is its full name.
    consensus: about(
      "The consensus engine.",
      reader({ enum: engines }, (cursor, key) =>
        cursor.parsed("qbft or ibft2", (text) => oneOf(key, text.replace(/(?<=2)\.0$/, ""), engines)),
      ),
      "qbft",
    ),
    mode: about(
      "Where the validators are kept. Default: contract. IBFT 2.0 has only header.",
      reader({ enum: ["contract", "header"] }, (cursor) =>
        cursor.parsed("contract or header", validatorModeOf),
      ),
    ),
    chainId: about("The chain id.", read.whole(1), 1337),
    fork: about("In force from block 0.", read.choice(OFFERED_FORKS), "prague"),
    blockPeriod: about("Seconds between blocks.", read.seconds(86_400), 2),
    requestTimeout: about(
      "Seconds before a proposer is passed over. Default: twice the block period.",
      read.seconds(2 ** 31 - 1),
    ),
    epochLength: about("Blocks after which open header votes lapse.", read.whole(1), 30_000),
    gasLimit: about(
      "Of each block.",
      reader(wholeNumber(21_000), (cursor, key) =>
        cursor.parsed("a whole number", (text) => parseWholeNumber(text, key)),
      ),
      100_000_000,
    ),
    timestamp: about(
      "Of block 0: a date, or seconds since 1970. Default: 2026-01-01 in version 2, and 0 in version 1.",
      read.timestamp,
    ),
    fees: about(
      "The one switch for the genesis, every node and the client.",
      read.choice(["free", "market", "fixed"]),
      "free",
    ),
    baseFee: about("Where the base fee starts. Implies market fees.", read.amount),
    blockReward: about("Paid to each block's proposer.", read.amount),
    contractAddress: about("Of the validator contract. Default: 0x…7777.", read.address),
    accounts: about(
      "Balances, each under an address, or under a name for which a key is made.",
      parts.accounts,
    ),
    alloc: about("Further accounts, as a genesis file spells them.", parts.alloc),
    predeploys: about(
      "Contracts whose constructors are run into the genesis, in order.",
      read.listOf("a list of contracts, each with a source and an address", parts.predeploy(file)),
    ),
    registry: about(
      "Predeploys a ConsensusRegistry.",
      fields<Part<"registry">>({ list: file, owner, address: read.address }, ["list"]),
    ),
    validatorConfig: about(
      "Sets up Validator Config.",
      fields<Part<"validatorConfig">>({ list: file, owner }),
    ),
    permissions: about("Besu's allowlists.", parts.permissions),
    ports: about(
      "A node's ports start at base + band × bandSize + slot × slotSize.",
      fields<Partial<PortBands>>({
        base: about("The first port of band 0.", read.whole(1024, 65_535), 17_000),
        band: about("Give each network on a host its own.", read.whole(0, 255), 0),
        bandSize: about("Ports in a band.", read.whole(2 * PORTS_OF_A_NODE, 65_535), 1000),
        slotSize: about("Ports kept for each node.", read.whole(PORTS_OF_A_NODE, 65_535), 5),
      }),
    ),
    subnet: about(
      "Of the Compose network, when there are no hosts. Default: 10.213.BAND.0/24.",
      read.textThat(isSubnet, "an IPv4 range from /8 to /28, by its first address: 10.213.0.0/24", {
        type: "string",
        pattern: "^([0-9]{1,3}\\.){3}[0-9]{1,3}/([89]|1[0-9]|2[0-8])$",
      }),
    ),
    hosts: about("Without any, the nodes are containers on one machine.", parts.hosts),
    organisations: about(
      "With members or policies, they become a predeployed policy owner.",
      parts.organisations(file),
    ),
    rules: about("Whose approval each kind of change needs. Default: MAJORITY Admins.", parts.rules),
    validatorLimits: about(
      "Of the validator contract that the rules govern, in version 2.",
      fields<Part<"validatorLimits">>({
        minimumSize: about(
          "No commit may leave fewer validators. Default: 4, or as many as there are.",
          read.whole(1, 256),
        ),
        commitDelay: about("Blocks until a commit counts.", read.whole(1, 1_000_000), 30),
        rotationDelay: about("Blocks until a rotation counts.", read.whole(1, 1_000_000), 60),
        rotationSpacing: about(
          "Blocks after any change before a rotation may count.",
          read.whole(1, 1_000_000),
          150,
        ),
      }),
    ),
    validators: about("A count or a list. Default: 4.", nodes),
    rpcNodes: about("A count or a list. Default: 1.", nodes),
    bootnodes: about("A count or a list. Default: 0.", nodes),
  };
}
