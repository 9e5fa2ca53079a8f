import { type EVM, EVMError, type ExecResult, type Message } from "@ethereumjs/evm";
import { Account, type Address as EvmAddress } from "@ethereumjs/util";

import { Interpreter, type RunState } from "./internals";
import { runCode, type Step, stepsOf } from "./stepping";

const NO_BYTES = new Uint8Array(0);

/** Has `evm` run the code of each call and creation through {@link runCode}. Change its opcodes before, not after. */
export function stepQuickly(evm: EVM): void {
  const steps = stepsOf(evm);
  evm["runInterpreter"] = (message) => runFrame(evm, steps, message);
}

async function runFrame(evm: EVM, steps: readonly Step[], message: Message): Promise<ExecResult> {
  const { gasPrice, origin } = evm["_tx"] as NonNullable<EVM["_tx"]>;
  const address = message.to as EvmAddress;
  const env: RunState["env"] = {
    address,
    caller: message.caller,
    callData: message.data,
    callValue: message.value,
    code: message.code as Uint8Array,
    isStatic: message.isStatic,
    isCreate: message.isCreate === true,
    depth: message.depth,
    gasPrice,
    origin,
    block: evm["_block"] as RunState["env"]["block"],
    contract: (await evm.stateManager.getAccount(address)) ?? new Account(),
    codeAddress: message.codeAddress,
    gasRefund: message.gasRefund,
    blobVersionedHashes: [],
    createdAddresses: message.createdAddresses,
  };
  const interpreter = new Interpreter(
    evm,
    evm.stateManager,
    evm.blockchain,
    env,
    message.gasLimit,
    evm.journal,
  );
  const [runState, result] = [interpreter["_runState"], interpreter._result];
  if (message.selfdestruct) result.selfdestruct = message.selfdestruct;
  result.createdAddresses = message.createdAddresses;
  runState.code = env.code;

  const exceptionError = await runCode(runState, steps);
  const keepsGas = exceptionError === undefined || exceptionError.error === EVMError.errorMessages.REVERT;
  return {
    runState,
    exceptionError,
    executionGasUsed: message.gasLimit - (keepsGas ? runState.gasLeft : 0n),
    gasRefund: runState.gasRefund,
    returnValue: result.returnValue ?? NO_BYTES,
    // The EVM drops these three if the frame has failed.
    logs: result.logs,
    selfdestruct: result.selfdestruct,
    createdAddresses: result.createdAddresses,
  };
}
