import { InputError } from "../../../base/errors";
import { parseWholeNumber } from "../../../input/units";
import { createOrganisation } from "../../../network/org/create";
import type { OrganisationOptions } from "../../../network/org/request";
import { assignmentsOf } from "../../options/values";
import type { Output } from "../../output";
import { createdOrganisationJson, formatCreatedOrganisation } from "./format";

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
  readonly chainId?: string;
  readonly contractAddress?: string;
  readonly force?: boolean;
}

export async function run([given]: readonly string[], options: Options, output: Output): Promise<0> {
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
    const { createListedOrganisations } = await import("../../../network/org/create-listed");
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
}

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
    chainId: options.chainId === undefined ? undefined : parseWholeNumber(options.chainId, "--chain-id"),
    contractAddress: options.contractAddress,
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
