/** From what somebody asks for to who joins and who leaves. The answer stays the same while the change is under way. */
import { existsSync } from "node:fs";

import { type Address, parseAddress } from "../../base/address";
import { InputError, quote } from "../../base/errors";
import { type Finding, note } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { withoutSecrets } from "../../base/secrets";
import { suggestName } from "../../base/suggest";
import { isSameName, type PublicOrganisation } from "../../network/org/organisation";
import { readOrganisation } from "../../network/org/public-file";
import { type Former, formerFileOf, hasNode, type MemberFolder, type MemberNode } from "./folder";
import { isSeated, type Standing } from "./standing";

export interface MemberRequest {
  readonly action: "admit" | "retire" | "rotate";
  /** A public file, or the name of an organisation or of a node. */
  readonly member: string;
  /** For a rotation: the node that goes and the one that comes, each by name or address. */
  readonly node?: string | undefined;
  readonly replacement?: string | undefined;
}

export interface Goal {
  readonly action: MemberRequest["action"];
  /** Of the organisation or node that was named. */
  readonly name: string;
  /** Absent for a node that belongs to none. */
  readonly organisation: string | undefined;
  /** Whether the organisation itself joins or leaves, and not only a node of it. */
  readonly isWhole: boolean;
  /** Without the nodes that have been retired or replaced. */
  readonly file: PublicOrganisation | undefined;
  readonly joining: readonly MemberNode[];
  readonly leaving: readonly MemberNode[];
  /** What the folder remembers once it is done. */
  readonly gone: Former | undefined;
  readonly findings: readonly Finding[];
}

interface Subject extends Pick<Goal, "name" | "organisation" | "isWhole" | "file"> {
  readonly nodes: readonly MemberNode[];
}

export async function goalOf(
  request: MemberRequest,
  folder: MemberFolder,
  standing: Standing,
): Promise<Goal> {
  const { action, member } = request;
  const isFile = /\.json$|[\\/]/.test(member);
  const given = isFile ? await readOrganisation(member) : undefined;
  const found = given ? fromFile(given, folder, standing) : fromName(member, action, folder, standing);
  const passedOver =
    given?.nodes.filter((node) => action === "admit" && !found.file?.nodes.includes(node)) ?? [];
  const fix = `To use it again, delete it from ${formerFileOf(folder.path)}`;
  const findings = passedOver.map((node) =>
    note("NODE_REMOVED", { problem: `${node.name} has been retired or replaced, and stays out`, fix }),
  );
  const subject = { ...found, findings };
  const { name, nodes, isWhole, organisation } = subject;
  if (action === "rotate") return { ...subject, action, ...rotationOf(request, subject, folder, standing) };
  if (action === "admit") return { ...subject, action, joining: nodes, leaving: [], gone: undefined };
  const all = isWhole ? [...nodesOf(organisation, folder, standing), ...nodes] : nodes;
  const leaving = all.filter((node, at) => all.findIndex(({ address }) => address === node.address) === at);
  const gone = { name, address: isWhole ? undefined : nodes[0]?.address };
  return { ...subject, action, file: undefined, joining: [], leaving, gone };
}

export function validatorsAmong(nodes: readonly MemberNode[]): MemberNode[] {
  return nodes.filter(({ role }) => role === "validator");
}

function fromFile(given: PublicOrganisation, folder: MemberFolder, standing: Standing): Subject {
  const { name } = given;
  const kept = given.nodes.filter((node) => !folder.former.some(({ address }) => address === node.address));
  const nodes = kept.map((node) => ({ ...node, organisation: name }));
  assertOwn(given, folder, standing);
  return { name, organisation: name, isWhole: true, file: { ...given, nodes: kept }, nodes };
}

/** Anybody can write a public file, so it must not take another's name, node or account. */
function assertOwn(
  { name, nodes, members }: PublicOrganisation,
  folder: MemberFolder,
  standing: Standing,
): void {
  const { keeper, policyOwner } = standing;
  const fix = "Ask the organisation for its file again";
  const twin = organisationNames(folder, standing).find((other) => other !== name && isSameName(other, name));
  if (twin !== undefined)
    throw new InputError("NAME_REPEATED", { problem: `The network spells ${name} as ${twin}`, fix });
  const seated = [...(keeper.kind === "consortium" ? keeper.nodes : []), ...folder.known];
  for (const node of nodes) {
    const owner = seated.find(({ address }) => address === node.address)?.organisation ?? name;
    if (owner !== name)
      throw new InputError("VALIDATOR_TAKEN", {
        problem: `${node.name} has the key of a node of ${owner}`,
        fix,
      });
  }
  const holders = [...(policyOwner?.members ?? []), ...folder.network.nodes];
  for (const { account } of [...members, ...nodes]) {
    const owner = (account && holders.find((one) => one.account === account)?.organisation) ?? name;
    if (owner !== name)
      throw new InputError("ACCOUNT_TAKEN", {
        problem: `${name} lists ${account}, an account of ${owner}`,
        fix,
      });
  }
}

