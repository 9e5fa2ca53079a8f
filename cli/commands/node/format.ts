import { checksumAddress } from "../../../base/address";
import { printable } from "../../../base/errors";
import { formatWei } from "../../../input/units";
import type { RunningNode } from "../../../server/node/node";
import { formatFields } from "../../output";

const MINING = {
  auto: "one for each transaction",
  period: "on the genesis's period, from the transaction pool",
  manual: "on evm_mine",
};

/** The URLs come last, so that they are on the screen, and the main one first among them, for scripts that wait for it. */
export function formatNode(node: RunningNode, operationsUrl: string | undefined): string[] {
  const { accounts, mining } = node;
  const width = Math.max(...accounts.map(({ balanceWei }) => formatWei(balanceWei).length));
  const rows = accounts.map(({ address, balanceWei, privateKey = "" }) =>
    `  ${checksumAddress(address)}  ${formatWei(balanceWei).padStart(width)}  ${privateKey}`.trimEnd(),
  );
  const hasKeys = accounts.some(({ privateKey }) => privateKey !== undefined);
  const heading = hasKeys
    ? "Accounts. Everybody knows these keys: never give them anything of value."
    : "Accounts";
  const nodes = formatFields(
    node.nodes.map(({ name, address, host, organisation }) => [
      `  ${printable(name)}`,
      printable([checksumAddress(address), host, organisation].filter(Boolean).join("  ")),
    ]),
  );
  const endpoints = formatFields(
    node.nodes.flatMap(({ name, rpcUrl }) =>
      rpcUrl === undefined ? [] : [[`  ${printable(name)}`, rpcUrl] as const],
    ),
  );
  return [
    ...(nodes.length > 0 ? ["Nodes", ...nodes, ""] : []),
    ...(rows.length > 0 ? [heading, ...rows, ""] : []),
    ...formatFields([
      ["Chain id", node.chainId.toString()],
      ["Genesis", node.genesisHash],
      ["Head", `block ${node.blockNumber}`],
      [
        "Blocks",
        typeof mining === "number" ? `every ${mining} s, from the transaction pool` : MINING[mining],
      ],
    ]),
    "",
    `Listening on ${node.url} and ${node.wsUrl}`,
    ...(operationsUrl === undefined ? [] : [`Health and metrics are on ${operationsUrl}`]),
    ...(endpoints.length > 0 ? ["Each node answers for itself, as Besu does:", ...endpoints] : []),
  ];
}
