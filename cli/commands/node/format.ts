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

/** The URL comes last, so that it is on the screen, and so that a script that waits for it has all the rest. */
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
  ];
}
