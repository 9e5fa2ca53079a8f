/** The sender of a workflow that checks a change before it needs a key. */
import { type Address, parseAddress } from "../base/address";
import { optionsFor } from "../base/check-options";
import type { KeySource } from "../base/private-key";
import type { RpcClient } from "./rpc-client";
import { localSigner, type Signer } from "./write/signer";
import { Writer, type WriterOptions } from "./write/writer";

/** A signer, or a private key as hex or bytes. An address will do where nothing is signed. */
export type Sender = Signer | KeySource;

export interface TransactionOptions extends Omit<WriterOptions, "sender"> {
  /** A function is called only once the change has been checked, so it may ask for a password. */
  readonly sender: Sender | (() => Promise<Sender>);
}

export async function openSender(given: TransactionOptions["sender"]): Promise<Signer | Address> {
  const sender = typeof given === "function" ? await given() : given;
  if (typeof sender === "string") return parseAddress(sender) ?? localSigner(sender);
  return sender instanceof Uint8Array ? localSigner(sender) : sender;
}

export async function openWriter(rpc: RpcClient, options: TransactionOptions): Promise<Writer> {
  return new Writer(rpc, optionsFor("Writer", { ...options, sender: await openSender(options.sender) }));
}
