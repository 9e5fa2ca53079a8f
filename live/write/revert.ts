import { QuorateError } from "../../base/errors";
import { type Hex, isHex } from "../../base/hex";
import { describeFailure, isCustomError } from "../../evm/failure";
import { CustomErrors } from "../../simulator/custom-errors";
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
    readonly revertData: Hex | undefined,
    options?: ErrorOptions,
  ) {
    super(
      "WOULD_REVERT",
      {
        problem: `${description} would fail, so it was not sent. When it was tried, it ${outcome}`,
      },
      options,
    );
  }
}

/** What the call returns. Throws a {@link RevertError} if it fails. */
export async function simulateCall(
  rpc: RpcClient,
  message: Message,
  { description, abi = [] }: { readonly description: string; readonly abi?: readonly object[] | undefined },
  block = "pending",
): Promise<Hex> {
  try {
    const output = await rpc.call("eth_call", messageJson(message), block);
    if (!isHex(output)) throw rpc.badAnswer("eth_call");
    return output;
  } catch (error) {
    if (!(error instanceof RpcRefusal)) throw error;
    const { revertData, reason } = error;
    if (revertData === undefined && !EVM_FAILURE.test(reason)) throw error;
    // Hardhat gives empty data for any halt too, so there the node's own words say more.
    if (revertData === undefined || revertData === "0x")
      throw new RevertError(description, `failed with ${reason}`, revertData, { cause: error });
    const errors = new CustomErrors(() => Promise.resolve(abi));
    const named = isCustomError(revertData) ? await errors.describe(revertData) : undefined;
    // The fork only serves to explain a missing opcode, of which a node says nothing.
    throw new RevertError(
      description,
      describeFailure({ reason: "revert", missingOpcode: undefined }, revertData, "frontier", named),
      revertData,
    );
  }
}
