import { getCreateAddress } from "ethers/address";

import type { Address } from "../../base/address";
import { assertOptions } from "../../base/check-options";
import { InputError, QuorateError } from "../../base/errors";
import { type Hex, hexToBytes, toQuantity } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import { writeFileSafely } from "../../base/write-file";
import { readText } from "../../input/read-text";
import { fetchQuantity } from "../node-reads";
import { clientFor, type NodeSource } from "../node-source";
import type { RpcClient } from "../rpc-client";
import type { Assessment, Change } from "./assess";
import { deliver, type DeliveryOptions } from "./deliver";
import { guardOn, type GuardOptions } from "./guard";
import {
  assertAffordable,
  assertNoNonceGap,
  type Message,
  messageJson,
  prepareTransaction,
  transactionJson,
  type TransactionOverrides,
} from "./prepare";
import type { Receipt } from "./receipt";
import { RevertError, simulateCall } from "./revert";
import type { Sandbox } from "./sandbox";
import { encodable, type Signer } from "./signer";

/** A call, or with no `to` a contract's creation. */
export interface Write extends Omit<Message, "from">, Omit<Change, "message"> {
  /** Names custom errors, besides those of quorate's own contracts. */
  readonly abi?: readonly object[] | undefined;
}

export interface SignedTransaction {
  readonly hash: Hex;
  readonly raw: Hex;
}

export interface WriterOptions extends GuardOptions, TransactionOverrides, DeliveryOptions {
  /** An address will do for `dryRun` and `unsignedFile`. */
  readonly sender: Signer | Address;
  /** Refuses a node of any other chain. */
  readonly chainId?: bigint | undefined;
  /** Writes the transaction there for a wallet, and sends nothing. */
  readonly unsignedFile?: string | undefined;
  readonly overwrite?: boolean | undefined;
  readonly onSending?: ((transaction: SignedTransaction) => void) | undefined;
}

export interface SendOptions {
  /** Awaited between signing and sending, so that a record of the transaction can outlive a crash. */
  readonly beforeSending?: (transaction: SignedTransaction) => Promise<void>;
  /** @internal A copy that has only just been made, to save making another. */
  readonly sandbox?: Sandbox | undefined;
}

interface Rehearsed extends Pick<Message, "from" | "to"> {
  readonly description: string;
  /** What the call returned when it was tried. */
  readonly output: Hex;
  readonly rehearsal: Assessment;
  /** Where a creation puts its contract, or would. */
  readonly contractAddress: Address | undefined;
}

export type WriteResult = Rehearsed &
  (
    | { readonly status: "confirmed"; readonly receipt: Receipt }
    | { readonly status: "dry-run"; readonly receipt?: undefined }
    | { readonly status: "unsigned"; readonly file: string; readonly receipt?: undefined }
  );

/**
 * The way by which every write reaches a chain: tried on the node, rehearsed on a copy, signed, sent and confirmed.
 * @example
 * const writer = new Writer(url, { sender: await signerFromKeyFile("north.key") });
 * const { receipt } = await writer.send({ to, data, description: "activate(North)" });
 */
export class Writer {
  readonly rpc: RpcClient;
  readonly from: Address;

  constructor(
    node: NodeSource,
    readonly options: WriterOptions,
  ) {
    assertOptions("Writer", [node, options]);
    this.rpc = clientFor(node);
    this.from = typeof options.sender === "string" ? options.sender : options.sender.address;
  }

  /** Throws if there is only an address. */
  get signer(): Signer {
    const { sender } = this.options;
    if (typeof sender !== "string") return sender;
    throw new InputError("KEY_MISSING", {
      problem: `This needs the key of ${sender}, and only its address was given`,
    });
  }

