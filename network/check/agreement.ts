/** Settings that every node of a network must have alike, or that must suit its genesis. */
import { formatList } from "../../base/format-list";
import type { FolderNode } from "../read/hosts";
import type { Reading } from "../read/reading";
import type { Place } from "../read/text";
import type { Chain } from "./chains";
import { mayValidate } from "./roles";

/** With what follows if they differ. */
const GAS_OPTIONS = {
  "min-gas-price": "A transaction that one node takes is refused or left waiting by another",
  "min-priority-fee": "A transaction that one validator would mine is passed over by another",
  "tx-pool-min-gas-price": "A transaction that one node takes is dropped by another",
  "target-gas-limit":
    "Each proposer moves the block gas limit towards its own target, and one without a target never brings it back",
} as const;

export function checkAgreement(chain: Chain, reading: Reading): void {
  const { genesis, nodes } = chain;
  const { baseFee, chainId } = genesis?.config ?? {};

  for (const [name, outcome] of Object.entries(GAS_OPTIONS)) {
    // Under fixedBaseFee, min-gas-price is the base fee, which every node checks in every block.
    const isFatal = name === "min-gas-price" && baseFee === "fixed";
    const meant = name === "min-gas-price" && baseFee === "zero" ? "0" : undefined;
    const concerned = name === "target-gas-limit" ? nodes.filter((node) => mayValidate(node, chain)) : nodes;
    for (const { node, fact } of dissenters(name, concerned, undefined, meant)) {
      const words = {
        problem: `${fact} ${isFatal ? "With fixedBaseFee it is the base fee, so they refuse each other's blocks" : outcome}`,
        fix: "Give all the same",
      };
      reading.report("GAS_DIFFERS", placeOf(name, node), words, {
        node,
        severity: isFatal ? "error" : "warning",
      });
    }
  }
  checkBalanceRule(nodes, reading);
  for (const { node, fact } of dissenters("network-id", nodes, chainId?.toString())) {
    const words = {
      problem: `${fact} Nodes refuse a peer with another: give all the same, or leave it out so that it is the chain id`,
    };
    reading.report("NETWORK_ID_DIFFERS", placeOf("network-id", node), words, { node });
  }

  const charging = nodes.filter(({ settings }) => (settings.number("min-gas-price") ?? 0n) > 0n);
  const hasFreeNode = nodes.some(({ settings }) => settings.number("min-gas-price") === 0n);
  for (const node of baseFee === "zero" && !hasFreeNode ? charging : []) {
    const price = `${node.settings.text("min-gas-price") ?? ""}${node.settings.get("min-gas-price") ? "" : " by default"}`;
    const words = {
      problem: `The genesis has zeroBaseFee, but min-gas-price is ${price}, so free transactions are not mined`,
      fix: "For free gas, set it to 0 on every node",
    };
    reading.report("GAS_AGAINST_GENESIS", placeOf("min-gas-price", node), words, { node });
  }
  for (const node of nodes) checkAgainstGenesis(node, chain, reading);
}

function checkBalanceRule(nodes: readonly FolderNode[], reading: Reading): void {
  const name = "tx-pool-enable-balance-check";
  const lenient = nodes.filter(({ settings }) => settings.text(name)?.toLowerCase() === "false");
  const words = {
    problem: `${name} is on here, but off on ${formatList(lenient.map((node) => node.name))}. They treat a sender who cannot pay differently: give all the same`,
  };
  for (const node of lenient.length > 0 ? nodes : [])
    if (node.settings.isOn(name))
      reading.report("GAS_DIFFERS", placeOf(name, node), words, { node, severity: "warning" });
}

function checkAgainstGenesis(node: FolderNode, { genesis }: Chain, reading: Reading): void {
  const { settings, isCertain } = node;
  if (settings.isComplete && !settings.get("genesis-file") && !settings.get("network")) {
    const words = {
      problem: "The node is given no genesis-file, so it joins Ethereum Mainnet",
      fix: "Set it to the network's genesis",
    };
    reading.report("GENESIS_NOT_SET", placeOf("genesis-file", node), words, {
      node,
      severity: isCertain && genesis ? "error" : "warning",
    });
  }
  const engine = genesis?.config?.bft?.engine;
  const [right, wrong] = engine === "qbft" ? ["QBFT", "IBFT"] : ["IBFT", "QBFT"];
  for (const apis of engine ? [settings.items("rpc-http-api"), settings.items("rpc-ws-api")] : []) {
    const item = apis.some(({ text }) => text === right)
      ? undefined
      : apis.find(({ text }) => text === wrong);
    const words = {
      problem: `The ${wrong} API does nothing on this chain, so nobody can ask the node for its validators`,
      fix: `Use ${right}`,
    };
    if (item) reading.report("API_WRONG_ENGINE", item.place, words, { node });
  }
}

/** Where the option is, or else where it would go. */
export function placeOf(name: string, { settings, place }: FolderNode): Place {
  const file = settings.all.find(({ source }) => source === "file")?.place.file;
  return settings.get(name)?.place ?? (file === undefined ? place : { file, line: 1 });
}

/**
 * The nodes that differ from most.
 * @param fallback What an option without a default comes to.
 * @param meant The value that counts as right however few have it.
 */
function dissenters(
  name: string,
  nodes: readonly FolderNode[],
  fallback?: string,
  meant?: string,
): { node: FolderNode; fact: string }[] {
  const byValue = new Map<string, FolderNode[]>();
  for (const node of nodes) {
    const { settings } = node;
    const isUnset = settings.isComplete && !settings.get(name);
    const value =
      settings.number(name)?.toString() ??
      (isUnset && !name.startsWith("min-") ? (name === "network-id" ? fallback : "not set") : undefined);
    if (value !== undefined) byValue.set(value, [...(byValue.get(value) ?? []), node]);
  }
  const rank = ([value, group]: [string, FolderNode[]]): number =>
    value === meant ? Infinity : group.length;
  const [most, ...rest] = [...byValue].sort((a, b) => rank(b) - rank(a));
  if (most === undefined) return [];
  const theirs = `${most[0]} on ${formatList(most[1].map((node) => node.name))}`;
  return rest.flatMap(([value, group]) =>
    group.map((node) => ({
      node,
      fact: `${name} is ${value}${node.settings.get(name) || value === "not set" ? "" : " by default"} here, but ${theirs}.`,
    })),
  );
}
