import { QuorateError } from "../../base/errors";
import { type Hex, isHex } from "../../base/hex";
import { type RpcClient, RpcRefusal } from "../rpc-client";
import { type Message, messageJson } from "./prepare";

/** How Besu, GoQuorum and Hardhat say that the EVM gave up. */
const EVM_FAILURE = /revert|exception|out of gas|opcode|too large|exceeds (allowance|max)/i;

/** The node says that a call fails. */
export class RevertError extends QuorateError {
  override readonly name = "RevertError";

  /** @param outcome What follows "It": "reverted with reason string 'no'". */
  constructor(
    description: string,
    readonly outcome: string,
  ) {
    super("WOULD_REVERT", `${description} would fail, so it was not sent. When it was tried, it ${outcome}.`);
  }
}

/** What the call returns. Throws a {@link RevertError} if it fails. */
export async function simulateCall(
  rpc: RpcClient,
  message: Message,
  { description }: { readonly description: string; readonly abi?: readonly object[] | undefined },
  block = "pending",
): Promise<Hex> {
  try {
    const output = await rpc.call("eth_call", messageJson(message), block);
    if (!isHex(output)) throw rpc.badAnswer("eth_call");
    return output;
  } catch (error) {
    if (!(error instanceof RpcRefusal) || !EVM_FAILURE.test(error.reason)) throw error;
    throw new RevertError(description, `failed with ${error.reason}`);
  }
}
