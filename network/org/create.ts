import { InputError, printable } from "../../base/errors";
import type { Finding } from "../../base/findings";
import type { Hex } from "../../base/hex";
import { option } from "../../base/terms";
import { checkConsortium } from "../../consensus/policy/check";
import { byKind, type Gate } from "../../consensus/policy/policy";
import { parsePolicy } from "../../consensus/policy/text";
import type { JsonPath } from "../../input/json";
import { assertNoErrors } from "../../input/list/entry-checker";
import { DEFAULT_ALLOWLIST_ADDRESS } from "../../sets/addresses";
import { signNodeProof } from "../../sets/consortium/proof";
import { OrganisationFolder } from "./folder";
import {
  checkOrganisationName,
  ORGANISATION_PATHS,
  type OrganisationMember,
  type OrganisationNode,
  type PublicOrganisation,
} from "./organisation";
import { formatPublicFile } from "./public-file";
import {
  type NodeRequest,
  type OrganisationOptions,
  requestedMembers,
  requestedNodes,
  requestedPolicies,
} from "./request";

export interface CreatedOrganisation extends PublicOrganisation {
  readonly folder: string;
  /** The one file to hand over. */
  readonly publicFile: string;
  /** What this run wrote, from the folder. */
  readonly written: readonly string[];
  /** Warnings and notes. */
  readonly findings: readonly Finding[];
}

/** An organisation that is checked and made, but not yet on the disk. */
export interface DraftOrganisation {
  write(): Promise<CreatedOrganisation>;
}

const GIT_IGNORE = `# Everything here but the public file is for this organisation alone.
*
!.gitignore
!/${ORGANISATION_PATHS.publicFile("*")}
`;

/**
 * Makes an organisation's node keys, accounts and TLS certificates in a folder of its own, and one public file to
 * hand over. In a folder that it made before, it adds what is missing and keeps the rest.
 * @example await createOrganisation({ name: "North", validators: 2, host: "203.0.113.7" })
 */
export async function createOrganisation(options: OrganisationOptions): Promise<CreatedOrganisation> {
  return (await draftOrganisation(options)).write();
}

export async function draftOrganisation(options: OrganisationOptions): Promise<DraftOrganisation> {
  const name = checkOrganisationName(options.name);
  const folder = await OrganisationFolder.open(options.out ?? name, name);
  const known = await folder.readPublicFile();
  const requests = requestedNodes(options, known);
  const policies = requestedPolicies(options, known);
  if (known && !options.overwrite) assertOnlyAdds(known, requests, policies);
  if ((await folder.read(".gitignore")) === undefined) folder.put(".gitignore", GIT_IGNORE);

  // The X.509 library is slow to load, and nothing else needs it.
  const { TlsFiles } = await import("./tls-files");
  const tls = await TlsFiles.open(folder, name, options.now ?? new Date());
  await tls.provideClient();
  const members: OrganisationMember[] = [];
  for (const member of requestedMembers(options, known)) {
    const file = ORGANISATION_PATHS.accountKey(member.name);
    const recorded = known?.members.find((each) => each.name === member.name)?.account;
    if (recorded !== undefined) await folder.confirmKey(file, recorded);
    members.push({
      name: member.name,
      account: recorded ?? (await folder.provideKey(file)).address,
      roles: member.roles,
    });
  }
  const nodes: OrganisationNode[] = [];
  for (const request of requests) {
    const recorded = known?.nodes.find((each) => each.name === request.name);
    // Recorded nodes come first, so an admin who already runs a validator is never counted as free.
    const isTaken = (account: string): boolean =>
      [...nodes, ...(known?.nodes ?? [])].some((node) => node.account === account);
    const freeAdmin = members.find(({ account, roles }) => roles.includes("admin") && !isTaken(account));
    const node = await provideNode(folder, request, { recorded, freeAdmin, joinsLater: options.joinsLater });
    const proof = (node.role === "validator" && (await proofFor(folder, node, options))) || recorded?.proof;
    nodes.push({ ...node, ...(proof && { proof }) });
    await tls.provideServer(request);
    options.onProgress?.(nodes.length, requests.length);
  }

  const organisation = { name, members, policies, nodes, tlsAuthority: tls.authority };
  const findings = [...folder.findings, ...checkPolicies(organisation)];
  assertNoErrors(findings);
  const publicFile = ORGANISATION_PATHS.publicFile(name);
  const text = formatPublicFile(organisation);
  if (known === undefined || formatPublicFile(known) !== text) folder.put(publicFile, text);
  return {
    write: async () => ({
      ...organisation,
      folder: folder.path,
      publicFile: folder.locate(publicFile),
      written: await folder.write(),
      findings,
    }),
  };
}

