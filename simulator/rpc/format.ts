/** Blocks, transactions, receipts and logs in their JSON-RPC shape. */
import { TransactionType } from "@ethereumjs/tx";

import { bytesToHex, type Hex, toQuantity } from "../../base/hex";
import { rlpBytes, rlpList } from "../../base/rlp";
import { encodeHeader, type Header } from "../../consensus/header";
import type { Log } from "../../evm/execution";
import { effectiveGasPrice, feeCapOf } from "../../evm/transaction";
import type { Block } from "../block";
import type { Chain, MinedTransaction } from "../chain";
import { bloomOf, type SentTransaction } from "../receipt";

export type Json = Record<string, unknown>;

const RPC_NAMES: Readonly<Record<string, string>> = { ommersHash: "sha3Uncles", coinbase: "miner" };

export function formatHeader(chain: Chain, block: Block): Json {
  const fields: Json = { hash: hashIfMined(chain, block) };
  for (const [name, value] of Object.entries(chain.headers.header(block)) as [
    string,
    Header[keyof Header],
  ][]) {
    if (value !== undefined)
      fields[RPC_NAMES[name] ?? name] = typeof value === "string" ? value : toQuantity(value);
  }
  return fields.hash === null ? { ...fields, number: null, nonce: null } : fields;
}

export function formatBlock(chain: Chain, block: Block, withTransactions: boolean): Json {
  const header = chain.headers.header(block);
  const hasWithdrawals = header.withdrawalsRoot !== undefined;
  return {
    ...formatHeader(chain, block),
    totalDifficulty: toQuantity(chain.headers.header(chain.genesis).difficulty + BigInt(block.number)),
    size: toQuantity(sizeOf(header, block)),
    uncles: [],
    ...(hasWithdrawals && { withdrawals: [] }),
    transactions: block.receipts.map((receipt) =>
      withTransactions
        ? formatTransaction(chain, receipt.transaction, { block, receipt })
        : receipt.transaction.hash,
    ),
  };
}

export function formatTransaction(
  chain: Chain,
  transaction: SentTransaction,
  mined?: MinedTransaction,
): Json {
  const { gasLimit, data, to, chainId, yParity, ...fields } = transaction.body.toJSON();
  const isLegacy = fields.type === "0x0";
  const isUnprotected = isLegacy && (fields.v === "0x1b" || fields.v === "0x1c");
  return {
    ...fields,
    ...(mined ? placeOf(chain, mined) : { blockHash: null, blockNumber: null, transactionIndex: null }),
    ...(!isLegacy && { yParity }),
    hash: transaction.hash,
    from: transaction.from,
    to: to ?? null,
    gas: gasLimit,
    gasPrice: toQuantity(
      mined ? effectiveGasPrice(transaction, mined.block.baseFeePerGas) : feeCapOf(transaction),
    ),
    input: data,
    chainId: isUnprotected ? null : chainId,
    ...(fields.authorizationList && { authorizationList: fields.authorizationList.map(formatAuthorization) }),
  };
}

export function formatReceipt(chain: Chain, mined: MinedTransaction): Json {
  const { block, receipt } = mined;
  const { transaction, logs } = receipt;
  const { blockHash, blockNumber, transactionIndex } = placeOf(chain, mined);
  return {
    blockHash,
    blockNumber,
    transactionIndex,
    transactionHash: transaction.hash,
    type: toQuantity(transaction.body.type),
    from: transaction.from,
    to: transaction.body.to ? bytesToHex(transaction.body.to.bytes) : null,
    status: receipt.isSuccess ? "0x1" : "0x0",
    gasUsed: toQuantity(receipt.gasUsed),
    cumulativeGasUsed: toQuantity(receipt.cumulativeGasUsed),
    effectiveGasPrice: toQuantity(effectiveGasPrice(transaction, block.baseFeePerGas)),
    contractAddress: receipt.contractAddress ?? null,
    logs: logs.map((log, index) => formatLog(chain, mined, log, index)),
    logsBloom: bloomOf(logs),
  };
}

/** @param index The log's position in its receipt. */
export function formatLog(chain: Chain, mined: MinedTransaction, log: Log, index: number): Json {
  // Spelt out here and in a receipt, because V8 builds an object that starts with a spread far slower.
  const { blockHash, blockNumber, transactionIndex } = placeOf(chain, mined);
  return {
    blockHash,
    blockNumber,
    transactionIndex,
    transactionHash: mined.receipt.transaction.hash,
    logIndex: toQuantity(mined.receipt.firstLogIndex + index),
    address: log.address,
    topics: [...log.topics],
    data: log.data,
    removed: false,
  };
}

function placeOf(chain: Chain, { block, receipt }: MinedTransaction): Json {
  const blockHash = hashIfMined(chain, block);
  return {
    blockHash,
    blockNumber: blockHash && toQuantity(block.number),
    transactionIndex: toQuantity(receipt.index),
  };
}

function hashIfMined(chain: Chain, block: Block): Hex | null {
  return chain.includes(block) ? chain.headers.hash(block) : null;
}

/** EthereumJS writes these numbers as bytes, which makes zero "0x". */
function formatAuthorization({ address, ...numbers }: { address: Hex }): Json {
  const quantities = Object.entries<string>(numbers).map(([name, bytes]) => [
    name,
    toQuantity(BigInt(`0x0${bytes.slice(2)}`)),
  ]);
  return { address, ...(Object.fromEntries(quantities) as Json) };
}

function sizeOf(header: Header, { receipts }: Block): number {
  const transactions = receipts.map(({ transaction: { raw, body } }) => {
    const digits = raw.slice(2);
    return body.type === TransactionType.Legacy ? digits : rlpBytes(digits);
  });
  const emptyLists = header.withdrawalsRoot === undefined ? "c0" : "c0c0";
  return (
    rlpList(bytesToHex(encodeHeader(header)).slice(2) + rlpList(transactions.join("")) + emptyLists).length /
    2
  );
}
