import path from "node:path";

import { InputError, quote } from "../../base/errors";
import { type Finding, note, warning } from "../../base/findings";
import { splitProgress } from "../../base/progress";
import { suggestName } from "../../base/suggest";
import type { NodeRole } from "../model";
import { type CreatedOrganisation, type DraftOrganisation, draftOrganisation } from "./create";
import { type ListedOrganisation, readCryptogen } from "./cryptogen";
import { isSameName } from "./organisation";
import type { OrganisationOptions } from "./request";

type Listed = "name" | "out" | "validators" | "rpcNodes" | "bootnodes" | "users";

export interface ListedOrganisationsOptions extends Omit<OrganisationOptions, Listed> {
  /** The one to make. Default: all of them, which puts everybody's keys in one place and so suits only a test. */
  readonly name?: string | undefined;
  /** With a `name`, its folder (default: the name). Otherwise the folder of their folders (default: "organisations"). */
  readonly out?: string | undefined;
}

export interface CreatedOrganisations {
  readonly organisations: readonly CreatedOrganisation[];
  /** The list's own warnings and notes, and then each organisation's. */
  readonly findings: readonly Finding[];
}

/**
 * Makes the organisations of a list in `cryptogen`'s form. All are checked before any is written.
 * @example await createListedOrganisations("crypto-config.yaml", { name: "Org1" })
 */
export async function createListedOrganisations(
  file: string,
  options: ListedOrganisationsOptions = {},
): Promise<CreatedOrganisations> {
  const listed = await readCryptogen(file);
  const chosen = choose(file, listed, options);
  const progress = splitProgress(options.onProgress, ...chosen.map(({ nodes }) => nodes.length + 1));
  const drafts: DraftOrganisation[] = [];
  for (const [index, { name, nodes, users, policies }] of chosen.entries()) {
    const ofRole = (role: NodeRole): typeof nodes => nodes.filter((node) => node.role === role);
    const draft = await draftOrganisation({
      ...options,
      name,
      out: options.name === undefined ? path.join(options.out ?? "organisations", name) : options.out,
      validators: ofRole("validator"),
      rpcNodes: ofRole("rpc"),
      bootnodes: ofRole("bootnode"),
      users,
      policies: { ...policies, ...options.policies },
      onProgress: progress[index],
    });
    drafts.push(draft);
  }
  const organisations: CreatedOrganisation[] = [];
  for (const draft of drafts) organisations.push(await draft.write());
  return {
    organisations,
    findings: [...doubtsAbout(file, listed, chosen), ...organisations.flatMap(({ findings }) => findings)],
  };
}

function choose(
  file: string,
  listed: readonly ListedOrganisation[],
  { name, hosts = {}, policies = {} }: ListedOrganisationsOptions,
): readonly ListedOrganisation[] {
  if (name === undefined) {
    const isParticular = Object.keys({ ...hosts, ...policies }).length > 0;
    if (listed.length === 1 || !isParticular) return listed;
    const subject = Object.keys(hosts).length === 0 ? "A policy" : "A node's host";
    const words = {
      problem: `${subject} belongs to one organisation, and ${file} lists ${listed.length}`,
      fix: "Name the one to make",
    };
    throw new InputError("BAD_USAGE", words);
  }
  const found = listed.find((each) => isSameName(each.name, name));
  if (found) return [found];
  const names = listed.map((each) => each.name);
  throw new InputError("NAME_UNKNOWN", {
    problem: `${file} does not list ${quote(name, 32)}`,
    fix: suggestName(name, names),
  });
}

function doubtsAbout(
  file: string,
  listed: readonly ListedOrganisation[],
  chosen: readonly ListedOrganisation[],
): Finding[] {
  const findings: Finding[] = [];
  if (chosen.length > 1) {
    const words = {
      problem: `The keys of ${chosen.length} organisations are in one place, which suits only a test`,
      fix: "For a real network, each names itself and runs this on its own machine",
    };
    findings.push(warning("KEYS_IN_ONE_PLACE", words, file));
  }
  if (!listed.some(({ nodes }) => nodes.some(({ role }) => role === "validator"))) {
    const words = {
      problem: "No node is a validator: orderers become validators, and peers RPC nodes",
      fix: 'Add "Role: validator" to a Template or to one of the Specs',
    };
    findings.push(note("NO_VALIDATORS", words, file));
  }
  return findings;
}
