/** Foundry's anvil on the loopback interface. As a Tempo node it holds Tempo's own Validator Config. */
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { gunzipSync } from "node:zlib";

import type { Address } from "../base/address";
import { type Hex, hexToBytes, toQuantity, toWord } from "../base/hex";
import type { Answer, Message } from "./bare-chain";

interface Receipt {
  readonly status: Hex;
  readonly gasUsed: Hex;
  readonly blockNumber: Hex;
  readonly logs: readonly { readonly topics: Hex[]; readonly data: Hex }[];
}

interface Trace {
  readonly action: { readonly gas: Hex };
  /** Absent after an exceptional halt. */
  readonly result?: { readonly gasUsed: Hex; readonly output: Hex } | null;
}

interface Dump {
  readonly accounts: Partial<Record<Address, { readonly storage: Record<Hex, Hex> }>>;
}

export interface AnvilAnswer extends Omit<Answer, "refund"> {
  readonly blockNumber: number;
  /** Absent if EIP-7623's floor on the price of calldata hides it. */
  readonly refund: number | undefined;
}

const GAS_LIMIT = 16_000_000;
// Without --prune-history it writes gigabytes.
const FLAGS = "--host 127.0.0.1 --port 0 --prune-history";
const TEMPO_FLAGS = "--network tempo --auto-impersonate --base-fee 0 --gas-price 0";

export class Anvil {
  private constructor(
    private readonly child: ChildProcess,
    private readonly url: string,
  ) {}

  static startTempo(hardfork: string): Promise<Anvil> {
    return Anvil.startWith(`${TEMPO_FLAGS} --hardfork ${hardfork.toLowerCase()}`);
  }

  /** Runs the program that the ANVIL variable names, or else `anvil` on the PATH. */
  static async startWith(flags: string): Promise<Anvil> {
    const program = process.env.ANVIL ?? "anvil";
    const child = spawn(program, `${FLAGS} ${flags}`.split(" "), { stdio: ["ignore", "pipe", "inherit"] });
    await once(child, "spawn").catch((cause: unknown) => {
      throw new Error(`Cannot run ${program}. Put anvil on the PATH, or set ANVIL to its path.`, { cause });
    });
    // Its output is read to the end, because it stalls once the pipe is full.
    const lines = createInterface(child.stdout);
    const host = await new Promise<string>((resolve, reject) => {
      lines.on("line", (line) => {
        if (line.startsWith("Listening on ")) resolve(line.slice("Listening on ".length));
      });
      lines.on("close", () => reject(new Error(`${program} ended before it served, given ${flags}.`)));
    });
    return new Anvil(child, `http://${host}`);
  }

  stop(): void {
    this.child.kill();
  }

  async request<Result>(method: string, ...params: unknown[]): Promise<Result> {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    const response = await fetch(this.url, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body,
    });
    const { result, error } = (await response.json()) as { result: Result; error?: { message: string } };
    if (error) throw new Error(`anvil refused ${method}: ${error.message}`);
    return result;
  }

  async send(message: Message): Promise<AnvilAnswer> {
    const hash = await this.request<Hex>("eth_sendTransaction", {
      ...message,
      gas: toQuantity(GAS_LIMIT),
      gasPrice: "0x0",
    });
    let receipt: Receipt | null;
    while ((receipt = await this.request<Receipt | null>("eth_getTransactionReceipt", hash)) === null)
      await sleep(1);
    const [{ action, result }] = await this.request<[Trace]>("trace_transaction", hash);

    const gas = result ? Number(result.gasUsed) : undefined;
    const paid = Number(receipt.gasUsed);
    const isHidden = gas === undefined || paid === calldataFloor(message.data);
    return {
      blockNumber: Number(receipt.blockNumber),
      ok: receipt.status === "0x1",
      output: result?.output ?? "0x",
      logs: receipt.logs.map(({ topics, data }) => ({ topics, data })),
      gas,
      refund: isHidden ? undefined : GAS_LIMIT - Number(action.gas) + gas - paid,
    };
  }

  /** Every slot that is not zero, by address. Its storage roots are of no use, because they count zeros too. */
  async storage(addresses: readonly Address[]): Promise<Record<Hex, Hex>[]> {
    const dump = gunzipSync(hexToBytes(await this.request<Hex>("anvil_dumpState")));
    const { accounts } = JSON.parse(dump.toString()) as Dump;
    return addresses.map((address) => {
      const slots = Object.entries(accounts[address]?.storage ?? {}).filter(
        ([, value]) => BigInt(value) !== 0n,
      );
      return Object.fromEntries(slots.map(([slot, value]) => [toWord(BigInt(slot)), toWord(BigInt(value))]));
    });
  }
}

function calldataFloor(data: Hex): number {
  return hexToBytes(data).reduce((gas, byte) => gas + (byte === 0 ? 10 : 40), 21_000);
}