interface NodeHistory {
  readonly recorded: OrganisationNode | undefined;
  /** An admin who runs no validator yet. */
  readonly freeAdmin: OrganisationMember | undefined;
  readonly joinsLater: boolean | undefined;
}

async function provideNode(
  folder: OrganisationFolder,
  { name, role, host, alternativeNames }: NodeRequest,
  { recorded, freeAdmin, joinsLater }: NodeHistory,
): Promise<OrganisationNode> {
  const file = ORGANISATION_PATHS.nodeKey(name);
  if (recorded) await folder.confirmKey(file, recorded.address);
  const { address, publicKey } = recorded ?? (await folder.provideKey(file));
  const node = {
    name,
    role,
    address,
    publicKey,
    host,
    ...(alternativeNames.length > 0 && { alternativeNames }),
  };
  if (role !== "validator") return node;
  if (recorded?.account) return { ...node, account: recorded.account, joinsLater: recorded.joinsLater };
  const account = freeAdmin?.account ?? (await folder.provideKey(ORGANISATION_PATHS.voterKey(name))).address;
  return { ...node, account, ...(joinsLater && { joinsLater }) };
}

/** Nothing unless a chain is named, and the key is still in the folder. */
async function proofFor(
  folder: OrganisationFolder,
  { name }: OrganisationNode,
  { name: organisation, chainId, contractAddress }: OrganisationOptions,
): Promise<Hex | undefined> {
  if (chainId === undefined) {
    if (contractAddress === undefined) return undefined;
    throw new InputError("BAD_USAGE", {
      problem: "A proof is bound to its chain",
      fix: `Give ${option("chainId")} too`,
    });
  }
  const file = ORGANISATION_PATHS.nodeKey(name);
  const key = await folder.keyAt(file);
  const contract = contractAddress ?? DEFAULT_ALLOWLIST_ADDRESS;
  if (key) return signNodeProof(key.privateKey, { chainId, contract, organisation });
  throw new InputError("NODE_PROOF_INVALID", {
    problem: `Only the key of ${name} can sign its proof, and ${folder.locate(file)} is gone`,
    fix: "Put a copy back for this run",
  });
}

/** Others may already have built on what the public file says. */
function assertOnlyAdds(
  known: PublicOrganisation,
  nodes: readonly NodeRequest[],
  policies: PublicOrganisation["policies"],
): void {
  const compare = (subject: string, before?: string, after?: string): void => {
    if (before === undefined || before === after) return;
    const words = {
      problem: `${subject} is ${before} in the public file, and would become ${after ?? "nothing"}`,
      fix: `Add ${option("force", true)} to change it, and hand the file over again`,
    };
    throw new InputError("ORGANISATION_CHANGED", words);
  };
  known.nodes.forEach(({ name, role, host }, index) => {
    compare(`The role of ${name}`, role, nodes[index]?.role);
    compare(`The host of ${name}`, host, nodes[index]?.host);
  });
  for (const [name, rule] of Object.entries(known.policies))
    compare(`The policy ${name}`, rule, policies[name]);
}

/** As a consortium of one, so that a fault shows here and not at the coordinator's. */
function checkPolicies({ name, members, policies }: PublicOrganisation): Finding[] {
  const named = Object.entries(policies).map(([key, rule]) => ({
    name: key,
    rule: parsePolicy(rule) as Gate,
  }));
  const consortium = {
    organisations: [{ name, policies: named }],
    members: members.map((member) => ({ ...member, organisation: name })),
    rules: byKind(() => parsePolicy("ANY Admins")),
  };
  // The rules are the coordinator's to check. By default they count Admins, so a doubt about that one is an error.
  const placeOf = ([section, , , index]: JsonPath): string =>
    section === "rules"
      ? ""
      : `${name}${index === undefined ? "" : `/${printable(named[Number(index)]?.name ?? "")}`}`;
  return checkConsortium(consortium, placeOf)
    .filter(({ path }) => path !== "")
    .map((finding) => (finding.path === `${name}/Admins` ? { ...finding, severity: "error" } : finding));
}
