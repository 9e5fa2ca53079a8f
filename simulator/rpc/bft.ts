/** Besu's `qbft_` and `ibft_` methods, with its results and its error texts. */
import { type Address, parseAddress } from "../../base/address";
import { type Hex, isHex, toQuantity } from "../../base/hex";
import { lastEpochBlock, tallyAfter, tallyOf } from "../../consensus/voting";
import type { Block } from "../block";
import { ChainHaltedError } from "../halt";
import type { SimulatorNode } from "../node";
import type { Methods, RpcContext } from "./context";
import { invalidParams, RPC_CODES, RpcError } from "./errors";
import { isAbsent, optional } from "./params";
import { pendingVotes, proposeVote } from "./votes";

const NAMESPACES = { qbft: "qbft", ibft2: "ibft" } as const;
const DEFAULT_METRICS_BLOCKS = 100;

export function bftMethods({ node }: RpcContext): Methods {
  if (node.chain.goQuorum) return {};
  const { chain } = node;
  // A chain that migrates serves both sets of methods throughout.
  const running: readonly string[] = chain.makesBlocks
    ? [0, Infinity].map((number) => chain.rules.engineAt(number).format)
    : [];
  const methodsOf = (engine: string): Methods => ({
    ...validatorMethods(node, engine === "qbft"),
    ...voteMethods(node),
    ...(engine === "qbft" && {
      getRequestTimeoutSeconds: () => chain.rules.engineAt(Infinity).requestTimeoutSeconds,
    }),
  });
  return Object.fromEntries(
    Object.entries(NAMESPACES).flatMap(([engine, namespace]) =>
      Object.entries(methodsOf(engine)).map(([name, method]) => [
        `${namespace}_${name}`,
        running.includes(engine) ? withBesuFailures(method) : notEnabled,
      ]),
    ),
  );
}

function validatorMethods(node: SimulatorNode, isQbft: boolean): Methods {
  const { chain } = node;

  /** In contract mode Besu asks the contract after the block, and so names the validators of the next one. */
  async function validatorsOf(block: Block | undefined): Promise<Address[] | null> {
    if (block === undefined) return null;
    const { validators } = node.planner;
    const { validatorContract } = chain.rules.toJudge(block);
    if (validatorContract !== undefined)
      return [...(await validators.contractSet(validatorContract, block)).members];
    return isQbft ? validators.listedIn(block).toSorted() : [...validators.listedIn(block)];
  }

  /** The tally behind "pending" starts at the epoch's block and does not know of transitions' lists. */
  async function pendingValidators(): Promise<Address[]> {
    const { validators } = node.planner;
    const { head, rules } = chain;
    const { voting } = rules.engineAt(head.number + 1);
    const set = await validators.setAfter(head);
    const epochStart = lastEpochBlock(voting, head.number);
    const isOverridden = rules.overrides.some(({ block }) => block > epochStart && block <= head.number + 1);
    const [first, ...rest] =
      isOverridden && !set.isFromContract ? chain.blocksBetween(epochStart, head.number) : [];
    if (first === undefined) return [...set.members];
    return [
      ...rest.reduce((tally, block) => tallyAfter(tally, block, voting), tallyOf(validators.listedIn(first)))
        .members,
    ];
  }

  function readBlock(value: unknown, complaint: string): number {
    const text =
      typeof value === "number" ? String(value) : typeof value === "string" ? value.toLowerCase() : "";
    if (text === "safe" || text === "finalized") throw new RpcError(RPC_CODES.unknownBlock, "Unknown block");
    if (text === "latest" || text === "pending") return chain.head.number;
    if (text === "earliest") return 0;
    if (!/^(0x[0-9a-f]{1,16}|\d{1,19})$/.test(text)) throw invalidParams(complaint);
    return Number(text);
  }

  return {
    getValidatorsByBlockNumber: (tag) =>
      tag === "pending" && isQbft
        ? pendingValidators()
        : validatorsOf(chain.blockAt(readBlock(tag, "Invalid block param (block not found)"))),

    getValidatorsByBlockHash(hash) {
      if (!isHex(hash, 32)) throw invalidParams("Invalid block hash params");
      return validatorsOf(chain.blockWithHash(hash.toLowerCase() as Hex));
    },

    async getSignerMetrics(fromTag, toTag) {
      const complaint = "Invalid block number params";
      const head = chain.head.number;
      const from = isAbsent(fromTag)
        ? Math.max(0, head - DEFAULT_METRICS_BLOCKS)
        : readBlock(fromTag, complaint);
      const to = isAbsent(toTag) ? head : Math.min(head, readBlock(toTag, complaint));
      const last = from < to ? chain.blockAt(to - 1) : undefined;
      if (last === undefined) throw invalidParams(complaint);

      const { members } = await node.planner.validators.setAfter(last);
      const proposed = new Map(members.map((member) => [member, { count: 0, newest: 0 }]));
      for (const { coinbase, number } of chain.eachBlock(from, to - 1)) {
        proposed.set(coinbase, { count: (proposed.get(coinbase)?.count ?? 0) + 1, newest: number });
      }
      return [...proposed].map(([address, { count, newest }]) => ({
        address,
        proposedBlockCount: toQuantity(count),
        lastProposedBlockNumber: toQuantity(newest),
      }));
    },
  };
}

function voteMethods(node: SimulatorNode): Methods {
  function assertHeaderMode(): void {
    if (node.chain.rules.toJudge(node.chain.head).isContractMode) notEnabled();
  }

  async function propose(subject: Address, add: boolean | undefined, voter: unknown): Promise<true> {
    await proposeVote(node, subject, add, optional(readBesuAddress, voter, "voter"));
    return true;
  }

  return {
    proposeValidatorVote(address, add, voter) {
      assertHeaderMode();
      const subject = readBesuAddress(address);
      // Besu's JSON reader takes the two words as well.
      if (![true, false, "true", "false"].includes(add as string))
        throw invalidParams("Invalid vote type params");
      return propose(subject, String(add) === "true", voter);
    },
    discardValidatorVote(address, voter) {
      assertHeaderMode();
      return propose(readBesuAddress(address), undefined, voter);
    },
    getPendingVotes(voter) {
      assertHeaderMode();
      return pendingVotes(node, optional(readBesuAddress, voter, "voter"));
    },
  };
}

/** Besu pads a short address with zeros. */
function readBesuAddress(value: unknown): Address {
  const digits = typeof value === "string" ? value.replace(/^0x/i, "") : "";
  const address = digits === "" ? undefined : parseAddress(digits.padStart(40, "0"));
  if (address === undefined) throw invalidParams("Invalid address params");
  return address;
}

function notEnabled(): never {
  throw new RpcError(RPC_CODES.methodNotEnabled, "Method not enabled");
}

/** A validator contract that fails is an uncaught exception to Besu. The reason is kept as the cause. */
function withBesuFailures(method: Methods[string]): Methods[string] {
  return async (...params) => {
    try {
      return await method(...params);
    } catch (cause) {
      throw cause instanceof ChainHaltedError
        ? new RpcError(RPC_CODES.internal, "Internal error", { cause })
        : cause;
    }
  };
}
