/** Deploys each name once. A transaction is on record before it leaves, so a run that was killed can be taken up. */
import { getCreateAddress } from "ethers/address";

import type { Address } from "../../base/address";
import { hasCode, InputError, QuorateError, quote } from "../../base/errors";
import { type Finding, warning } from "../../base/findings";
import { type Hex, hexToBytes, isHex, toQuantity } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import { option } from "../../base/terms";
import { fetchCode, fetchCurrentHead, fetchNonce } from "../node-reads";
import type { Assessment } from "../write/assess";
import { decodeSigned } from "../write/fate";
import { GuardError } from "../write/guard";
import { fetchReceipt } from "../write/receipt";
import { checkChainId, MOST_ATTEMPTS, type SignedTransaction, Writer } from "../write/writer";
import { type Creation, isCodeOf } from "./creation";
import { EarlierRuns, type MinedCreation } from "./earlier-runs";
import { type CodeRules, fetchCodeRules, isCopiedFrom, tryCreation } from "./fit";
import {
  type ChainIdentity,
  type DeploymentRecord,
  OvertakenError,
  type PendingRecord,
  Records,
} from "./records";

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
    for (let attempts = 1; ; attempts++) {
      try {
        return await this.attempt(name, creation);
      } catch (error) {
        // Nothing was sent, and what came between may be this very deployment.
        const isOvertaken =
          error instanceof OvertakenError ||
          (hasCode(error, "NONCE_USED") && this.writer.options.nonce === undefined);
        if (!isOvertaken || attempts === MOST_ATTEMPTS) throw error;
      }
    }
  }

  /** Sends only with the nonce that the deployer had before the record and the chain were found to lack the contract. */
  private async attempt(name: string, creation: Creation): Promise<DeployedContract> {
    const { rpc, from } = this.writer;
    const block = await fetchCurrentHead(rpc);
    const nonce = await fetchNonce(rpc, from, block);
    const mined = await new EarlierRuns(this.writer, this.records, this.options).settle(name, block);
    const resumed = mined && (await this.finish(mined));
    const record = resumed ?? (await this.records.find(name));
    if (record === undefined) {
      const other = await this.records.otherGenesisWith(name);
      const fact = `${quote(name)} is on record for a chain with this id but another genesis (${other ?? ""})`;
      if (other)
        this.options.onFinding?.(warning("CHAIN_RESET", { problem: `${fact}. This chain gets its own` }));
      return this.send(name, creation, nonce, undefined);
    }
    const objection = (await this.findAbsence(name, record)) ?? this.findDifference(name, record, creation);
    if (objection === undefined) return { name, status: resumed ? "deployed" : "unchanged", ...record };
    if (!this.options.replace) throw objection;
    return this.send(name, creation, nonce, record);
  }

  /** Why the record does not hold on this chain, if it does not. */
  async findAbsence(name: string, record: DeploymentRecord): Promise<InputError | undefined> {
    const { rpc } = this.writer;
    const { address, blockNumber, transactionHash, codeHash } = record;
    // A node that is behind is waited for, unless the user has said that the chain may have been reset.
    const head = await fetchCurrentHead(rpc, this.options.replace ? 0 : blockNumber);
    const code = hexToBytes(await fetchCode(rpc, address, head));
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
        [!isCodeOf(creation, record.creationCodeHash), "other code"] as const,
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
    nonce: number,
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
      const address = getCreateAddress(decodeSigned(raw)).toLowerCase() as Address;
      const pending = {
        ...{ name, contract, address, transactionHash: hash, deployer: writer.from },
        ...{ arguments: creation.arguments, encodedArguments, valueWei: valueWei.toString() },
        creationCodeHash: keccak256Hex(hexToBytes(creation.code)),
        ...{ codeHash: keccak256Hex(code), codeSizeBytes: code.length, signedTransaction: raw },
      };
      await records.addPending(pending, former);
      signed.push(pending);
    };
    const result = await writer.send(write, { beforeSending, nonce }).catch(async (error: unknown) => {
      const hashes = signed.map(({ transactionHash }) => transactionHash);
      if (hasCode(error, "TRANSACTION_REPLACED", "TRANSACTION_REVERTED")) await records.forget(hashes);
      if (hasCode(error, "TRANSACTION_REFUSED")) await records.abandon(hashes);
      throw error;
    });

    const [pending] = signed;
    if (result.status !== "confirmed" || pending === undefined) {
      const status = result.status === "unsigned" ? "unsigned" : "dry-run";
      return { name, status, contract, address: result.contractAddress, arguments: creation.arguments };
    }
    return { name, status: "deployed", ...(await this.finish({ pending, receipt: result.receipt })) };
  }

  /** A link is part of the code, so a wrong one can never be mended. */
  private async assertLinked({ libraries = [] }: Creation): Promise<void> {
    for (const { name, address } of libraries) {
      if ((await this.fetchCurrentCode(address)).length > 0) continue;
      const fault = `The library ${quote(name)} is linked to ${address}, where ${this.writer.rpc.name} has no code.`;
      throw new InputError("LIBRARY_NO_CODE", {
        problem: fault,
        fix: "Deploy it first, or check the address",
      });
    }
  }

  private async finish({ pending, receipt }: MinedCreation): Promise<DeploymentRecord> {
    const { name, signedTransaction, ...facts } = pending;
    const { blockNumber, transactionHash } = receipt;
    const code = await this.fetchCurrentCode(facts.address, blockNumber);
    const codeHash = keccak256Hex(code);
    const creation = hexToBytes(decodeSigned(signedTransaction).data);
    if (
      codeHash !== facts.codeHash &&
      !(code.length === facts.codeSizeBytes && isCopiedFrom(creation, code))
    ) {
      throw new QuorateError("DEPLOYED_CODE_MISMATCH", {
        problem: `${transactionHash} was mined, but ${this.writer.rpc.name} shows other code at ${facts.address} than that of ${facts.contract}`,
        fix: `Do not use it: run this again with another node, or deploy under another ${option("name")}`,
      });
    }
    const record = { ...facts, transactionHash, codeHash, blockNumber };
    if (this.writer.sends) await this.records.confirm(name, record);
    // A nonce that was given is used up now.
    this.writer = new Writer(this.writer.rpc, { ...this.writer.options, nonce: undefined });
    return record;
  }

  /** @param since No block before this one is read. */
  private async fetchCurrentCode(address: Address, since = 0): Promise<Uint8Array> {
    const { rpc } = this.writer;
    return hexToBytes(await fetchCode(rpc, address, Math.max(since, await fetchCurrentHead(rpc))));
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
