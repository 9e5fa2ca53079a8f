/** Peers and permissions: the network file is edited, and the folder is written from it as `network create` would. */
import { existsSync } from "node:fs";
import { mkdir, rm } from "node:fs/promises";
import path from "node:path";

import type { Code } from "../../base/codes/all";
import { InputError } from "../../base/errors";
import { formatList } from "../../base/format-list";
import { option } from "../../base/terms";
import { writeFileSafely } from "../../base/write-file";
import { recoverFolder } from "../../base/write-folder";
import { readText } from "../../input/read-text";
import { parseYaml } from "../../input/yaml";
import { type NetworkPlan, planNetwork } from "../../network/create/create";
import { kindOfFile } from "../../network/describe/kind";
import { isOrganisationFile } from "../../network/describe/parts";
import {
  type CheckedDescription,
  checkNetworkDescription,
  readNetworkDescription,
} from "../../network/describe/read";
import { DESCRIPTION_FILE } from "../../network/layout";
import type { Network } from "../../network/model";
import { ORGANISATION_PATHS, type PublicOrganisation } from "../../network/org/organisation";
import { formatPublicFile, readOrganisation } from "../../network/org/public-file";
import { hasNode, type MemberNode, MEMBERS_FOLDER, recordFormer } from "./folder";
import { editNetworkFile } from "./network-file";
import { withScratchFile } from "./scratch";
import { type MemberPause, report, type Situation, type Step } from "./step";

interface FolderEdit {
  readonly added: readonly MemberNode[];
  readonly removed: readonly MemberNode[];
  /** Whether the organisation itself goes. */
  readonly isRetired: boolean;
}

/** The rest of what `network create` says is about steps that are being taken here, or was said when the folder was made. */
const PASSED_ON: readonly Code[] = ["EDIT_SET_ASIDE", "EDIT_KEPT", "NODE_REMOVED", "RESTART_NEEDED"];

/** Lets the newcomers' nodes and accounts in. It comes first, since a validator must be in sync before it counts. */
export function openingStep(situation: Situation): Step | undefined {
  const { goal, folder, standing } = situation;
  const { file, name, action } = goal;
  if (file === undefined) return undefined;
  const { network } = folder;
  const added = goal.joining.filter(({ address }) => !hasNode(network, address));
  const allowed = network.permissions.accounts;
  const barred =
    action === "admit" ? file.members.filter(({ account }) => allowed?.includes(account) === false) : [];
  if (added.length + barred.length === 0 && network.organisations.includes(name)) return undefined;

  const changes = [
    `Add ${formatList(added.map((node) => node.name)) || `the accounts of ${name}`} to every node's peers and permissions`,
  ];
  const step = folderStep(situation, { added, removed: [], isRetired: false }, changes);
  const isRunning = added.every(({ address }) => standing.validators.includes(address));
  const pause: MemberPause = {
    needs: "operator",
    who: [],
    message:
      `Send ${folder.path} to every member. Each restarts its nodes, one at a time, so that they take the new peers and permissions.` +
      (isRunning ? "" : ` ${name} puts its keys in, starts its nodes, and lets them catch up.`),
    commands: isRunning ? [] : [["quorate", "org", "install", name, folder.path]],
  };
  return { ...step, perform: async () => (await step.perform()) ?? pause };
}

/** Shuts the leavers out. It comes last, since the chain needs a validator for as long as it counts it. */
export function closingStep(situation: Situation): Step | undefined {
  const { goal, folder, standing } = situation;
  const { keeper } = standing;
  const isSwap =
    goal.action === "rotate" &&
    keeper.kind === "consortium" &&
    [...goal.leaving, ...goal.joining].every((node) =>
      keeper.nodes.some(({ address }) => address === node.address),
    ) &&
    !goal.joining.concat(goal.leaving).every(({ address }) => standing.validators.includes(address));
  if (goal.gone === undefined || isSwap) return undefined;
  const { gone, name } = goal;
  const removed = goal.leaving.filter(({ address }) => hasNode(folder.network, address));
  const isRetired = goal.isWhole && folder.network.organisations.includes(name);
  const isRecorded = folder.former.some((one) => one.name === gone.name && one.address === gone.address);
  if (removed.length > 0 || isRetired) {
    const changes = [
      `Take ${formatList(removed.map((node) => node.name)) || name} out of every node's peers and permissions`,
    ];
    return folderStep(situation, { added: [], removed, isRetired }, changes);
  }
  if (isRecorded) return undefined;
  return {
    ...{ place: "folder", changes: [`Record that ${gone.name} has left`] },
    rehearse: () => Promise.resolve(undefined),
    perform: () => recordFormer(folder, gone).then(() => undefined),
  };
}

function folderStep(situation: Situation, edit: FolderEdit, changes: readonly string[]): Step {
  const { options, folder } = situation;
  const usual = [folder.path, path.join(folder.path, "..")].map((place) =>
    path.join(place, DESCRIPTION_FILE),
  );
  const file = options.file ?? usual.find((one) => existsSync(one));
  let prepared: Promise<() => Promise<void>> | undefined;
  const prepareOnce = (source: string): Promise<() => Promise<void>> =>
    (prepared ??= prepare(situation, source, edit));
  return {
    ...{ place: "folder", changes },
    async rehearse() {
      if (file !== undefined) await prepareOnce(file);
      return undefined;
    },
    async perform() {
      if (file !== undefined) return (await prepareOnce(file))().then(() => undefined);
      const message = `Peers and permissions follow from the network file that ${folder.path} was made from, and there is no ${DESCRIPTION_FILE} in or beside it. Whoever has that file goes on. If it was made from public files alone, list those in one, under "organisations".`;
      return { needs: "network-file", who: [], message, commands: [] };
    },
  };
}

