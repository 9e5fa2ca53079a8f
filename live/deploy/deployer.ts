/** Deploys each name once. A transaction is on record before it leaves, so a run that was killed can be taken up. */
import { getCreateAddress } from "ethers/address";
import { Transaction } from "ethers/transaction";

import type { Address } from "../../base/address";
import { hasCode, InputError, QuorateError, quote } from "../../base/errors";
import { type Finding, note, warning } from "../../base/findings";
import { type Hex, hexToBytes, isHex, toQuantity } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import { option } from "../../base/terms";
import { fetchHeadNumber, fetchQuantity } from "../node-reads";
import type { Assessment } from "../write/assess";
import { deliver } from "../write/deliver";
import { GuardError } from "../write/guard";
import { fetchReceipt, type Receipt } from "../write/receipt";
import { checkChainId, type SignedTransaction, Writer } from "../write/writer";
import type { Creation } from "./creation";
import { type CodeRules, fetchCodeRules, isCopiedFrom, tryCreation } from "./fit";
import { type ChainIdentity, type DeploymentRecord, type PendingRecord, Records } from "./records";

export interface DeployOptions {
  /** Default: deployments.json. */
  readonly file?: string | undefined;
  /** Deploys anew if the name's record is of other code or arguments, or its contract is gone. */
  readonly replace?: boolean | undefined;
  readonly onFinding?: ((finding: Finding) => void) | undefined;
}

export type DeployedContract = { readonly name: string } & (
  | ({ readonly status: "deployed" | "unchanged" } & DeploymentRecord)
  | ({ readonly status: "dry-run" | "unsigned"; readonly address: Address | undefined } & Pick<
      DeploymentRecord,
      "contract" | "arguments"
    >)
);

/** After these, the transaction has created nothing and waits in no pool of the node. */
const DEAD_ENDS = ["TRANSACTION_REFUSED", "TRANSACTION_REPLACED", "TRANSACTION_REVERTED"] as const;

export class Deployer {
  private constructor(
    private writer: Writer,
    readonly chain: ChainIdentity,
    readonly rules: CodeRules,
    readonly records: Records,
    private readonly options: DeployOptions,
  ) {}

  static async open(writer: Writer, options: DeployOptions): Promise<Deployer> {
    const { rpc, from } = writer;
    const chainId = await checkChainId(rpc, writer.options.chainId);
    const first = (await rpc.call("eth_getBlockByNumber", "0x0", false)) as { hash?: unknown } | null;
    const genesisHash = first?.hash;
    if (!isHex(genesisHash)) throw rpc.badAnswer("eth_getBlockByNumber");
    const chain = { chainId: chainId.toString(), genesisHash };
    const rules = await fetchCodeRules(rpc, from, writer.options);
    return new Deployer(
      acceptingQuietChain(writer, options),
      chain,
      rules,
      new Records(options.file ?? "deployments.json", chain),
      options,
    );
  }

  async deploy(name: string, creation: Creation): Promise<DeployedContract> {
    const resumed = await this.resume(name);
    const record = resumed ?? (await this.records.find(name));
    if (record === undefined) {
      const other = await this.records.otherGenesisWith(name);
      const fact = `${quote(name)} is on record for a chain with this id but another genesis (${other ?? ""})`;
      if (other)
        this.options.onFinding?.(warning("CHAIN_RESET", { problem: `${fact}. This chain gets its own` }));
      return this.send(name, creation, undefined);
    }
    const objection = (await this.findAbsence(name, record)) ?? this.findDifference(name, record, creation);
    if (objection === undefined) return { name, status: resumed ? "deployed" : "unchanged", ...record };
    if (!this.options.replace) throw objection;
    return this.send(name, creation, record);
  }

  /** Why the record does not hold on this chain, if it does not. */
  async findAbsence(name: string, record: DeploymentRecord): Promise<InputError | undefined> {
    const { rpc } = this.writer;
    const { address, blockNumber, transactionHash, codeHash } = record;
    const [code, head] = await Promise.all([this.fetchCode(address), fetchHeadNumber(rpc)]);
    // After a reset, the same code with other arguments can land on the same address. So a block that the node has
    // must hold the transaction. Blocks are asked for, as nodes may drop their index of old transactions.
    const block = (await rpc.tryCall("eth_getBlockByNumber", toQuantity(blockNumber), false)) as
      { transactions?: unknown } | null | undefined;
    const isInBlock = !Array.isArray(block?.transactions) || block.transactions.includes(transactionHash);
    if (keccak256Hex(code) === codeHash && (isInBlock || (await fetchReceipt(rpc, transactionHash))))
      return undefined;
    return new InputError("DEPLOYMENT_MISSING", {
      problem: `${this.records.file} has ${quote(name)} at ${address} since block ${blockNumber}, but ${rpc.name}, at block ${head}, does not have that deployment`,
      fix: `If the node is behind, let it catch up; if the chain was reset, add ${option("replace", true)}`,
    });
  }

