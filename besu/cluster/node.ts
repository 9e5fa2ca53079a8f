/** A throwaway Besu node in a scratch folder. It keeps its data and its log from one start to the next. */
import { mkdir, readdir, rm, stat } from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { InputError } from "../../base/errors";
import { bytesToDigits } from "../../base/hex";
import { writeFileSafely } from "../../base/write-file";
import { exitReasonIn, isMachineFault, readLog } from "../../input/besu-log/reasons";
import { RpcClient } from "../../live/rpc-client";
import type { Besu } from "../find";
import { ISOLATION } from "../isolation";
import { freePort, LOOPBACK } from "../ports";
import { BesuProcess } from "../process";
import type { StandInKey } from "../stand-in/keys";

/** Besu answers requests before this, and can still refuse the genesis after it has answered one. */
const RUNNING = "Ethereum main loop is up";
const LOOK_EVERY_MILLISECONDS = 100;
const LONGEST_START_SECONDS = 600;
/** Another program can take a port between our look and Besu's start. */
const TRIES = 3;

export class ScratchNode {
  p2pPort = 0;
  /** Present from when it is up until it is stopped or ends. */
  rpc: RpcClient | undefined;
  private process: BesuProcess | undefined;
  private readonly logFile: string;
  private logStart = 0;

  constructor(
    private readonly besu: Besu,
    readonly name: string,
    readonly key: StandInKey,
    private readonly folder: string,
  ) {
    this.logFile = path.join(folder, "besu.log");
  }

  /** Its exit status, if it has ended by itself since it was last started. */
  get exitStatus(): number | string | undefined {
    return this.process?.status;
  }

  get isRunning(): boolean {
    return this.process !== undefined && this.process.status === undefined;
  }

  /** @param port Where the one who dials finds it. */
  enodeAt(port: number): string {
    return `enode://${bytesToDigits(this.key.publicKey)}@${LOOPBACK}:${port}`;
  }

  /** Resolves to whether it came up. If not, Besu has refused the genesis or the stored chain. */
  async start(genesisFile: string, flags: readonly string[]): Promise<boolean> {
    await mkdir(this.folder, { recursive: true });
    await writeFileSafely(path.join(this.folder, "key"), bytesToDigits(this.key.privateKey));
    for (let tries = 1; ; tries++) {
      if (await this.launch(genesisFile, flags)) return true;
      const lines = await this.log();
      // A signal comes from outside, such as from a system that is out of memory.
      if (typeof this.exitStatus === "number" && !isMachineFault(lines)) return false;
      if (tries < TRIES && lines.some((line) => line.includes("in use"))) continue;
      throw await this.failure();
    }
  }

  async kill(): Promise<void> {
    const { process } = this;
    this.process = this.rpc = undefined;
    await process?.kill();
  }

  /** Deletes its data. It must be stopped. */
  async wipe(): Promise<void> {
    const entries = await readdir(this.folder).catch(() => []);
    const data = entries
      .map((entry) => path.join(this.folder, entry))
      .filter((entry) => entry !== this.logFile);
    await Promise.all(data.map((entry) => rm(entry, { recursive: true })));
  }

  /** Since its last start, or all of it. */
  log(isWhole = false): Promise<string[]> {
    return readLog(this.logFile, isWhole ? 0 : this.logStart);
  }

  /** For an end that says nothing about the chain. */
  async failure(): Promise<InputError> {
    const reason = exitReasonIn(await this.log()) ?? `it ended with ${this.exitStatus ?? "no status"}`;
    const words = {
      problem: `Besu could not run on this machine: ${reason.replace(/\.$/, "")}. That says nothing about the chain`,
      fix: "Free some memory, disk or ports, and run this again",
    };
    return new InputError("BESU_FAILED", words);
  }

  private async launch(genesisFile: string, flags: readonly string[]): Promise<boolean> {
    const rpcPort = await freePort();
    this.p2pPort = await freePort();
    this.logStart = (await stat(this.logFile).catch(() => undefined))?.size ?? 0;
    const args = [
      `--genesis-file=${genesisFile}`,
      `--data-path=${this.folder}`,
      ...ISOLATION,
      `--p2p-port=${this.p2pPort}`,
      "--rpc-http-enabled",
      `--rpc-http-port=${rpcPort}`,
      "--rpc-http-api=ETH,NET,WEB3,ADMIN,QBFT,IBFT",
      ...flags,
    ];
    const { folder, logFile } = this;
    const process = new BesuProcess({ program: this.besu.program, args, folder, logFile, graceSeconds: 0 });
    this.process = process;
    void process.ended.then(() => {
      if (this.process === process) this.rpc = undefined;
    });

    const deadline = performance.now() + LONGEST_START_SECONDS * 1000;
    while (!(await this.log()).some((line) => line.includes(RUNNING))) {
      if (process.status !== undefined) return false;
      if (performance.now() > deadline) {
        const words = {
          problem: `Besu has not started after ${LONGEST_START_SECONDS} s`,
          fix: "Run this again when the machine is less busy",
        };
        throw new InputError("BESU_FAILED", words);
      }
      await sleep(LOOK_EVERY_MILLISECONDS);
    }
    if (this.isRunning) this.rpc = new RpcClient(`http://${LOOPBACK}:${rpcPort}`);
    return this.isRunning;
  }
}
