import { QuorateError } from "../../base/errors";
import { type Hex, isHex, toQuantity } from "../../base/hex";
import { describeFailure, isCustomError } from "../../evm/failure";
import { CustomErrors } from "../../simulator/custom-errors";
import { fetchCurrentHead, fetchNonce } from "../node-reads";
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
    options: ErrorOptions & { readonly fix?: string } = {},
  ) {
    super(
      "WOULD_REVERT",
      {
        problem: `${description} would fail, so it was not sent. When it was tried, it ${outcome}`,
        fix: options.fix,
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

/**
 * {@link simulateCall} for the next block, on state that is no older than any block seen so far. Only "pending" has
 * the next block's number and time, but it may be answered by a node that is behind. So it is set against the head.
 */
export async function simulateNextCall(
  rpc: RpcClient,
  message: Message,
  call: Parameters<typeof simulateCall>[2],
): Promise<Hex> {
  const outcomeAt = (block: string): Promise<Hex | RevertError> =>
    simulateCall(rpc, message, call, block).catch((error: unknown) => {
      if (error instanceof RevertError) return error;
      throw error;
    });
  const { atHead, next, isBusy } = await rpc.lag.outwait(
    async () => {
      const head = await fetchCurrentHead(rpc);
      const outcomes = await Promise.all([outcomeAt(toQuantity(head)), outcomeAt("pending")]);
      const agree = typeof outcomes[0] === typeof outcomes[1];
      // Some clients run "pending" after their pool, where an earlier try of this very call may wait.
      const hasWaiting =
        !agree &&
        (await fetchNonce(rpc, message.from, "pending")) > (await fetchNonce(rpc, message.from, head));
      return { atHead: outcomes[0], next: outcomes[1], agree, isBusy: hasWaiting };
    },
    ({ agree, isBusy }) => agree || isBusy,
  );
  const outcome = isBusy ? atHead : next;
  if (outcome instanceof RevertError) throw outcome;
  return outcome;
}