function fromName(text: string, action: Goal["action"], folder: MemberFolder, standing: Standing): Subject {
  const organisations = organisationNames(folder, standing);
  const founders = folder.known.flatMap((node) => node.organisation ?? []);
  const gone = folder.former.flatMap(({ name, address }) => (address === undefined ? name : []));
  const retired = action === "retire" ? [...gone, ...founders] : [];
  const organisation = [...organisations, ...retired].find((name) => isSameName(name, text));
  if (organisation !== undefined) {
    const nodes = nodesOf(organisation, folder, standing).filter(({ address }) =>
      isCurrent(address, folder, standing),
    );
    return { name: organisation, organisation, isWhole: true, file: undefined, nodes };
  }
  const all = nodesOf(undefined, folder, standing).filter(({ address }) =>
    isCurrent(address, folder, standing),
  );
  const node = findNode(text, [...all, ...(action === "admit" ? [] : formerNodes(folder))]);
  if (node)
    return {
      name: node.name,
      organisation: node.organisation,
      isWhole: false,
      file: undefined,
      nodes: [node],
    };
  const names = [...organisations, ...folder.network.nodes.map(({ name }) => name)];
  throw new InputError("NAME_UNKNOWN", {
    problem: `Neither the chain nor ${folder.path} has an organisation or a node ${quote(withoutSecrets(text))}`,
    fix:
      action === "admit" || existsSync(text)
        ? 'Give the NAME.org.json that "quorate org create" wrote'
        : suggestName(text, names),
  });
}

function rotationOf(
  { node: old = "", replacement }: MemberRequest,
  { name, organisation, nodes: named }: Subject,
  folder: MemberFolder,
  standing: Standing,
): Pick<Goal, "isWhole" | "joining" | "leaving" | "gone"> {
  const inFolder = nodesOf(undefined, folder, standing).filter((one) => one.organisation === organisation);
  const own = validatorsAmong([
    ...named,
    ...inFolder.filter(({ address }) => isCurrent(address, folder, standing)),
  ]);
  const unknown = (text: string): InputError =>
    new InputError("NODE_UNKNOWN", {
      problem: `${name} has no validator ${quote(withoutSecrets(text))}`,
      fix: findNode(text, formerNodes(folder))
        ? `That key has been retired. To use it again, delete it from ${formerFileOf(folder.path)}`
        : suggestName(text, [...new Set(own.map((one) => one.name))]),
    });
  const node = findNode(old, [...own, ...formerNodes(folder)]);
  if (node === undefined) throw unknown(old);

  const others = own.filter(
    ({ address }, at) => address !== node.address && own.findIndex((one) => one.address === address) === at,
  );
  const successor = replacement === undefined ? onlyOf(others, name) : findNode(replacement, others);
  if (successor === undefined) throw unknown(replacement ?? "");
  if (
    !isSeated(standing, node.address) &&
    !isSeated(standing, successor.address) &&
    standing.keeper.kind !== "header"
  ) {
    throw new InputError("NOT_A_VALIDATOR", {
      problem: `${node.name} is not a validator, so there is no place for ${successor.name} to take`,
      fix: 'Use "quorate member admit"',
    });
  }
  if (
    [node, successor].every(
      ({ address }) => isSeated(standing, address) && !standing.validators.includes(address),
    )
  ) {
    throw new InputError("NOT_A_VALIDATOR", {
      problem: `${node.name} and ${successor.name} are both on standby, so there is no place to take`,
      fix: "Name the validator that is to be replaced",
    });
  }
  return {
    isWhole: false,
    joining: [successor],
    leaving: [node],
    gone: { name: node.name, address: node.address },
  };
}

function onlyOf(others: readonly MemberNode[], name: string): MemberNode {
  const [only, rival] = others;
  if (only && !rival) return only;
  throw new InputError(
    "BAD_USAGE",
    only
      ? {
          problem: `${name} also has ${formatList(others.map((one) => one.name))}`,
          fix: "Name the one that takes its place",
        }
      : {
          problem: `${name} has no other validator to take its place`,
          fix: `It makes one with "quorate org create ${name} --validators NEW_NAME --joins-later", and sends its public file again`,
        },
  );
}

function organisationNames({ network }: MemberFolder, { keeper, policyOwner }: Standing): string[] {
  const onChain = [
    ...(policyOwner?.organisations ?? []),
    ...(keeper.kind === "consortium" ? keeper.organisations : []),
  ];
  return [...new Set([...network.organisations, ...onChain.map(({ name }) => name)])];
}

/** Of one organisation, or of all. A contract knows whose a node is better than a folder does. */
export function nodesOf(
  organisation: string | undefined,
  { known }: Pick<MemberFolder, "known">,
  { keeper, validators, policyOwner }: Standing,
): MemberNode[] {
  const seated = keeper.kind === "consortium" ? keeper.nodes : [];
  const ownerOf = (node: Address): string | undefined => {
    if (keeper.kind !== "allowlist") return seated.find(({ address }) => address === node)?.organisation;
    const account = keeper.accountOf.get(node);
    return (
      account &&
      [...(policyOwner?.members ?? []), ...known].find((one) => one.account === account)?.organisation
    );
  };
  const strangers = [...new Set([...validators, ...seated.map(({ address }) => address)])]
    .filter((node) => !known.some(({ address }) => address === node))
    .map((address): MemberNode => ({ name: address, address, role: "validator" }));
  return [...known, ...strangers]
    .map((node) => ({ ...node, organisation: ownerOf(node.address) ?? node.organisation }))
    .filter((node) => organisation === undefined || node.organisation === organisation);
}

/** A folder goes on naming the validators of its genesis after they have left. */
export function isCurrent(node: Address, { network }: MemberFolder, standing: Standing): boolean {
  return hasNode(network, node) || isSeated(standing, node);
}

function formerNodes({ former }: MemberFolder): MemberNode[] {
  return former.flatMap(({ name, address }) =>
    address ? { name, address, role: "validator" as const } : [],
  );
}

function findNode(text: string, nodes: readonly MemberNode[]): MemberNode | undefined {
  return nodes.find(({ name, address }) => isSameName(name, text) || address === parseAddress(text));
}
