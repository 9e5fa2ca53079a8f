import { type EVM, EVMError, type ExecResult, type Message } from "@ethereumjs/evm";
import { type Address as EvmAddress, createAccount } from "@ethereumjs/util";

import { Interpreter, type RunState } from "./internals";
import { runCode, type OpcodeStep, stepsOf } from "./stepping";

const NO_BYTES = new Uint8Array(0);

/** Has `evm` run the code of each call and creation through {@link runCode}. Change its opcodes before, not after. */
export function stepQuickly(evm: EVM): void {
  const steps = stepsOf(evm);
  const executeCall = evm["_executeCall"].bind(evm);
  evm["runInterpreter"] = (message) => runFrame(evm, steps, message);

  // A call to code that moves no value changes neither account, so it need not fetch and store both.
  evm["_executeCall"] = async (message) => {
    if (message.value > 0n) return executeCall(message);
    await evm["_loadCode"](message);
    if (message.isCompiled || message.code?.length === 0) return executeCall(message);
    const execResult = await runFrame(evm, steps, message);
    if (message.depth === 0) evm.transientStorage.clear();
    return { execResult };
  };
}

async function runFrame(evm: EVM, steps: readonly OpcodeStep[], message: Message): Promise<ExecResult> {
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
    contract: (await evm.stateManager.getAccount(address)) ?? createAccount({}),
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
