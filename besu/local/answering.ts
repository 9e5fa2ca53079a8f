/** Which of a folder's nodes can be used now. */
import { hasCode, isRefusal, type QuorateError } from "../../base/errors";
import { formatList } from "../../base/format-list";
import { sentenceOf } from "../../base/words";
import { type EndpointOptions, NodeError } from "../../live/endpoint";
import { assertSameChain, type KnownChain } from "../../live/known-chain";
import { fetchHeadNumber } from "../../live/node-reads";
import { RpcClient } from "../../live/rpc-client";
import type { FolderNode, NetworkSources } from "./sources";

/** A node that hangs should not hold up the command while another answers. */
const FIRST_TRY_SECONDS = 2;
/** Blocks come while the nodes are asked. */
const MOST_BLOCKS_BEHIND = 2;

type Answer = { readonly node: FolderNode } & ({ readonly head: number } | { readonly error: QuorateError });

/**
 * The nodes that answer and are in sync, the most advanced first. Throws if there is none.
 * @param chain What a node must run to count: another network may be up on the same ports.
 */
export async function answeringNodes(
  sources: NetworkSources,
  chain: KnownChain | undefined,
  options: EndpointOptions,
): Promise<[FolderNode, ...FolderNode[]]> {
  const askAll = (timeoutSeconds: number | undefined): Promise<Answer[]> =>
    Promise.all(sources.nodes.map((node) => ask(node, chain, { ...options, timeoutSeconds })));
  const firstTry = Math.min(FIRST_TRY_SECONDS, options.timeoutSeconds ?? Infinity);
  let answers = await askAll(firstTry);
  const mayBeSlow = answers.some((one) => "error" in one && hasCode(one.error, "RPC_TIMEOUT"));
  if (mayBeSlow && firstTry !== options.timeoutSeconds && answers.every((one) => "error" in one))
    answers = await askAll(options.timeoutSeconds);

  const [best, ...others] = answers
    .filter((one) => "head" in one)
    .sort((a, b) => b.head - a.head || Number(b.node.role === "rpc") - Number(a.node.role === "rpc"));
  if (best) {
    const inSync = others.filter(({ head }) => best.head - head <= MOST_BLOCKS_BEHIND);
    return [best.node, ...inSync.map(({ node }) => node)];
  }
  const errors = answers.flatMap((one) => ("error" in one ? one.error : []));
  throw errors.find((error) => !hasCode(error, "RPC_UNREACHABLE")) ?? noNodeAnswers(sources);
}

export function noNodeAnswers({ nodes, advice, absences }: NetworkSources): NodeError {
  const [first = ""] = [...absences].map(([name, reason]) => `\n${sentenceOf({ ...reason, place: name })}`);
  const places = formatList(nodes.map(({ rpcUrl }) => rpcUrl));
  return new NodeError("RPC_UNREACHABLE", { problem: `No node answers at ${places}`, fix: advice + first });
}

async function ask(
  node: FolderNode,
  chain: KnownChain | undefined,
  options: EndpointOptions,
): Promise<Answer> {
  const rpc = new RpcClient(node.rpcUrl, options).withoutRetries();
  try {
    const [head] = await Promise.all([fetchHeadNumber(rpc), chain && assertSameChain(rpc, chain)]);
    return { node, head };
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return { node, error };
  }
}