  /**
   * Whatever stops it is thrown: a `RevertError`, a `GuardError`, or another `QuorateError`. Only a "confirmed"
   * result has changed the chain, so after any other a write that builds on this one cannot follow.
   */
  async send(write: Write, sendOptions: SendOptions = {}): Promise<WriteResult> {
    const { beforeSending, sandbox } = sendOptions;
    const { rpc, from, options } = this;
    const { to, data, valueWei, description } = write;
    const message = { from, to, data, valueWei };
    const chainId = await checkChainId(rpc, options.chainId);
    if (to !== undefined && data !== "0x" && !(await this.hasCode(to))) {
      const fault = `There is no contract at ${to} on chain ${chainId}, so ${description} would do nothing.`;
      throw new InputError("CONTRACT_NOT_FOUND", { problem: fault, fix: "Check the address and the node" });
    }
    if (valueWei) await assertAffordable(rpc, { ...message, gasLimit: 0n, fees: { gasPrice: 0n } });
    const output = await simulateCall(rpc, message, write);
    const rehearsal = await guardOn(sandbox, rpc, { ...write, message }, options);
    const rehearsed = { description, from, to, output, rehearsal, contractAddress: undefined };

    const { dryRun, unsignedFile } = options;
    // A multisig has no nonce or fees of its own: whoever executes the call for it does.
    if (typeof options.sender === "string" && (await this.hasCode(from))) {
      if (dryRun || unsignedFile === undefined) return { ...rehearsed, status: "dry-run" };
      return this.save(unsignedFile, rehearsed, { ...messageJson(message), chainId: toQuantity(chainId) });
    }

    const transaction = await prepareTransaction(rpc, message, options);
    // A wallet may hold earlier transactions that the node has yet to see.
    if (options.nonce !== undefined && unsignedFile === undefined)
      await assertNoNonceGap(rpc, from, options.nonce);
    await assertAffordable(rpc, transaction);
    const created = to ? undefined : (getCreateAddress(transaction).toLowerCase() as Address);
    const prepared = { ...rehearsed, contractAddress: created };
    if (dryRun) return { ...prepared, status: "dry-run" };
    if (unsignedFile !== undefined) {
      const serialized = encodable(transaction).unsignedSerialized;
      return this.save(unsignedFile, prepared, transactionJson(transaction), serialized);
    }

    const raw = await this.signer.signTransaction(transaction);
    const signed = { raw, hash: keccak256Hex(hexToBytes(raw)) };
    await beforeSending?.(signed);
    options.onSending?.(signed);
    const receipt = await deliver(rpc, raw, options);
    if (!receipt.succeeded) throw await this.explainFailure(message, write, receipt);
    return { ...prepared, status: "confirmed", receipt };
  }

  private async hasCode(address: Address): Promise<boolean> {
    return (await this.rpc.call("eth_getCode", address, "latest")) !== "0x";
  }

  private async save(
    file: string,
    rehearsed: Rehearsed,
    transaction: object,
    serialized?: string,
  ): Promise<WriteResult> {
    const content = { version: 1, description: rehearsed.description, transaction, serialized };
    const { overwrite } = this.options;
    const old = overwrite ? await readText(file).catch(() => undefined) : undefined;
    // A slip of the finger could name a key, a plan or a journal.
    if (old && old.text.trim() !== "" && !/"description":[^]*"transaction":/.test(old.text)) {
      throw new InputError("FILE_EXISTS", {
        problem: `${file} holds something other than a transaction, and is never replaced`,
        fix: "Choose another name",
      });
    }
    await writeFileSafely(file, `${JSON.stringify(content, null, 2)}\n`, { overwrite });
    return { ...rehearsed, status: "unsigned", file };
  }

  private async explainFailure(message: Message, write: Write, receipt: Receipt): Promise<QuorateError> {
    const { blockNumber, transactionHash } = receipt;
    const why = await simulateCall(this.rpc, message, write, toQuantity(blockNumber)).then(
      () => "",
      (error: unknown) => (error instanceof RevertError ? ` Tried again there, it ${error.outcome}.` : ""),
    );
    const fact = `${write.description} passed its rehearsal, but failed in block ${blockNumber} (${transactionHash})`;
    return new QuorateError("TRANSACTION_REVERTED", {
      problem: `${fact}. Another transaction may have come first.${why}`,
    });
  }
}

/** The node's chain id, unless it is not the expected one. */
export async function checkChainId(rpc: RpcClient, expected: bigint | undefined): Promise<bigint> {
  const chainId = await fetchQuantity(rpc, "eth_chainId");
  if (expected === undefined || expected === chainId) return chainId;
  const words = {
    problem: `${rpc.name} is on chain ${chainId}, not ${expected}`,
    fix: "Check the URL and the chain id",
  };
  throw new InputError("CHAIN_ID_MISMATCH", words);
}
