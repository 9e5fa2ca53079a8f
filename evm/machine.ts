import type { Common } from "@ethereumjs/common";
import {
  createEVM,
  type EVM,
  EVMError,
  type EVMMockBlockchainInterface,
  type EVMResult,
  type Message,
} from "@ethereumjs/evm";

import { QuorateError } from "../base/errors";
import { bytesToHex, hexToBytes } from "../base/hex";
import { type Fork, includesFork } from "../consensus/forks";
import { viewOfBlock } from "./block-view";
import { createCommon } from "./common";
import type { BlockContext, EvmRules, Execution, Failure, SystemCall } from "./execution";
import { stepQuickly } from "./frames";
import { Journal } from "./journal";
import { opcodeMissingIn } from "./opcodes";
import type { HostedCode } from "./precompile/frame";
import { hostPrecompiles } from "./precompile/host";
import type { ReadSet } from "./read-set";
import { type Engine, settle, type Settled, settleSystemCall } from "./settlement";
import { WorldStateManager } from "./state-manager";
import { gasTermsOf, type Transaction } from "./transaction";
import { quickenWordOpcodes } from "./word-opcodes";
import type { WorldState } from "./world-state";

export interface MachineOptions {
  readonly precompiles?: readonly HostedCode[];
  /** Told of a transaction that could not be run to any end, before the error is thrown. */
  readonly onFault?: (transaction: Transaction) => void;
}

export interface RunOptions {
  /** Filled with what the code reads. The fee payments around it are left out. */
  readonly reads?: ReadSet;
  readonly reportAccessList?: boolean;
}

/** "console.log" in ASCII. Hardhat's console.sol calls this empty account. */
const CONSOLE_ADDRESS = "0x000000000000000000636f6e736f6c652e6c6f67";
const DELEGATION_MARK = 0xef;

type Outcome = readonly [result: Settled, intrinsicGas: bigint];

/** What is known of the transaction that is running. */
interface Run {
  readonly block: BlockContext;
  readonly reads: ReadSet | undefined;
  readonly consoleCalls: Uint8Array[];
  openFrames: number;
  missingOpcode: Failure["missingOpcode"];
}

/** EthereumJS set up for one chain. It keeps no state between runs, and runs one transaction at a time. */
export class Machine {
  private readonly stateManager = new WorldStateManager();
  private readonly commons = new Map<Fork, Common>();
  private readonly engines = new Map<Fork, Engine>();
  private readonly blockView = viewOfBlock(() => this.readBlock());
  private current: Run | undefined;
  private adjustEvm: ((evm: EVM) => void) | undefined;

  constructor(
    private readonly rules: EvmRules,
    private readonly options: MachineOptions = {},
  ) {}

  /** @internal What transactions for `fork` are built with. */
  common(fork: Fork): Common {
    let common = this.commons.get(fork);
    if (common === undefined) this.commons.set(fork, (common = createCommon(this.rules, fork)));
    return common;
  }

  /** @internal Has `adjust` change each EVM before it first runs. Those that were made already are dropped. */
  adjustEvms(adjust: (evm: EVM) => void): void {
    this.adjustEvm = adjust;
    this.engines.clear();
  }

  /** Runs a transaction whose sender can pay for it. Its nonce and its fit in the block are the caller's to check. */
  async run(
    state: WorldState,
    block: BlockContext,
    transaction: Transaction,
    options: RunOptions = {},
  ): Promise<Execution> {
    if (this.current !== undefined) throw new Error("A machine runs one transaction at a time.");
    const attempt = (): Promise<Execution> =>
      this.attempt(state, block, options.reads, (engine) =>
        this.runTransaction(engine, transaction, options),
      );
    try {
      return await (state.remote?.complete(attempt) ?? attempt());
    } catch (error) {
      this.options.onFault?.(transaction);
      throw explainException(error);
    }
  }

  /** Runs a call that the protocol makes: it has no nonce, pays nothing and counts towards no block. */
  runSystemCall(state: WorldState, block: BlockContext, call: SystemCall): Promise<Execution> {
    const attempt = (): Promise<Execution> =>
      this.attempt(state, block, undefined, async (engine) => [
        await settleSystemCall(engine, call, this.blockView),
        0n,
      ]);
    return state.remote?.complete(attempt) ?? attempt();
  }

  private async runTransaction(
    engine: Engine,
    transaction: Transaction,
    { reportAccessList }: RunOptions,
  ): Promise<Outcome> {
    // A pooled transaction may have been made before the fork that it runs under.
    Object.assign(transaction.body, { common: engine.evm.common });
    const result = await (reportAccessList || "authorizationList" in transaction.body
      ? this.runOnVm(engine.evm, transaction, reportAccessList)
      : settle(engine, transaction, this.running.block, this.blockView));
    return [result, gasTermsOf(transaction).intrinsicGas];
  }

  private async attempt(
    state: WorldState,
    block: BlockContext,
    reads: ReadSet | undefined,
    work: (engine: Engine) => Promise<Outcome>,
  ): Promise<Execution> {
    const run: Run = { block, reads, consoleCalls: [], openFrames: 0, missingOpcode: undefined };
    this.current = run;
    try {
      const engine = this.engines.get(block.fork) ?? (await this.createEngine(block.fork));
      this.stateManager.begin(state);
      const [result, intrinsicGas] = await work(engine);
      return describe(result, intrinsicGas, this.stateManager.state, run);
    } catch (error) {
      // An exception from inside a call leaves the EVM's journal half-way.
      this.engines.delete(block.fork);
      throw error;
    } finally {
      this.current = undefined;
    }
  }

