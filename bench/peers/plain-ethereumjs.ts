/** EthereumJS as its documentation sets it up, with a Merkle state and real blocks, behind the methods that the rows use. */
import { type Block, createBlock } from "@ethereumjs/block";
import { createCustomCommon, Mainnet } from "@ethereumjs/common";
import { createFeeMarket1559Tx, createTxFromRLP, type TypedTransaction } from "@ethereumjs/tx";
import { bytesToHex, createAddressFromString, hexToBytes } from "@ethereumjs/util";
import { buildBlock, createVM } from "@ethereumjs/vm";

import { type Hex, toQuantity, toWord } from "../../base/hex";
import { CHAIN_ID, type Engine, GAS_LIMIT } from "./engine";

interface Call {
  readonly from: Hex;
  readonly to?: Hex;
  readonly data: Hex;
  readonly gas: Hex;
  readonly maxFeePerGas: Hex;
}

export async function start(): Promise<Engine> {
  const common = createCustomCommon({ chainId: CHAIN_ID }, Mainnet, { hardfork: "prague" });
  const vm = await createVM({ common });
  const state = vm.stateManager;
  const at = createAddressFromString;
  let head = createBlock({ header: { gasLimit: GAS_LIMIT } }, { common });
  const receipts = new Map<Hex, object>();
  const snapshots: { head: Block; root: Uint8Array }[] = [];

  async function mine(transaction?: TypedTransaction): Promise<Hex> {
    const headerData = { timestamp: head.header.timestamp + 1n };
    const blockOpts = { putBlockIntoBlockchain: false };
    const builder = await buildBlock(vm, { parentBlock: head, headerData, blockOpts });
    const result = transaction && (await builder.addTransaction(transaction));
    head = (await builder.build()).block;
    const hash = bytesToHex((transaction ?? head).hash());
    if (result === undefined) return hash;
    receipts.set(hash, {
      blockHash: bytesToHex(head.hash()),
      status: result.execResult.exceptionError ? "0x0" : "0x1",
      gasUsed: toQuantity(result.totalGasSpent),
      logs: result.receipt.logs.map(([, , data]) => ({ data: bytesToHex(data) })),
    });
    return hash;
  }

  const methods: Record<string, (...params: never[]) => unknown> = {
    hardhat_setCode: (address: Hex, code: Hex) => state.putCode(at(address), hexToBytes(code)),
    hardhat_setBalance: (address: Hex, wei: Hex) =>
      state.modifyAccountFields(at(address), { balance: BigInt(wei) }),
    hardhat_setStorageAt: (address: Hex, slot: Hex, word: Hex) =>
      state.putStorage(at(address), hexToBytes(toWord(BigInt(slot))), hexToBytes(word)),
    hardhat_impersonateAccount: () => true,
    eth_getBalance: async (address: Hex) => toQuantity((await state.getAccount(at(address)))?.balance ?? 0n),
    eth_getTransactionReceipt: (hash: Hex) => receipts.get(hash),
    eth_getBlockByNumber: () => ({ number: toQuantity(head.header.number), hash: bytesToHex(head.hash()) }),
    eth_sendRawTransaction: (raw: Hex) => mine(createTxFromRLP(hexToBytes(raw), { common })),
    async eth_sendTransaction({ from, to, data, gas, maxFeePerGas }: Call) {
      const nonce = (await state.getAccount(at(from)))?.nonce;
      const fields = { to, data, nonce, gasLimit: gas, maxFeePerGas, v: 0, r: BigInt(from), s: 1 };
      const transaction = createFeeMarket1559Tx(fields, { common, freeze: false });
      transaction.getSenderAddress = () => at(from);
      return mine(transaction);
    },
    async eth_call({ to, data }: Call) {
      await state.checkpoint();
      const call = { to: to && at(to), data: hexToBytes(data), gasLimit: BigInt(GAS_LIMIT), block: head };
      const { execResult } = await vm.evm.runCall(call);
      await state.revert();
      return bytesToHex(execResult.returnValue);
    },
    evm_mine: () => mine(),
    evm_snapshot: async () => toQuantity(snapshots.push({ head, root: await state.getStateRoot() }) - 1),
    async evm_revert(id: Hex) {
      const [snapshot] = snapshots.splice(Number(id));
      if (snapshot === undefined) return false;
      head = snapshot.head;
      await state.setStateRoot(snapshot.root);
      return true;
    },
  };
  return { request: ({ method, params }) => Promise.resolve(methods[method]?.(...(params as never[]))) };
}
