import { getCreateAddress } from "ethers/address";

import type { Address } from "../../base/address";
import { assertOptions } from "../../base/check-options";
import { hasCode, InputError } from "../../base/errors";
import { type Hex, toQuantity } from "../../base/hex";
import { named } from "../../base/names";
import { writeFileSafely } from "../../base/write-file";
import { readText } from "../../input/read-text";
import { fetchCode, fetchCurrentHead, fetchNonce, fetchQuantity } from "../node-reads";
import { clientFor, type NodeSource } from "../node-source";
import type { RpcClient } from "../rpc-client";
import type { Assessment, Change } from "./assess";
import { deliver, type DeliveryOptions, isKnownTo } from "./deliver";
import { explainFailure, explainRevert } from "./explain";
import { type DecodedTransaction, decodeSigned, findReceiptOf } from "./fate";
import { Clearance, GuardError, type GuardOptions } from "./guard";
import { isSameCall } from "./mined";
import { assertNoNonceGap, nonceUsed, senderBusy } from "./nonce";
import {
  assertAffordable,
  type Message,
  messageJson,
  offersAsMuch,
  prepareTransaction,
  transactionJson,
  type TransactionOverrides,
  type UnsignedTransaction,
} from "./prepare";
import type { Receipt } from "./receipt";
import { RevertError, simulateNextCall } from "./revert";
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
  /** @internal Whether the caller itself waits for blocks to follow, and for new validators to propose. */
  readonly isFollowedUp?: boolean | undefined;
  /** @internal The sender's nonce at the block where the caller saw that the write is needed. Any other is `NONCE_USED`. */
  readonly nonce?: number | undefined;
  /** @internal An earlier run's signing of this write. It is sent in place of a new one, unless it offers too little. */
  readonly signedEarlier?: DecodedTransaction | undefined;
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

/** How often a write starts over because another transaction of its sender was mined during the rehearsal. */
export const MOST_ATTEMPTS = 4;