  /** The long way, for what {@link settle} leaves out. */
  private async runOnVm(evm: EVM, transaction: Transaction, reportAccessList?: boolean): Promise<Settled> {
    const { createVM, runTx } = await import("@ethereumjs/vm");
    const { from, body, isImpersonated } = transaction;
    const { stateManager } = this;
    if (isImpersonated && stateManager.state.account(from).code.bytes[0] !== DELEGATION_MARK)
      stateManager.disguised = from;
    const vm = await createVM({ common: evm.common, stateManager, blockchain: evm.blockchain, evm });
    return runTx(vm, {
      tx: body,
      block: this.blockView,
      reportAccessList,
      skipNonce: true,
      skipBlockGasLimitValidation: true,
      skipHardForkValidation: true,
    });
  }

  private async createEngine(fork: Fork): Promise<Engine> {
    const blockchain: EVMMockBlockchainInterface = {
      getBlock: (number) =>
        Promise.resolve({ hash: () => hexToBytes(this.running.block.ancestorHash(number)) }),
      putBlock: () => Promise.resolve(),
      shallowCopy: () => blockchain,
    };
    const { stateManager } = this;
    const evm = await createEVM({ common: this.common(fork), stateManager, blockchain });
    const journal = new Journal(stateManager, evm.precompiles, includesFork(fork, "spuriousDragon"));
    Object.assign(evm, { journal });
    quickenWordOpcodes(evm, stateManager, journal);
    evm.events.on("beforeMessage", (message) => this.enter(message));
    evm.events.on("afterMessage", (result) => this.leave(result));
    hostPrecompiles(evm, this.options.precompiles ?? [], () => this.readBlock());
    this.adjustEvm?.(evm);
    stepQuickly(evm);
    const engine = { evm, journal, stateManager };
    this.engines.set(fork, engine);
    return engine;
  }

  private get running(): Run {
    if (this.current === undefined) throw new Error("No transaction is running.");
    return this.current;
  }

  private readBlock(): BlockContext {
    if (this.stateManager.reads) this.stateManager.reads.readsBlock = true;
    return this.running.block;
  }

  private enter(message: Message): void {
    const run = this.running;
    if (run.openFrames++ === 0) {
      this.stateManager.disguised = undefined;
      this.stateManager.reads = run.reads;
    }
    if (message.to && bytesToHex(message.to.bytes) === CONSOLE_ADDRESS)
      run.consoleCalls.push(message.data.slice());
  }

  private leave(result: EVMResult): void {
    const run = this.running;
    if (--run.openFrames === 0) this.stateManager.reads = undefined;
    run.missingOpcode = missingOpcodeOf(result, run.block.fork) ?? run.missingOpcode;
  }
}

function describe(result: Settled, intrinsicGas: bigint, state: WorldState, run: Run): Execution {
  const { exceptionError, returnValue, logs = [], executionGasUsed } = result.execResult;
  const gasBeforeRefund = intrinsicGas + executionGasUsed;
  return {
    state,
    failure: exceptionError && { reason: exceptionError.error, missingOpcode: run.missingOpcode },
    invalidOpcode: invalidOpcodeOf(result),
    output: bytesToHex(returnValue),
    gasUsed: result.totalGasSpent,
    // The calldata floor of EIP-7623 can be the larger.
    gasBeforeRefund: gasBeforeRefund > result.totalGasSpent ? gasBeforeRefund : result.totalGasSpent,
    logs: logs.map(([address, topics, data]) => ({
      address: bytesToHex(address),
      topics: topics.map(bytesToHex),
      data: bytesToHex(data),
    })),
    createdAddress: result.createdAddress && bytesToHex(result.createdAddress.bytes),
    consoleCalls: run.consoleCalls,
    accessList: result.accessList,
  };
}

/** @internal The opcode of a later fork that a frame halted on, if it did. */
export function missingOpcodeOf(result: EVMResult, fork: Fork): Failure["missingOpcode"] {
  const { runState } = result.execResult;
  const invalid = invalidOpcodeOf(result);
  if (invalid === undefined || runState === undefined) return undefined;
  const opcode = opcodeMissingIn(fork, invalid);
  const { isCreate, address, codeAddress } = runState.env;
  return opcode && { ...opcode, address: bytesToHex((isCreate ? address : codeAddress).bytes) };
}

function invalidOpcodeOf({ execResult: { exceptionError, runState } }: EVMResult): number | undefined {
  if (exceptionError?.error !== EVMError.errorMessages.INVALID_OPCODE) return undefined;
  return runState?.code[runState.programCounter];
}

export function explainException(error: unknown): unknown {
  if (!(error instanceof Error && error.message.includes("kzg not initialized"))) return error;
  const words = {
    problem: "The call reached the KZG precompile at 0x0a, which quorate does not run: it has no blobs",
  };
  return new QuorateError("BLOBS_UNSUPPORTED", words, { cause: error });
}
