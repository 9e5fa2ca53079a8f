import { setImmediate } from "node:timers/promises";

import { QuorateError } from "../../base/errors";
import { option } from "../../base/terms";
import type { Execution } from "../../evm/execution";
import type { Machine } from "../../evm/machine";
import { type Checkpoint, paceMachine } from "../../evm/pacing";
import type { Host } from "../../simulator/hosting";
import { limitExceeded } from "../../simulator/rpc/errors";
import type { SimulatorParts } from "../../simulator/simulator";
import type { NodeLimits } from "./limits";

const SLICE_MILLISECONDS = 10;
/** Until a transaction has run this long, every request keeps its place behind it. */
const PATIENCE_MILLISECONDS = 250;

type Pause = (spentMilliseconds: number) => Promise<void>;

/** An EVM for calls, and what the one that it runs does when its slice is used up. */
interface Runner {
  readonly machine: Machine;
  pause: () => Promise<void>;
}

/**
 * Shares one process among clients, and lets none of them hear of a block that is not yet saved. Its refusals name
 * flags, whoever started the node: they are JSON-RPC errors, whose words clients match on.
 */
export class SharedHost implements Host {
  /** The provider's, which is made after its host. */
  serveReads: (() => Promise<void>) | undefined;
  private readonly idleRunners: Runner[] = [];
  private runningCalls = 0;
  private breathedAt = performance.now();
  private isStopped = false;

  constructor(
    private readonly parts: SimulatorParts,
    readonly limits: NodeLimits,
    private readonly save: () => Promise<void>,
    /** Runs between turns, when no block is being built. */
    private readonly tidy: () => void,
  ) {
    this.pace(parts.node.machine, "The transaction", (spent) => this.pauseTransaction(spent));
  }

  /** Makes long work end at its next pause. */
  stop(): void {
    this.isStopped = true;
  }

  isTurnOver(): boolean {
    return performance.now() - this.breathedAt > SLICE_MILLISECONDS;
  }

  async endOfTurn(): Promise<void> {
    // Indexes the new blocks now. Left to the first look-up, a million of them would stall everybody.
    this.parts.node.chain.indexHashes();
    await this.save();
    this.tidy();
    if (this.isStopped || this.isTurnOver()) await this.breathe();
  }

  async runCall(run: Parameters<Machine["run"]>, stepAside?: () => Promise<void>): Promise<Execution> {
    const runner = this.idleRunners.pop() ?? this.newRunner();
    runner.pause = () => {
      if (this.runningCalls <= this.limits.longCalls) return this.breathe().then(stepAside);
      throw limitExceeded(`${this.limits.longCalls} long calls are running already. Try again later.`);
    };
    this.runningCalls++;
    try {
      return await runner.machine.run(...run);
    } finally {
      this.runningCalls--;
      this.idleRunners.push(runner);
    }
  }

  private async pauseTransaction(spentMilliseconds: number): Promise<void> {
    await this.breathe();
    if (spentMilliseconds < PATIENCE_MILLISECONDS) return;
    // The same request may have made blocks before this one.
    await this.save();
    await this.serveReads?.();
  }

  private newRunner(): Runner {
    const runner: Runner = { machine: this.parts.spareMachine(), pause: () => this.breathe() };
    this.pace(runner.machine, "The call", () => runner.pause());
    return runner;
  }

  private pace(machine: Machine, subject: string, pause: Pause): void {
    const { precompileGas } = this.limits;
    const tooDear = `${subject} asks one precompile for over ${precompileGas} gas of work, and was dropped.`;
    paceMachine(machine, {
      begin: () => this.checkpoint(subject, pause),
      precompileGas,
      tooDear: () => limitExceeded(`${tooDear} Split the work, or raise ${option("limits.precompileGas")}.`),
    });
  }

  private checkpoint(subject: string, pause: Pause): Checkpoint {
    const { evmSeconds } = this.limits;
    let spentMilliseconds = 0;
    let resumedAt = performance.now();
    return () => {
      const slice = performance.now() - resumedAt;
      if (slice < SLICE_MILLISECONDS) return undefined;
      spentMilliseconds += slice;
      if (spentMilliseconds > evmSeconds * 1000) {
        const wayOut = `Look for an endless loop, or raise ${option("limits.evmSeconds")}.`;
        throw limitExceeded(`${subject} ran for over ${evmSeconds} s and was dropped. ${wayOut}`, "TIMEOUT");
      }
      return pause(spentMilliseconds).then(() => {
        resumedAt = performance.now();
      });
    };
  }

  /** Lets the event loop run, so that sockets, timers and signals are seen to. */
  private async breathe(): Promise<void> {
    await setImmediate();
    this.breathedAt = performance.now();
    if (this.isStopped) throw new QuorateError("NODE_STOPPED", { problem: "The node is shutting down" });
  }
}
