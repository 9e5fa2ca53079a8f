/** Every member as the chain and the folder have it, and where those disagree. */
import { existsSync } from "node:fs";
import path from "node:path";

import { type Address, ZERO_ADDRESS } from "../../base/address";
import { countOf, formatNumber } from "../../base/count";
import { type Finding, note, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import type { ConsortiumMember } from "../../consensus/policy/policy";
import { nodePaths } from "../../network/layout";
import type { NodeRole } from "../../network/model";
import { readNetworkFolder } from "../../network/read/folder";
import { clientFor, type NodeSource } from "../node-source";
import type { SandboxOptions } from "../write/sandbox";
import { hasNode, type MemberFolder, type MemberNode, readMemberFolder } from "./folder";
import { isCurrent, nodesOf } from "./goal";
import {
  type AllowlistKeeper,
  type ConsortiumKeeper,
  isSeated,
  readStanding,
  type Standing,
} from "./standing";

export interface ListedMember {
  /** An organisation's, or that of a node which belongs to none. */
  readonly name: string;
  readonly nodes: readonly {
    readonly name: string;
    readonly address: Address;
    readonly role: NodeRole;
    readonly seat: "validator" | "standby" | "none";
    /** Absent without a folder. */
    readonly isInFolder: boolean | undefined;
  }[];
  /** Its accounts in the policy owner. Absent if it is not in one. */
  readonly accounts: readonly Omit<ConsortiumMember, "organisation">[] | undefined;
}

export interface MemberList {
  readonly block: number;
  readonly keeper: Standing["keeper"]["kind"];
  readonly policyOwner: Address | undefined;
  readonly members: readonly ListedMember[];
  readonly hasDrift: boolean;
  readonly findings: readonly Finding[];
}

export async function listMembers(
  node: NodeSource,
  options: SandboxOptions & { readonly network?: string | undefined },
): Promise<MemberList> {
  const folder = options.network === undefined ? undefined : await readMemberFolder(options.network);
  const standing = await readStanding(clientFor(node), folder?.network, options);
  const { block, keeper, policyOwner, validators } = standing;
  const nodes = nodesOf(undefined, folder ?? { known: [] }, standing).filter(
    ({ address }) => folder === undefined || isCurrent(address, folder, standing),
  );
  const names = new Set([
    ...(folder?.network.organisations ?? []),
    ...[
      ...(policyOwner?.organisations ?? []),
      ...(keeper.kind === "consortium" ? keeper.organisations : []),
    ].map(({ name }) => name),
    ...nodes.map(memberOf),
  ]);
  const members = [...names].map((member): ListedMember => ({
    name: member,
    nodes: nodes
      .filter((one) => memberOf(one) === member)
      .map(({ name, address, role }) => ({
        ...{ name, address, role, isInFolder: folder && hasNode(folder.network, address) },
        seat: validators.includes(address) ? "validator" : isSeated(standing, address) ? "standby" : "none",
      })),
    accounts: policyOwner?.organisations.some(({ name }) => name === member)
      ? policyOwner.members
          .filter(({ organisation }) => organisation === member)
          .map(({ account, roles }) => ({ account, roles }))
      : undefined,
  }));
  const findings = [
    ...(folder ? [...againstFolder(nodes, folder, standing), ...(await inNodeFiles(folder))] : []),
    ...(keeper.kind === "consortium" ? inConsortium(keeper, standing) : []),
    ...(keeper.kind === "allowlist" ? await inAllowlist(keeper, folder, standing) : []),
  ];
  const hasDrift = findings.some(({ code }) => code === "MEMBERSHIP_DRIFT");
  return { block, keeper: keeper.kind, policyOwner: policyOwner?.address, members, hasDrift, findings };
}

function memberOf({ organisation, name }: MemberNode): string {
  return organisation ?? name;
}

function drift(problem: string, fix: string): Finding {
  return warning("MEMBERSHIP_DRIFT", { problem, fix });
}

function againstFolder(nodes: readonly MemberNode[], folder: MemberFolder, standing: Standing): Finding[] {
  const { network, former } = folder;
  const { policyOwner } = standing;
  const either = (admitted: string, retired: string): string =>
    `Run "quorate member admit ${admitted}" or "quorate member retire ${retired}"`;
  const findings: Finding[] = [];
  for (const node of nodes) {
    const { name, address, role, organisation } = node;
    const [isOnChain, described] = [
      isSeated(standing, address),
      network.nodes.find((one) => one.address === address),
    ];
    // A founder that is known only by its address is run elsewhere, and was never among the folder's nodes.
    const isRunElsewhere =
      network.genesisValidators.some((one) => one.address === address) &&
      (organisation === undefined || network.organisations.includes(organisation)) &&
      !former.some((one) => one.address === address) &&
      !existsSync(path.join(folder.path, nodePaths(name).folder));
    if (described && role === "validator" && !isOnChain)
      findings.push(drift(`${name} is a validator in the folder, and not on the chain`, either(name, name)));
    else if (isOnChain && !described && !isRunElsewhere)
      findings.push(
        drift(
          `${name} is a validator on the chain, and in no node's peers or permissions`,
          either("FILE", name),
        ),
      );
    else if (isOnChain && described && (role !== "validator" || described.organisation !== organisation)) {
      const problem = `The folder has ${name} as ${role === "validator" ? `a node of ${described.organisation ?? "nobody"}` : "no validator"}, and the chain as a validator of ${memberOf(node)}`;
      findings.push(drift(problem, 'Mend the network file, and run "quorate network create"'));
    }
  }
  if (policyOwner === undefined) return findings;

  const owners = policyOwner.organisations.map(({ name }) => name);
  for (const name of new Set([...owners, ...network.organisations])) {
    const own = nodes.filter((one) => one.organisation === name && one.role === "validator");
    const problem = !owners.includes(name)
      ? `${name} is in the folder, and has no say in the policy owner`
      : !network.organisations.includes(name)
        ? `${name} has a say in the policy owner, and is not in the folder`
        : own.length > 0 && !own.some(({ address }) => isSeated(standing, address))
          ? `${name} has no validator on the chain, and still has its say in the policy owner`
          : undefined;
    if (problem !== undefined) findings.push(drift(problem, either("FILE", name)));
  }
  for (const { account, organisation } of policyOwner.members) {
    if (network.permissions.accounts?.includes(account) === false)
      findings.push(
        drift(
          `${account} speaks for ${organisation}, and the nodes' permissions let it send nothing`,
          either("FILE", organisation),
        ),
      );
  }
  return findings;
}

/** The files themselves, which an edit, or Besu's own permissions API, can take away from the lock. */
async function inNodeFiles({ path: folder, network }: MemberFolder): Promise<Finding[]> {
  const keysIn = (texts: readonly { readonly text: string }[]): string[] =>
    texts.flatMap(({ text }) => /enode:\/\/([\da-f]{128})/i.exec(text)?.[1]?.toLowerCase() ?? []);
  const keyOf = ({ publicKey }: { readonly publicKey: string }): string => publicKey.slice(2);
  const own = network.nodes.map(keyOf);
  const fix = 'Mend its file, or delete it and run "quorate network create"';
  const { nodes } = await readNetworkFolder(folder, {});
  return nodes.flatMap(({ name, staticNodes = [], permissions }) => {
    const list = permissions.find(({ kind }) => kind === "nodes");
    const allowed = list && keysIn(list.settings.flatMap(({ items }) => items));
    const strangers = new Set(
      [...keysIn(staticNodes), ...(allowed ?? [])].filter((key) => !own.includes(key)),
    );
    const barred = network.nodes.filter(
      (node) => node.name !== name && allowed?.includes(keyOf(node)) === false,
    );
    return [
      ...[...strangers].map((key) =>
        drift(
          `The peers or permissions of ${name} have ${key.slice(0, 16)}…, which is no member's node`,
          fix,
        ),
      ),
      ...(barred.length > 0
        ? [drift(`The permissions of ${name} shut out ${formatList(barred.map((node) => node.name))}`, fix)]
        : []),
    ];
  });
}

function inConsortium(keeper: ConsortiumKeeper, { policyOwner }: Standing): Finding[] {
  const { pending } = keeper;
  const findings: Finding[] = [];
  if (pending) {
    const problem =
      pending.kind === "draft"
        ? "The validator contract has a draft that is not committed"
        : `A ${pending.kind} is pending, and counts from block ${formatNumber(pending.fromBlock)}`;
    findings.push(note("CHANGE_PENDING", { problem }));
  }
  if (policyOwner === undefined) return findings;
  for (const name of new Set(
    [...keeper.organisations, ...policyOwner.organisations].map((one) => one.name),
  )) {
    const fix = `Run "quorate member admit" with its public file, or "quorate member retire ${name}"`;
    const admin = keeper.organisations.find((one) => one.name === name)?.admin;
    const isAdmin = policyOwner.members.some(
      (one) => one.account === admin && one.organisation === name && one.roles.includes("admin"),
    );
    if (admin === undefined)
      findings.push(
        drift(`${name} has a say in the policy owner, and is not in the validator contract`, fix),
      );
    else if (!policyOwner.organisations.some((one) => one.name === name))
      findings.push(drift(`${name} is in the validator contract, and has no say in the policy owner`, fix));
    else if (admin !== ZERO_ADDRESS && !isAdmin)
      findings.push(
        drift(
          `${admin} may rotate the nodes of ${name}, and is not its admin in the policy owner`,
          `Run "quorate member admit ${name}"`,
        ),
      );
  }
  return findings;
}

async function inAllowlist(
  { view, accountOf }: AllowlistKeeper,
  folder: MemberFolder | undefined,
  { policyOwner }: Standing,
): Promise<Finding[]> {
  const idleCount = (await view.memberCount()) - accountOf.size;
  if (idleCount === 0) return [];
  const suspects = [...(folder?.known ?? []), ...(policyOwner?.members ?? [])].flatMap(
    ({ account }) => account ?? [],
  );
  const idle = (await view.membersAmong([...new Set(suspects)])).filter(
    (one) => ![...accountOf.values()].includes(one),
  );
  const problem = `The allowlist has ${countOf(idleCount, "account")} with a vote and no validator${idle.length > 0 ? `: ${formatList(idle)}` : ""}`;
  return [
    drift(problem, 'Finish the admission or the retirement. "quorate allowlist members" shows the accounts'),
  ];
}
