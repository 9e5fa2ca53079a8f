/** GoQuorum's `istanbul_` methods, which serve its QBFT and its IBFT 1 alike. */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import { goQuorumSettingsAt } from "../../consensus/goquorum";
import type { Block } from "../block";
import { currentConditions } from "../consensus/network";
import { readBlockNumber } from "./block-tags";
import type { Methods, RpcContext } from "./context";
import { RPC_CODES, RpcError } from "./errors";
import type { Json } from "./format";
import { isAbsent, optional, readAddress, readBoolean, readHash } from "./params";
import { pendingVotes, proposeVote } from "./votes";

const DEFAULT_STATUS_BLOCKS = 64;

export function istanbulMethods({ node }: RpcContext): Methods {
  const { chain } = node;
  const { goQuorum } = chain;
  if (goQuorum === undefined) return {};

  const byNumber = (tag: unknown): Block =>
    known(tag === "pending" ? undefined : chain.blockAt(readBlockNumber(node, tag, "block")));
  const byHash = (hash: unknown): Block => known(chain.blockWithHash(readHash(hash, "blockHash")));
  const voterIn = (value: unknown): Address | undefined => optional(readAddress, value, "voter");

  /** A snapshot is taken after its block, so it names the validators of the next. */
  const validatorsAfter = async (block: Block): Promise<Address[]> => [
    ...(await node.planner.validators.setAfter(block)).members,
  ];
  /** The endpoint stands for the node of the first of the genesis's validators. */
  const nodeAddress = async (): Promise<Address> => (await validatorsAfter(chain.genesis))[0] ?? ZERO_ADDRESS;

  const snapshotOf = async (block: Block): Promise<Json> => {
    const { members, openVotes } = await node.planner.validators.setAfter(block);
    const { epochLength, policy } = goQuorumSettingsAt(goQuorum, 0);
    const tally: Record<Address, { authorize: boolean; votes: number }> = {};
    for (const { address, add } of openVotes) (tally[address] ??= { authorize: add, votes: 0 }).votes++;
    return {
      epoch: epochLength,
      number: block.number,
      hash: chain.headers.hash(block),
      votes: openVotes.map(({ voter, blockNumber, address, add }) => ({
        validator: voter,
        block: blockNumber,
        address,
        authorize: add,
      })),
      tally,
      validators: [...members],
      policy: policy === "sticky" ? 1 : 0,
    };
  };

  const signersOf = (block: Block): Json => ({
    Number: block.number,
    Hash: chain.headers.hash(block),
    Author: block.coinbase,
    Committers: [...block.signers],
  });

  return {
    async istanbul_getValidators(tag) {
      const validators = await validatorsAfter(byNumber(tag));
      // A node that was restarted at the wrong time cannot replay its own headers.
      const { stranded } = currentConditions(node.network, validators);
      if (stranded.size > 0 && stranded.has(await nodeAddress())) throw refusal("unauthorized");
      return validators;
    },
    istanbul_getValidatorsAtHash: (hash) => validatorsAfter(byHash(hash)),
    istanbul_getSnapshot: (tag) => snapshotOf(byNumber(tag)),
    istanbul_getSnapshotAtHash: (hash) => snapshotOf(byHash(hash)),
    istanbul_getSignersFromBlock: (tag) => signersOf(byNumber(tag)),
    istanbul_getSignersFromBlockByHash: (hash) => signersOf(byHash(hash)),
    istanbul_nodeAddress: nodeAddress,
    istanbul_isValidator: async (tag) => (await validatorsAfter(byNumber(tag))).includes(await nodeAddress()),
    istanbul_candidates: (voter) => pendingVotes(node, voterIn(voter)),

    async istanbul_propose(address, add, voter) {
      await proposeVote(node, readAddress(address, "address"), readBoolean(add, "auth"), voterIn(voter));
      return null;
    },
    async istanbul_discard(address, voter) {
      await proposeVote(node, readAddress(address, "address"), undefined, voterIn(voter));
      return null;
    },

    async istanbul_status(from, to) {
      if (isAbsent(from) !== isAbsent(to))
        throw refusal(`pass the ${isAbsent(to) ? "end" : "start"} block number`);
      const end = readBlockNumber(node, to, "end");
      const start = isAbsent(from) ? end - DEFAULT_STATUS_BLOCKS : readBlockNumber(node, from, "start");
      if (start > end) throw refusal("start block number should be less than end block number");
      if (end > chain.head.number)
        throw refusal("end block number should be less than or equal to current block height");

      // Block 0 has no author, and the last block of the range is left out.
      const first = Math.max(1, start);
      const sealerActivity = Object.fromEntries(
        (await validatorsAfter(byNumber(end))).map((member) => [member, 0]),
      );
      let numBlocks = 0;
      for (const { coinbase } of chain.eachBlock(first, end - 1)) {
        sealerActivity[coinbase] = (sealerActivity[coinbase] ?? 0) + 1;
        numBlocks++;
      }
      return { sealerActivity, numBlocks };
    },
  };
}

function known(block: Block | undefined): Block {
  if (block === undefined) throw refusal("unknown block");
  return block;
}

function refusal(message: string): RpcError {
  return new RpcError(RPC_CODES.refused, message);
}