  private findDifference(name: string, record: DeploymentRecord, creation: Creation): InputError | undefined {
    const [, difference] =
      [
        [record.creationCodeHash !== keccak256Hex(hexToBytes(creation.code)), "other code"] as const,
        [record.encodedArguments !== creation.encodedArguments, "other arguments"] as const,
        [record.valueWei !== creation.valueWei.toString(), "another value"] as const,
      ].find(([differs]) => differs) ?? [];
    if (difference === undefined) return undefined;
    return new InputError("DEPLOYMENT_DIFFERS", {
      problem: `${this.records.file} has ${quote(name)} at ${record.address}, deployed with ${difference}`,
      fix: `Give the new one its own ${option("name")}, or add ${option("replace", true)} to deploy it under this one`,
    });
  }

  private async send(
    name: string,
    creation: Creation,
    former: DeploymentRecord | undefined,
  ): Promise<DeployedContract> {
    const { writer, records } = this;
    const { contract, encodedArguments, valueWei, abi } = creation;
    const data: Hex = `${creation.code}${encodedArguments.slice(2)}`;
    const write = { data, valueWei, abi, contract, description: `deploying ${contract}` };
    await this.assertLinked(creation);
    const code = await tryCreation(writer.rpc, this.rules, { from: writer.from, data, valueWei }, write);

    const signed: PendingRecord[] = [];
    const beforeSending = async ({ hash, raw }: SignedTransaction): Promise<void> => {
      const { nonce } = Transaction.from(raw);
      const address = getCreateAddress({ from: writer.from, nonce }).toLowerCase() as Address;
      const pending = {
        ...{ name, contract, address, transactionHash: hash, deployer: writer.from },
        ...{ arguments: creation.arguments, encodedArguments, valueWei: valueWei.toString() },
        creationCodeHash: keccak256Hex(hexToBytes(creation.code)),
        ...{ codeHash: keccak256Hex(code), codeSizeBytes: code.length, signedTransaction: raw },
      };
      await records.addPending(pending, former);
      signed.push(pending);
    };
    const result = await writer.send(write, { beforeSending }).catch(async (error: unknown) => {
      if (hasCode(error, ...DEAD_ENDS))
        await records.dropPending(signed.map(({ transactionHash }) => transactionHash));
      throw error;
    });

    const [pending] = signed;
    if (result.status !== "confirmed" || pending === undefined) {
      const status = result.status === "unsigned" ? "unsigned" : "dry-run";
      return { name, status, contract, address: result.contractAddress, arguments: creation.arguments };
    }
    return { name, status: "deployed", ...(await this.finish(pending, result.receipt)) };
  }

  /** A link is part of the code, so a wrong one can never be mended. */
  private async assertLinked({ libraries = [] }: Creation): Promise<void> {
    for (const { name, address } of libraries) {
      if ((await this.fetchCode(address)).length > 0) continue;
      const fault = `The library ${quote(name)} is linked to ${address}, where ${this.writer.rpc.name} has no code.`;
      throw new InputError("LIBRARY_NO_CODE", {
        problem: fault,
        fix: "Deploy it first, or check the address",
      });
    }
  }

