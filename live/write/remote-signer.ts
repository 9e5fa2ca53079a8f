/** A signing service with Web3Signer's JSON-RPC methods. Nothing that it returns is used unchecked. */
import { Signature } from "ethers/crypto";
import { TypedDataEncoder } from "ethers/hash";
import { recoverAddress, Transaction } from "ethers/transaction";

import { type Address, parseAddress } from "../../base/address";
import { InputError } from "../../base/errors";
import { formatList } from "../../base/format-list";
import type { Hex } from "../../base/hex";
import { named } from "../../base/names";
import { option } from "../../base/terms";
import { clientFor, type NodeSource } from "../node-source";
import type { RpcClient } from "../rpc-client";
import { transactionJson } from "./prepare";
import { encodable, type Signer } from "./signer";

/** @param account Needed if the service has several. */
export async function remoteSigner(signingService: NodeSource, account?: Address): Promise<Signer> {
  const service = clientFor(signingService);
  return signerFor(service, await chooseAccount(service, account));
}

/** One for each of the service's accounts. */
export async function remoteSigners(service: RpcClient): Promise<Signer[]> {
  return (await accountsOf(service)).map((address) => signerFor(service, address));
}

function signerFor(service: RpcClient, address: Address): Signer {
  const mismatch = (fault: string, fix?: string): InputError =>
    new InputError("SIGNER_MISMATCH", {
      problem: `The signer at ${service.name} ${fault}. Nothing was sent`,
      fix,
    });

  return {
    address,

    async signTransaction(fields) {
      const answer = await service.call("eth_signTransaction", transactionJson(fields));
      // Clef and geth wrap the bytes in an object.
      const raw = (answer as { raw?: unknown } | null)?.raw ?? answer;
      const signed = attempt(() => Transaction.from(String(raw)));
      const sender = attempt(() => signed?.from?.toLowerCase());
      if (signed === undefined || sender === undefined) throw mismatch("returned no signed transaction");
      // Web3Signer goes by its own setting, whatever the request says.
      if (signed.chainId !== fields.chainId)
        throw mismatch(`signed for chain ${signed.chainId}`, `Start it with --chain-id ${fields.chainId}`);
      if (signed.unsignedHash !== encodable(fields).unsignedHash)
        throw mismatch("signed another transaction than the one it was given");
      if (sender !== address) throw mismatch(`signed as ${named(sender)}, not as ${named(address)}`);
      return signed.serialized as Hex;
    },

    async signTypedData({ domain, types, message }) {
      const payload = JSON.stringify(TypedDataEncoder.getPayload(domain, types, message));
      const answer = await service.call("eth_signTypedData", address, payload);
      const signature = attempt(() => Signature.from(String(answer)));
      const hash = TypedDataEncoder.hash(domain, types, message);
      if (signature === undefined || attempt(() => recoverAddress(hash, signature).toLowerCase()) !== address)
        throw mismatch(`returned no signature of ${named(address)} over the data that it was given`);
      return signature.serialized as Hex;
    },
  };
}

async function accountsOf(service: RpcClient): Promise<Address[]> {
  const answer = await service.call("eth_accounts");
  if (!Array.isArray(answer)) throw service.badAnswer("eth_accounts");
  return answer.flatMap((one) => parseAddress(String(one)) ?? []);
}

async function chooseAccount(service: RpcClient, wanted: Address | undefined): Promise<Address> {
  const accounts = await accountsOf(service);
  const chosen = wanted ?? (accounts.length === 1 ? accounts[0] : undefined);
  if (chosen !== undefined && accounts.includes(chosen)) return chosen;
  const [has, fix] =
    accounts.length === 0
      ? ["no accounts", "Load the sender's key into it"]
      : [`the keys of ${formatList(accounts)}`, `Choose one of them with ${option("account")}`];
  throw new InputError("SIGNER_ACCOUNT_UNKNOWN", {
    problem: `The signer at ${service.name} has ${has}`,
    fix,
  });
}

function attempt<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