/**
 * The way by which every write reaches a chain: tried on the node, rehearsed on a copy, signed, sent and confirmed.
 *
 * Its nonce is the one that the sender had at a block read before the trial. So an earlier try of the same write is
 * either seen by the trial, or has the same nonce, and then only one of the two can be mined.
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

  /** @internal Whether its transactions go to the chain. If not, no record is written either. */
  get sends(): boolean {
    return !this.options.dryRun && this.options.unsignedFile === undefined;
  }

  /** Throws if there is only an address. */
  get signer(): Signer {
    const { sender } = this.options;
    if (typeof sender !== "string") return sender;
    throw new InputError("KEY_MISSING", {
      problem: `This needs the key of ${named(sender)}, and only its address was given`,
    });
  }

  /**
   * Whatever stops it is thrown: a `RevertError`, a `GuardError`, or another `QuorateError`. Only a "confirmed"
   * result has changed the chain, so after any other a write that builds on this one cannot follow. A change of the
   * validators that is mined and then fails is thrown too: `CHAIN_NOT_ADVANCING`, `VALIDATOR_SILENT` or `CHANGE_NOT_AWAITED`.
   */
  async send(write: Write, sendOptions: SendOptions = {}): Promise<WriteResult> {
    const mayStartOver = this.options.nonce === undefined && sendOptions.nonce === undefined;
    for (let attempts = 1; ; attempts++) {
      try {
        return await this.attempt(
          write,
          attempts === 1 ? sendOptions : { ...sendOptions, sandbox: undefined },
        );
      } catch (error) {
        if (!mayStartOver || attempts === MOST_ATTEMPTS || !hasCode(error, "NONCE_USED")) throw error;
      }
    }
  }

  private async attempt(write: Write, sendOptions: SendOptions): Promise<WriteResult> {
    const { rpc, from, options, sends } = this;
    const { to, data, valueWei, description } = write;
    const message = { from, to, data, valueWei };
    const chainId = await checkChainId(rpc, options.chainId);
    const start = await fetchCurrentHead(rpc);
    const nonce = options.nonce ?? sendOptions.nonce ?? (await fetchNonce(rpc, from, start));
    if (to !== undefined && data !== "0x" && (await fetchCode(rpc, to, start)) === "0x") {
      const fault = `There is no contract at ${to} on chain ${chainId}, so ${description} would do nothing.`;
      throw new InputError("CONTRACT_NOT_FOUND", { problem: fault, fix: "Check the address and the node" });
    }
    if (valueWei) await assertAffordable(rpc, { ...message, gasLimit: 0n, fees: { gasPrice: 0n } }, start);
    const isGiven = options.nonce !== undefined;
    // A call may fail, on the node or on the copy, because an earlier try of it has just been mined.
    const assertNonceUnused = async (): Promise<void> => {
      const next = await fetchNonce(rpc, from, await fetchCurrentHead(rpc));
      if (next > nonce && !isGiven) throw nonceUsed(from, nonce, next, isGiven);
    };
    const output = await simulateNextCall(rpc, message, write).catch(async (error: unknown) => {
      if (!(error instanceof RevertError)) throw error;
      await assertNonceUnused();
      throw await explainRevert(rpc, message, description, error);
    });
    const clearance = await Clearance.obtain(rpc, { ...write, message }, options, sendOptions.sandbox).catch(
      async (error: unknown) => {
        if (error instanceof GuardError && error.code !== "DECLINED" && error.assessment.risk === "doubt")
          await assertNonceUnused();
        throw error;
      },
    );
    const rehearsed = {
      description,
      from,
      to,
      output,
      rehearsal: clearance.assessment,
      contractAddress: undefined,
    };

    const { dryRun, unsignedFile } = options;
    // A multisig has no nonce or fees of its own: whoever executes the call for it does.
    if (typeof options.sender === "string" && (await fetchCode(rpc, from, start)) !== "0x") {
      if (dryRun || unsignedFile === undefined) return { ...rehearsed, status: "dry-run" };
      return this.save(unsignedFile, rehearsed, { ...messageJson(message), chainId: toQuantity(chainId) });
    }

    const created = to ? undefined : (getCreateAddress({ from, nonce }).toLowerCase() as Address);
    const prepared = { ...rehearsed, contractAddress: created };
    const block = await fetchCurrentHead(rpc);
    const mined = await fetchNonce(rpc, from, block);
    if (mined > nonce) {
      // An earlier or a parallel run's try may have been mined meanwhile. A caller with a record looks for itself.
      const isOwn = sends && !isGiven && sendOptions.nonce === undefined;
      const receipt = isOwn ? await findReceiptOf(rpc, message, nonce, block) : undefined;
      if (receipt?.succeeded) return { ...prepared, status: "confirmed", receipt };
      throw nonceUsed(from, nonce, mined, isGiven);
    }
    const transaction = await prepareTransaction(rpc, { ...message, chainId, nonce }, block, options);
    // A wallet may hold earlier transactions that the node has yet to see.
    if (isGiven && unsignedFile === undefined) await assertNoNonceGap(rpc, from, nonce, mined);
    const isBusy = !isGiven && (await fetchNonce(rpc, from, "pending")) > nonce;
    if (isBusy && !sends) throw senderBusy(rpc, from, nonce);
    await assertAffordable(rpc, transaction, block);
    if (dryRun) return { ...prepared, status: "dry-run" };
    if (unsignedFile !== undefined) {
      const serialized = encodable(transaction).unsignedSerialized;
      return this.save(unsignedFile, prepared, transactionJson(transaction), serialized);
    }

    const receipt = await this.signAndDeliver(transaction, isBusy, clearance, sendOptions);
    if (!receipt.succeeded) throw await explainFailure(rpc, message, write, receipt);
    if (!sendOptions.isFollowedUp)
      await clearance.followUp(`${description}, sent as ${receipt.transactionHash},`, receipt.blockNumber);
    return { ...prepared, rehearsal: clearance.assessment, status: "confirmed", receipt };
  }

  /** @param isBusy Whether a transaction with this nonce waits in a pool. */
  private async signAndDeliver(
    transaction: UnsignedTransaction,
    isBusy: boolean,
    clearance: Clearance,
    { beforeSending, signedEarlier }: SendOptions,
  ): Promise<Receipt> {
    const { rpc, options } = this;
    const earlier = signedEarlier?.nonce === transaction.nonce ? signedEarlier : undefined;
    const signed =
      earlier &&
      isSameCall(earlier, transaction) &&
      options.gasPriceWei === undefined &&
      offersAsMuch(earlier, transaction)
        ? earlier
        : decodeSigned(await this.signer.signTransaction(transaction));
    const { hash, raw, from, nonce } = signed;
    // Signing is deterministic, so what waits may have this very hash. Then it is only followed.
    if (isBusy && earlier === undefined && !(await isKnownTo(rpc, hash))) throw senderBusy(rpc, from, nonce);
    await clearance.renew().catch(async (error: unknown) => {
      // If it is out already, or its nonce is taken, it is too late to refuse. Its delivery tells what became of it.
      const isTooLate = async (): Promise<boolean> =>
        (await isKnownTo(rpc, hash)) || (await fetchNonce(rpc, from, await fetchCurrentHead(rpc))) > nonce;
      if (!(error instanceof GuardError) || !(await isTooLate())) throw error;
    });
    await beforeSending?.({ hash, raw });
    options.onSending?.({ hash, raw });
    const circumstances = {
      isRecorded: beforeSending !== undefined,
      isReplacing: options.nonce !== undefined,
    };
    return deliver(rpc, signed, options, circumstances);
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