  /** Sees an earlier run's transaction to its end. Resolves to the record, if it created the contract. */
  private async resume(name: string): Promise<DeploymentRecord | undefined> {
    const { rpc, options } = this.writer;
    const pending = await this.records.pending(name);
    const newest = pending.at(-1);
    if (newest === undefined) return undefined;
    const findMined = async (): Promise<readonly [PendingRecord, Receipt] | undefined> => {
      for (const each of pending) {
        const receipt = await fetchReceipt(rpc, each.transactionHash);
        if (receipt) return [each, receipt];
      }
      return undefined;
    };

    const subject = `${newest.transactionHash}, which an earlier run signed for ${quote(name)},`;
    let mined = await findMined();
    if (mined === undefined) {
      const { nonce } = this.decode(newest);
      if (options.nonce === nonce) return undefined;
      if (!this.sends) {
        const wayOut = `Run the command with a key, and without ${option("dryRun")} or ${option("unsignedFile")}, to see it through`;
        throw new InputError("DEPLOYMENT_PENDING", { problem: `${subject} is not mined yet`, fix: wayOut });
      }
      if (nonce <= (await fetchQuantity(rpc, "eth_getTransactionCount", newest.deployer, "pending"))) {
        this.options.onFinding?.(note("DEPLOYMENT_RESUMED", { problem: `${subject} is taken up again` }));
        await deliver(rpc, newest.signedTransaction, options).catch((error: unknown) => {
          if (!hasCode(error, ...DEAD_ENDS)) throw error;
        });
        mined = await findMined();
      } else if (!this.options.replace) {
        const wayOut = `If the node is behind, let it catch up; if the chain was reset, add ${option("replace", true)}`;
        throw new InputError("DEPLOYMENT_MISSING", {
          problem: `${subject} follows others that ${rpc.name} lacks`,
          fix: wayOut,
        });
      }
    }
    if (mined?.[1].succeeded) return this.finish(...mined);
    this.options.onFinding?.(
      warning("DEPLOYMENT_ABANDONED", { problem: `${subject} created nothing, and is given up` }),
    );
    if (this.sends) await this.records.dropPending(pending.map(({ transactionHash }) => transactionHash));
    return undefined;
  }

  private async finish(pending: PendingRecord, { blockNumber }: Receipt): Promise<DeploymentRecord> {
    const { name, signedTransaction, ...facts } = pending;
    const code = await this.fetchCode(facts.address);
    const codeHash = keccak256Hex(code);
    const creation = hexToBytes(Transaction.from(signedTransaction).data as Hex);
    if (
      codeHash !== facts.codeHash &&
      !(code.length === facts.codeSizeBytes && isCopiedFrom(creation, code))
    ) {
      throw new QuorateError("DEPLOYED_CODE_MISMATCH", {
        problem: `${facts.transactionHash} was mined, but ${this.writer.rpc.name} shows other code at ${facts.address} than that of ${facts.contract}`,
        fix: `Do not use it: run this again with another node, or deploy under another ${option("name")}`,
      });
    }
    const record = { ...facts, codeHash, blockNumber };
    if (this.sends) await this.records.confirm(name, record);
    // A nonce that was given is used up now.
    this.writer = new Writer(this.writer.rpc, { ...this.writer.options, nonce: undefined });
    return record;
  }

  /** If not, the file is left alone too. */
  private get sends(): boolean {
    const { dryRun, unsignedFile } = this.writer.options;
    return !dryRun && unsignedFile === undefined;
  }

  /** Nothing from the file is sent unless it is the creation that the file says it is. */
  private decode({ name, signedTransaction, transactionHash }: PendingRecord): Transaction {
    if (keccak256Hex(hexToBytes(signedTransaction)) === transactionHash) {
      const transaction = Transaction.from(signedTransaction);
      if (transaction.to === null) return transaction;
    }
    const fault = `${this.records.file} has a damaged transaction for ${quote(name)}.`;
    throw new InputError("DEPLOYMENTS_INVALID", {
      problem: fault,
      fix: "Restore the file from version control",
    });
  }

  private async fetchCode(address: Address): Promise<Uint8Array> {
    const code = await this.writer.rpc.call("eth_getCode", address, "latest");
    if (!isHex(code)) throw this.writer.rpc.badAnswer("eth_getCode");
    return hexToBytes(code);
  }
}

/**
 * A creation is in doubt only on a chain that seems to have stopped, as an idle one that mines on demand does too.
 * It is on record and can wait there, so that is a warning and no question.
 */
function acceptingQuietChain({ rpc, options }: Writer, { onFinding }: DeployOptions): Writer {
  const confirm = async (assessment: Assessment, description: string): Promise<boolean> => {
    if (assessment.risk === "doubt") {
      onFinding?.(warning("CHAIN_QUIET", { problem: assessment.reason }));
      return true;
    }
    if (options.confirm) return options.confirm(assessment, description);
    const words = {
      problem: `${description} leaves no margin. ${assessment.reason}`,
      fix: `Add ${option("assumeYes", true)} to go on`,
    };
    throw new GuardError("CONFIRMATION_NEEDED", words, assessment);
  };
  return new Writer(rpc, { ...options, confirm });
}
