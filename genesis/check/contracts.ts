/** Runs the validator contracts on the genesis state, and looks over every other account. */
import type { Address } from "../../base/address";
import { isRefusal, QuorateError } from "../../base/errors";
import { type BlockPosition, forkAt } from "../../consensus/forks";
import { behaves } from "../../consensus/rules/releases/table";
import { settingsForBlock } from "../../consensus/transitions";
import { actsAsConstructor, describeMissingOpcodes, isSolcCreationCode, scanCode } from "../../evm/bytecode";
import type { BlockContext } from "../../evm/execution";
import type { Machine } from "../../evm/machine";
import { SystemCallError, SystemCalls, type SystemContracts } from "../../evm/system-calls";
import { askValidatorContract, type ValidatorAnswer } from "../../evm/validator-contract";
import type { WorldState } from "../../evm/world-state";
import type { JsonPath } from "../../input/json";
import { recogniseCode } from "../../sets/recognise";
import { genesisContext } from "../boot";
import { type FindingKind, HALTS_LATER, REFUSED } from "../read/catalogue";
import type { Fault } from "../read/faults";
import { CREATION_CODE, marksValidatorConfig, PRECOMPILE_MARKER } from "./code";
import { publicFundsFault } from "./fees";
import { accountPath, startingFork, type Subject } from "./subject";
import { validatorSetFaults } from "./validators";

/** A point from which a contract names the validators. */
export interface ContractUse {
  readonly address: Address;
  /** Where the file names it. */
  readonly path: JsonPath;
  /** The block on whose state it is first asked. */
  readonly parent: BlockPosition;
}

const AMPLE_STACK_WORDS = 64;

export class ContractChecker {
  readonly #subject: Subject;
  readonly #state: WorldState;
  /** Accounts whose code has had its finding. */
  readonly #condemned = new Set<Address>();
  readonly #answered = new Set<Address>();
  #machine: Machine | undefined;

  constructor(subject: Subject, state: WorldState) {
    this.#subject = subject;
    this.#state = state;
  }

