/** A chain's status in the terms of its folder: nodes by name, and a trial's stand-ins under the user's own addresses. */
import type { Address } from "../../base/address";
import { hasCode } from "../../base/errors";
import { createFinding, type Finding } from "../../base/findings";
import { type Name, nameOf, withNames } from "../../base/names";
import type { Allowlists } from "../../live/status/permissions";
import type { ChainStatus, NodeStatus, ValidatorStatus } from "../../live/status/report";
import { type ChainStatusOptions, ChainWatcher } from "../../live/status/watcher";
import { readNetworkFolder } from "../../network/read/folder";
import { allowedSendersOf } from "../../network/read/setups";
import type { StandIns } from "../stand-in/keys";
import { noNodeAnswers } from "./answering";
import type { NetworkSources } from "./sources";

export interface NamedStatus extends ChainStatus {
  readonly nodes: readonly (NodeStatus & Pick<Name, "organisation"> & { readonly rpcUrl?: string })[];
  readonly validators: readonly (ValidatorStatus & Partial<Name>)[];
  readonly isTrial?: boolean;
}

/** @param urls Default: those of `sources`. */
export async function networkStatus(
  sources: NetworkSources,
  urls: readonly string[],
  options: ChainStatusOptions,
): Promise<NamedStatus> {
  const { genesis, names, standIns } = sources;
  const own = sources.nodes.map(({ rpcUrl }) => rpcUrl);
  const asked = urls.length > 0 ? urls : own;
  return withNames({ ...names, shownAs: standIns.originalOf }, async () => {
    try {
      const allowlists = await allowlistsIn(sources);
      const watcher = await ChainWatcher.create(asked, {
        ...options,
        allowlists,
        genesis: options.genesis ?? genesis,
      });
      const status = await watcher.pollOnce();
      return withOriginals(inFolderTerms(status, sources), standIns);
    } catch (error) {
      throw hasCode(error, "RPC_UNREACHABLE") && asked.join() === own.join() ? noNodeAnswers(sources) : error;
    }
  });
}

async function allowlistsIn({ folder, names, standIns }: NetworkSources): Promise<Allowlists> {
  const { nodes } = await readNetworkFolder(folder, process.env);
  const lists = nodes.flatMap((node) => {
    const [address, senders] = [
      names.nodes.find(({ name }) => name === node.name)?.address,
      allowedSendersOf(node),
    ];
    return address && senders
      ? [[address, new Set([...senders].map((one) => standIns.of(one)))] as const]
      : [];
  });
  return new Map(lists);
}

function inFolderTerms(status: ChainStatus, { standIns, absences }: NetworkSources): NamedStatus {
  const nodes = status.nodes.map((node) => ({
    ...node,
    // Its own word comes first: a tunnel on that port may lead to another node.
    ...nameOf(node.address ?? node.name),
    rpcUrl: node.name,
  }));
  const placed = (finding: Finding): Finding => {
    const { severity, code, path } = finding;
    const node = nodes.find(({ rpcUrl }) => rpcUrl === path);
    const absence = node && code === "NODE_UNREACHABLE" ? absences.get(node.name) : undefined;
    return createFinding(severity, code, absence ?? finding, (node ?? nameOf(path))?.name ?? path);
  };
  return {
    ...status,
    isTrial: standIns.keys.size > 0,
    nodes,
    validators: status.validators.map((one) => ({ ...nameOf(one.address), ...one })),
    findings: status.findings.map(placed),
  };
}

/** The same data, with the user's own address in each field that holds a stand-in. */
function withOriginals<Value>(value: Value, standIns: StandIns): Value {
  if (typeof value === "string") return standIns.originalOf(value as Address) as Value;
  if (typeof value !== "object" || value === null) return value;
  const restore = (item: unknown): unknown => withOriginals(item, standIns);
  if (Array.isArray(value)) return value.map(restore) as Value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, restore(item)])) as Value;
}
