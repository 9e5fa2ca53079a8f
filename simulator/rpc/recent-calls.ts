import { bytesToHex } from "../../base/hex";
import type { Execution } from "../../evm/execution";
import type { WorldState } from "../../evm/world-state";
import type { BlockPlan } from "../block";
import type { TransactionRequest } from "./transaction-request";

const MAX_ANSWERS = 256;
const MAX_DIGITS = 2 ** 16;

/** The outcomes of calls on the block and state that were last asked about. Neither ever changes, so nor do they. */
export class RecentCalls {
  private block: BlockPlan | undefined;
  private state: WorldState | undefined;
  private answers = new Map<string, Execution>();

  async answer(
    request: TransactionRequest,
    { block, state }: { readonly block: BlockPlan; readonly state: WorldState },
    run: () => Promise<Execution>,
  ): Promise<Execution> {
    if (request.accessList ?? request.authorizationList) return run();
    if (block !== this.block || state !== this.state || this.answers.size >= MAX_ANSWERS) {
      this.block = block;
      this.state = state;
      this.answers = new Map();
    }
    // Taken now, because a server may turn to another block while this call runs.
    const { answers } = this;
    const { type, from, to, nonce, gasLimit, maxFeePerGas, maxPriorityFeePerGas, value, data } = request;
    const terms = [type, from, to, nonce, gasLimit, maxFeePerGas, maxPriorityFeePerGas, value];
    const key = terms.join() + bytesToHex(data);
    const execution = answers.get(key) ?? (await run());
    if (key.length + execution.output.length <= MAX_DIGITS) answers.set(key, execution);
    return execution;
  }
}
