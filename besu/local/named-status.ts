/** A chain's status in the terms of its folder: nodes by name, and a trial's stand-ins under the user's own addresses. */
import type { Address } from "../../base/address";
import { createFinding, type Finding } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { mapWords, sentenceOf } from "../../base/words";
import { NodeError } from "../../live/endpoint";
import type { ChainStatus, NodeStatus, ValidatorStatus } from "../../live/status/report";
import { chainStatus, type StatusOptions } from "../../live/status/watcher";
import type { NetworkSources } from "./sources";

export interface NamedStatus extends ChainStatus {
  readonly nodes: readonly (NodeStatus & { readonly rpcUrl?: string })[];
  readonly validators: readonly (ValidatorStatus & { readonly name?: string | undefined })[];
  readonly isTrial?: boolean;
}

/** @param urls Default: those of `sources`. */
export async function networkStatus(
  sources: NetworkSources,
  urls: readonly string[],
  options: StatusOptions,
): Promise<NamedStatus> {
  const { nodes, genesis, advice, absences } = sources;
  const asked = urls.length > 0 ? urls : nodes.map(({ rpcUrl }) => rpcUrl);
  try {
    return withNames(await chainStatus(asked, { ...options, genesis: options.genesis ?? genesis }), sources);
  } catch (error) {
    if (!(error instanceof NodeError) || error.code !== "RPC_UNREACHABLE" || urls.length > 0) throw error;
    const [first] = [...absences].map(([name, reason]) => `\n${sentenceOf({ ...reason, place: name })}`);
    const places = formatList(asked);
    const words = { problem: `No node answers at ${places}`, fix: `${advice}${first ?? ""}` };
    throw new NodeError(error.code, words);
  }
}

function withNames(status: ChainStatus, sources: NetworkSources): NamedStatus {
  const { names, standIns, absences } = sources;
  const nameOf = (address: Address | undefined): string | undefined =>
    address && names.get(standIns.originalOf(address));
  const nodes = status.nodes.map((node) => ({
    ...node,
    // Its own word comes first: a tunnel on that port may lead to another node.
    name:
      nameOf(node.address) ??
      (node.address ? undefined : sources.nodes.find(({ rpcUrl }) => rpcUrl === node.name)?.name) ??
      node.name,
    rpcUrl: node.name,
    address: node.address && standIns.originalOf(node.address),
  }));
  const named = (finding: Finding): Finding => {
    const { severity, code, path } = finding;
    const own = standIns.restoreIn(path);
    const place = nodes.find(({ rpcUrl }) => rpcUrl === path)?.name ?? names.get(own as Address) ?? own;
    const withName = (text: string, [address, name]: [Address, string]): string =>
      text.replaceAll(address, `${name} (${address})`);
    const absence = code === "NODE_UNREACHABLE" ? absences.get(place) : undefined;
    const words =
      absence ?? mapWords(finding, (text) => [...names].reduce(withName, standIns.restoreIn(text)));
    return createFinding(severity, code, words, place);
  };
  return {
    ...status,
    isTrial: standIns.keys.size > 0,
    nodes,
    validators: status.validators.map((one) => ({
      name: nameOf(one.address),
      ...one,
      address: standIns.originalOf(one.address),
    })),
    stall: status.stall && { ...status.stall, suspects: status.stall.suspects.map(standIns.originalOf) },
    findings: status.findings.map(named),
  };
}
