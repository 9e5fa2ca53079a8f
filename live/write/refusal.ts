/**
 * The errors with which a node says that it has not taken a transaction, and will not. After any other, such as a
 * time-out or a word about the nonce, it may have the transaction, or take it a moment later.
 */
import { option } from "../../base/terms";
import type { RpcRefusal } from "../rpc-client";

/** JSON-RPC's "method not found", and Besu's "method not enabled". */
const METHOD_UNAVAILABLE = [-32601, -32604];

/**
 * The way out, if the refusal is final. The patterns are the words of Besu, GoQuorum and Hardhat.
 * @param isReplacing Whether the transaction is meant to push a waiting one out. If not, that one may be this very call.
 */
export function fixForFinalRefusal(
  { reason, rpcCode }: RpcRefusal,
  isReplacing: boolean,
): string | undefined {
  const raisePrice = `Give a higher ${option("gasPriceWei")}`;
  if (METHOD_UNAVAILABLE.includes(rpcCode)) return "Use a node that takes transactions";
  if (/replacement.*underpriced/i.test(reason)) return isReplacing ? raisePrice : undefined;
  const fixes: readonly (readonly [RegExp, string])[] = [
    [
      /minimum gas price/i,
      `${raisePrice}. If gas is meant to be free, start every node with min-gas-price=0`,
    ],
    [/fee cap exceeded|exceeds the configured cap|gas price not 0/i, `Give a lower ${option("gasPriceWei")}`],
    [/underpriced|base ?fee|gas ?price.* too low/i, raisePrice],
    [
      /account not authorized|does not have permission/i,
      "Have the account put on the nodes' accounts-allowlist",
    ],
    [/upfront cost|(insufficient|enough) funds/i, "Fund the account"],
    [/intrinsic gas|gas limit/i, `Give another ${option("gasLimit")}`],
    [/larger than|oversized/i, "Make the transaction smaller, or raise the node's limit"],
    [/chain ?id|invalid (signature|sender)|transaction type/i, "Check the node's genesis"],
    [/plugin has marked/i, "Ask the node's operator which transactions it takes"],
  ];
  return fixes.find(([pattern]) => pattern.test(reason))?.[1];
}
