import { InputError } from "../../base/errors";
import { parseWholeNumber } from "../../input/units";
import type { OrganisationOptions } from "../../network/org/request";
import { assignmentsOf } from "../assignments";
import type { CommandDefinition } from "../command";
import { collect } from "../write-flags";

interface Options {
  readonly out?: string;
  readonly config?: string;
  readonly validators?: string;
  readonly rpcNodes?: string;
  readonly bootnodes?: string;
  readonly host?: readonly string[];
  readonly tlsName?: readonly string[];
  readonly admins?: string;
  readonly users?: string;
  readonly policy?: readonly string[];
  readonly joinsLater?: boolean;
  readonly force?: boolean;
}

export const command: CommandDefinition<Options> = {
  path: ["org", "create"],
  summary:
    "Make one organisation's node keys, accounts and TLS certificates, and the public file to hand over",
  examples: [
    "quorate org create North --host north.example.com",
    `quorate org create East --validators 2 --admins 2 --policy "Admins=AND('East.admin', 'East.admin')"`,
    "quorate org create Org1 --config crypto-config.yaml",
  ],

  configure(command) {
    command
      .argument("[name]", "the organisation's; without it, --config makes all that it lists")
      .option("-o, --out <folder>", "(default: the name; for a whole list, organisations/NAME)")
      .option("--config <file>", "take the nodes and users from a list in cryptogen's form")
      .option("--force", "let a role, a host or a policy change; no key is ever replaced")
      .optionsGroup("Nodes (a count, or names with commas between them):")
      .option("--validators <nodes>", "(default: 1, if no other node is asked for)")
      .option("--rpc-nodes <nodes>", "(default: 0)")
      .option("--bootnodes <nodes>", "(default: 0)")
      .option("--host <[node=]host>", "where others reach every node, or that node; may be repeated", collect)
      .option("--tls-name <name>", "one more name for the nodes' certificates; may be repeated", collect)
      .option("--joins-later", "leave the new validators out of the genesis, for a chain that is running")
      .optionsGroup("Members:")
      .option("--admins <count>", "accounts with the role admin (default: 1)")
      .option("--users <count>", "accounts with the role client (default: 0)")
      .option("--policy <name=rule>", "may be repeated (default: Admins is any one admin)", collect)
      .optionsGroup("Options:");
  },

  async run([given], options, output) {
    const { createdOrganisationJson, formatCreatedOrganisation } = await import("../format/organisation");
    // An organisation's name never ends so.
    const isList = options.config === undefined && /\.(?:ya?ml|json)$/i.test(given ?? "");
    const [name, list] = isList ? [undefined, given] : [given, options.config];
    const shared = { ...sharedOptions(options), onProgress: output.progress("Making keys") };

    if (list !== undefined) {
      const { validators, rpcNodes, bootnodes, users } = options;
      if ((validators ?? rpcNodes ?? bootnodes ?? users) !== undefined)
        throw new InputError("BAD_USAGE", {
          problem: `The nodes and users come from ${list}`,
          fix: "Change them there",
        });
      const { createListedOrganisations } = await import("../../network/org/create-listed");
      const { organisations, findings } = await createListedOrganisations(list, { ...shared, name });
      const described = organisations.map(createdOrganisationJson);
      output.report(findings);
      output.result({ ...(name === undefined ? { organisations: described } : described[0]), findings }, () =>
        organisations.flatMap((each, index) => [
          ...(index > 0 ? [""] : []),
          ...formatCreatedOrganisation(each),
        ]),
      );
      return 0;
    }

    if (name === undefined)
      throw new InputError("BAD_USAGE", {
        problem: "Give the organisation's name, or a list of organisations with --config",
      });
    const { createOrganisation } = await import("../../network/org/create");
    const created = await createOrganisation({
      ...shared,
      name,
      validators: nodesOf(options.validators, "--validators"),
      rpcNodes: nodesOf(options.rpcNodes, "--rpc-nodes"),
      bootnodes: nodesOf(options.bootnodes, "--bootnodes"),
      users: countOf(options.users, "--users"),
    });
    output.report(created.findings);
    output.result(createdOrganisationJson(created), () => formatCreatedOrganisation(created));
    return 0;
  },
};

function sharedOptions(options: Options): Omit<OrganisationOptions, "name"> {
  const { host = [], policy = [] } = options;
  const [common, ...more] = host.filter((word) => !word.includes("="));
  if (more.length > 0)
    throw new InputError("BAD_USAGE", {
      problem: "--host is given twice for every node",
      fix: "Write --host NODE=HOST for each",
    });
  return {
    out: options.out,
    host: common,
    hosts: assignmentsOf(
      host.filter((word) => word.includes("=")),
      "--host NODE=HOST",
    ),
    alternativeNames: options.tlsName,
    admins: countOf(options.admins, "--admins"),
    policies: assignmentsOf(policy, "--policy NAME=RULE"),
    joinsLater: options.joinsLater,
    overwrite: options.force,
  };
}

function countOf(text: string | undefined, flag: string): number | undefined {
  return text === undefined ? undefined : Number(parseWholeNumber(text, flag));
}

function nodesOf(text: string | undefined, flag: string): OrganisationOptions["validators"] {
  // "2.5" is a mistyped count, and not a name.
  const isCount = text === undefined || /^[\s\d._+-]*$/.test(text);
  return isCount ? countOf(text, flag) : text.split(",").map((name) => name.trim());
}