/** Decides and checks everything, and resolves to the writing of it. */
async function prepare(situation: Situation, file: string, edit: FolderEdit): Promise<() => Promise<void>> {
  const { options, folder, goal } = situation;
  recoverFolder(folder.path);
  const [{ text }, checked] = [await readText(file), await readNetworkDescription(file)];
  const listed = await listedFileOf(goal.organisation, checked);
  const source = edit.isRetired
    ? undefined
    : edit.added.length > 0 || !edit.removed[0]
      ? goal.file
      : listed?.content;
  const content = source && formatPublicFile(asTheNetworkHasIt(source, listed?.content, situation, edit));
  const name = ORGANISATION_PATHS.publicFile(goal.organisation ?? goal.name);
  const copy = path.join(folder.path, MEMBERS_FOLDER, name);
  const isCopy = (other: string | undefined): boolean =>
    other !== undefined && path.resolve(other) === path.resolve(copy);

  const edited = await editNetworkFile(file, text, checked, {
    oldFile: listed?.file,
    newFile: content && (isCopy(listed?.file) ? listed?.file : copy),
    organisation: edit.isRetired ? goal.name : undefined,
    nodes: edit.removed.map((node) => node.name),
  });
  const { value, lineOf } = parseYaml(edited, file);
  const after = checkNetworkDescription(value, (at) => `${file}:${lineOf(at)}`, path.dirname(file));
  const plan = await withScratchFile(name, content ?? "", (scratch): Promise<NetworkPlan> => {
    const organisations = after.description.organisations?.map((one) =>
      typeof one === "string" && isCopy(one) ? scratch : one,
    );
    const description = { ...after.description, organisations };
    return planNetwork({ out: folder.path, force: options.force }, { checked: { ...after, description } });
  });
  assertOnlyThis(file, folder.network, plan.created.network, edit);

  // The lock goes last: until it has changed, the next run makes these same edits again.
  return async () => {
    await mkdir(path.dirname(copy), { recursive: true });
    if (content !== undefined) await writeFileSafely(copy, content, { overwrite: true });
    if (edited !== text) await writeFileSafely(file, edited, { overwrite: true });
    if (goal.gone && edit.added.length === 0) await recordFormer(folder, goal.gone);
    await plan.write();
    if (edit.isRetired) await rm(copy, { force: true });
    report(
      options,
      plan.created.findings.filter(({ code }) => PASSED_ON.includes(code)),
    );
  };
}

async function listedFileOf(
  organisation: string | undefined,
  { description }: CheckedDescription,
): Promise<{ file: string; content: PublicOrganisation } | undefined> {
  for (const file of description.organisations ?? []) {
    if (typeof file !== "string" || !isOrganisationFile(file) || (await kindOfFile(file)) !== "organisation")
      continue;
    const content = await readOrganisation(file);
    if (content.name === organisation) return { file, content };
  }
  return undefined;
}

/** An organisation's own file keeps every key that it ever made. The network's copy has the nodes that are in it. */
function asTheNetworkHasIt(
  source: PublicOrganisation,
  listed: PublicOrganisation | undefined,
  { folder: { network }, standing: { keeper }, goal }: Situation,
  { added, removed }: FolderEdit,
): PublicOrganisation {
  const isAmong = (
    some: readonly { readonly address: string }[],
    node: { readonly address: string },
  ): boolean => some.some(({ address }) => address === node.address);
  const all = [...source.nodes, ...(listed?.nodes ?? []).filter((node) => !isAmong(source.nodes, node))];
  const nodes = all
    .filter((node) => isAmong(added, node) || (isAmong(network.nodes, node) && !isAmong(removed, node)))
    .map((node) => {
      if (node.role !== "validator") return node;
      const account =
        (keeper.kind === "allowlist" ? keeper.accountOf.get(node.address) : undefined) ?? node.account;
      const runner = network.nodes.find((one) => one.account === account && one.address !== node.address);
      // Two nodes cannot share an account, so a successor takes its own over only when the old node goes.
      const isFree = runner === undefined || isAmong(removed, runner);
      const joinsLater = isAmong(network.genesisValidators, node) ? undefined : (true as const);
      return { ...node, account: isFree ? account : node.account, joinsLater };
    });
  // Accounts and policies change by admission alone, which also puts them to the policy owner.
  return { ...(goal.action === "admit" ? source : (listed ?? source)), nodes };
}

/** A network file that is out of date, or another network's, would take other members' nodes with it. */
function assertOnlyThis(file: string, before: Network, after: Network, { added, removed }: FolderEdit): void {
  const isMeant = (node: { readonly address: string }): boolean =>
    [...added, ...removed].some(({ address }) => address === node.address);
  const lacking = (some: Network, other: Network): MemberNode[] =>
    some.nodes.filter((node) => !isMeant(node) && !other.nodes.some(({ enode }) => enode === node.enode));
  const astray = [
    ...[...lacking(before, after), ...lacking(after, before)],
    ...added.filter(({ address }) => !hasNode(after, address)),
    ...removed.filter(({ address }) => hasNode(after, address)),
  ];
  if (astray.length === 0) return;
  throw new InputError("CONFLICTING_OPTIONS", {
    place: file,
    problem: `With this change it would not give ${formatList([...new Set(astray.map(({ name }) => name))])} the right place in the folder, so nothing was written`,
    fix: `Give the folder's own network file with ${option("file")}, or edit this one and run "quorate network create" first`,
  });
}
