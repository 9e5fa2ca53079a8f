/** Why a call failed, for somebody who may have run its command before without learning how that ended. */
import { QuorateError } from "../../base/errors";
import { toQuantity } from "../../base/hex";
import { NodeError } from "../endpoint";
import { fetchCurrentHead, fetchNonce } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import { findReceiptOf } from "./fate";
import type { Message } from "./prepare";
import type { Receipt } from "./receipt";
import { RevertError, simulateCall } from "./revert";

/** For a call that failed its trial: says so if the sender's last transaction made this very call. */
export async function explainRevert(
  rpc: RpcClient,
  message: Message,
  description: string,
  error: RevertError,
): Promise<RevertError> {
  const findLast = async (): Promise<Receipt | undefined> => {
    const block = await fetchCurrentHead(rpc);
    const count = await fetchNonce(rpc, message.from, block);
    return count === 0 ? undefined : findReceiptOf(rpc, message, count - 1, block);
  };
  const last = await findLast().catch((other: unknown) => {
    if (!(other instanceof NodeError)) throw other;
  });
  if (!last?.succeeded) return error;
  const fix = `The sender's last transaction, ${last.transactionHash} in block ${last.blockNumber}, made this very call, so it may be done already`;
  return new RevertError(description, error.outcome, error.revertData, { cause: error.cause, fix });
}

/** For a transaction that failed in its block. */
export async function explainFailure(
  rpc: RpcClient,
  message: Message,
  call: Parameters<typeof simulateCall>[2],
  { blockNumber, transactionHash }: Receipt,
): Promise<QuorateError> {
  const why = await simulateCall(rpc, message, call, toQuantity(blockNumber)).then(
    () => "",
    (error: unknown) => (error instanceof RevertError ? ` Tried again there, it ${error.outcome}.` : ""),
  );
  const fact = `${call.description} passed its rehearsal, but failed in block ${blockNumber} (${transactionHash})`;
  return new QuorateError("TRANSACTION_REVERTED", {
    problem: `${fact}. Another transaction may have come first.${why}`,
  });
}