  /** Resolves to the contract's answer, if it gives one. */
  async checkUse({ address, path, parent }: ContractUse): Promise<readonly Address[] | undefined> {
    const { faults, genesis } = this.#subject;
    const code = genesis.alloc.get(address)?.code;
    // Besu asks for the validators of its next block as it starts, and exits if it gets none.
    const onBesu = parent.number === 0 ? REFUSED : HALTS_LATER;
    const kind = this.#subject.goQuorum ? undefined : onBesu;
    if (!code?.length) {
      if (!this.#isUnreadable(address))
        faults.push({ ...missingCode(address, parent), path, ...(parent.number === 0 && { kind }) });
      return undefined;
    }
    const answer = await this.ask(address, parent);
    if (answer instanceof QuorateError) {
      const problem = `The contract could not be run here (${answer.message})`;
      faults.push({ code: "CONTRACT_NOT_RUN", path, problem, fix: "Try it on a real node" });
      return undefined;
    }
    if (answer.validators) {
      this.#answered.add(address);
      this.#doubtStack(kind);
      faults.push(...validatorSetFaults(answer.validators, "contract", path));
      return answer.validators;
    }

    const scan = scanCode(code);
    // The code may hold a late opcode that the call never met.
    const lacking = answer.failure?.missingOpcode
      ? describeMissingOpcodes(
          scan,
          forkAt(genesis.config.forks, parent),
          this.#subject.goQuorum !== undefined,
        )
      : undefined;
    const codePath = [...accountPath(this.#subject, address), "code"];
    this.#condemned.add(address);
    if (marksValidatorConfig(address, code))
      faults.push({ code: "CONTRACT_IS_PRECOMPILE", path: codePath, ...PRECOMPILE_MARKER, kind });
    else if (actsAsConstructor(scan))
      faults.push({ code: "CONTRACT_CREATION_CODE", path: codePath, ...CREATION_CODE, kind });
    else if (lacking) faults.push({ code: "CONTRACT_NEEDS_LATER_FORK", path: codePath, ...lacking, kind });
    else {
      const fix = "Check the contract's code and storage, and the gas limit";
      faults.push({
        code: "CONTRACT_CALL_FAILS",
        path,
        problem: answer.problem,
        fix,
        kind,
      });
    }
    return undefined;
  }

  /** Whether a use of this contract was checked, and it gave a list. */
  hasAnswered(address: Address): boolean {
    return this.#answered.has(address);
  }

  /** Call this after every use has been checked, so that no code is reported twice. */
  async checkAccounts(): Promise<void> {
    const { faults, genesis } = this.#subject;
    const fork = startingFork(this.#subject);
    for (const [address, { balance, code, storage }] of genesis.alloc) {
      const report = (member: JsonPath, fault: Omit<Fault, "path">): void => {
        faults.push({ ...fault, path: [...accountPath(this.#subject, address), ...member] });
      };
      const exposed = publicFundsFault(address, balance);
      if (exposed) report([], exposed);
      if (code.length === 0 || this.#condemned.has(address)) continue;

      const scan = scanCode(code);
      const lacking = describeMissingOpcodes(scan, fork, this.#subject.goQuorum !== undefined);
      if (marksValidatorConfig(address, code))
        report(["code"], { code: "PRECOMPILE_MARKER", ...PRECOMPILE_MARKER });
      if (isSolcCreationCode(scan)) report(["code"], { code: "CODE_IS_CREATION_CODE", ...CREATION_CODE });
      if (lacking) report(["code"], { code: "CODE_NEEDS_LATER_FORK", ...lacking });
      const contract = recogniseCode(code);
      if (!contract?.contradictions || this.#isUnreadable(address)) continue;

      const answer = await this.ask(address, genesis.header);
      if (answer instanceof QuorateError || answer.validators === undefined) continue;
      for (const problem of contract.contradictions(storage, answer.validators)) {
        report(["storage"], {
          code: "ALLOWLIST_INCONSISTENT",
          problem,
          fix: 'Generate the storage with "quorate genesis storage"',
        });
      }
    }
  }

  async ask(address: Address, position: BlockPosition): Promise<ValidatorAnswer | QuorateError> {
    try {
      return await askValidatorContract(await this.#load(), this.#state, this.#contextAt(position), address);
    } catch (error) {
      if (isRefusal(error)) return error;
      throw error;
    }
  }

  /** Why the system calls of an empty block fail, if they do. */
  async trySystemCalls(contracts: SystemContracts, position: BlockPosition): Promise<string | undefined> {
    const calls = new SystemCalls(await this.#load(), contracts, this.#contextAt(position));
    try {
      const isStrict = behaves(this.#subject.release, "failedHistoryCallHalts");
      await calls.after(isStrict ? await calls.before(this.#state) : this.#state, []);
    } catch (error) {
      if (error instanceof SystemCallError) return error.message;
      if (!isRefusal(error)) throw error;
    }
    return undefined;
  }

  /** Our EVM always has a stack of 1024 words, so an answer proves nothing for a much smaller one. */
  #doubtStack(kind: FindingKind | undefined): void {
    const { config, genesis } = this.#subject;
    const size = genesis.config.evmStackSize;
    if (size >= AMPLE_STACK_WORDS) return;
    const fault = {
      problem: `A stack of ${size} is too small for most validator contracts`,
      fix: "Remove it, for the usual 1024",
    };
    const doubt: FindingKind = { severity: "warning", besu: "Besu may get no validators" };
    // RETURN itself takes two words.
    config.report(
      "evmStackSize",
      size < 2
        ? { ...fault, code: "CONTRACT_CALL_FAILS", kind }
        : { ...fault, code: "CONTRACT_NOT_RUN", kind: doubt },
    );
  }

  /** The EVM takes longer to load than a header-mode genesis takes to check. */
  async #load(): Promise<Machine> {
    return (this.#machine ??= new (await import("../../evm/machine")).Machine(this.#subject.genesis.config));
  }

  #contextAt({ number, timestamp }: BlockPosition): BlockContext {
    const { engines, genesis } = this.#subject;
    const { forks } = genesis.config;
    const bft = engines.at(-1)?.bft;
    const fork = forkAt(forks, { number, timestamp });
    return {
      ...genesisContext(genesis),
      number,
      timestamp,
      // Amsterdam's prices are not known here, but code that fails without it fails with it.
      fork: fork === "amsterdam" ? "osaka" : fork,
      perTxGasLimit: bft && settingsForBlock({ forks, bft }, { number, timestamp }).perTxGasLimit,
    };
  }

  #isUnreadable(address: Address): boolean {
    const [, key] = accountPath(this.#subject, address);
    return this.#subject.faults.some(
      ({ code, path, repair }) => code === "VALUE_INVALID" && !repair && path[1] === key,
    );
  }
}

function missingCode(address: Address, parent: BlockPosition): Omit<Fault, "path"> {
  const problem = `alloc has no code at ${address}`;
  return parent.number === 0
    ? {
        code: "CONTRACT_NO_CODE",
        problem,
        fix: "Add the contract's runtime code there, or correct the address",
      }
    : {
        code: "CONTRACT_NOT_IN_GENESIS",
        missingCode: address,
        problem,
        fix: "Deploy it, and see that getValidators() answers, before the transition",
      };
}
