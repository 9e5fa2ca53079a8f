import type { Address } from "../base/address";
import { isRefusal, messageOf, QuorateError } from "../base/errors";
import { type Hex, toQuantity } from "../base/hex";
import type { OnProgress } from "../base/progress";
import { proposerOf } from "../consensus/proposer";
import { isOutrun } from "../consensus/rules/rulebook";
import type { BftEngine } from "../consensus/settings";
import { decodeAddresses, GET_VALIDATORS } from "../evm/validator-contract";
import type { PredeployClaim } from "./prove-predeploys";
import { Provider } from "./provider";
import { RpcError } from "./rpc/errors";
import { createParts } from "./simulator";
import { simulatorReader } from "./state-reader";

/** What a genesis is meant to start. */
export interface GenesisClaim extends PredeployClaim {
  readonly engine: BftEngine;
  /** Whose rules it runs by. Default: the pinned release. */
  readonly besuVersion?: string | undefined;
  /** Absent in header mode. */
  readonly contractAddress: Address | undefined;
  readonly validators: readonly Address[];
}

/** What the simulator saw when it ran a genesis. */
export interface GenesisProof {
  readonly hash: Hex;
  readonly stateRoot: Hex;
  /** As `getValidators()` returned them. In header mode, as the chain reports them. */
  readonly validators: readonly Address[];
  /**
   * As many as there are validators, from block 1. They are one turn of the rotation, unless the request timeout is too
   * short for IBFT 2.0. `round` is absent for round 0.
   */
  readonly blocks: readonly {
    readonly number: number;
    readonly proposer: Address;
    readonly round?: number;
  }[];
}

interface RpcBlock {
  readonly hash: Hex;
  readonly stateRoot: Hex;
  readonly miner: Address;
}

/** Boots the text of a genesis and makes as many blocks as it has validators. Throws unless it bears out `claim`. */
export async function proveGenesis(
  text: string,
  claim: GenesisClaim,
  onProgress?: OnProgress,
): Promise<GenesisProof> {
  try {
    return await run(text, claim, onProgress);
  } catch (cause) {
    if (!isOfTheGenesis(cause)) throw cause;
    // Not an InputError, whatever the cause: the input was checked, so the fault lies in what was made from it.
    const words = {
      problem: `The genesis failed in the simulator, so nothing was written: ${messageOf(cause)}`,
      fix: "Reinstall quorate, and report this if it happens again",
    };
    throw new QuorateError("PROOF_FAILED", words, { cause });
  }
}

function isOfTheGenesis(error: unknown): boolean {
  if (!(error instanceof RpcError)) return isRefusal(error);
  return error.cause === undefined ? error.reason !== "FAULT" : isRefusal(error.cause);
}

async function run(text: string, claim: GenesisClaim, onProgress?: OnProgress): Promise<GenesisProof> {
  // With the clock at 0, each block comes one period after its parent, whenever this runs.
  const parts = await createParts({
    genesis: JSON.parse(text) as object,
    besuVersion: claim.besuVersion,
    clock: () => 0,
  });
  const { chain } = parts.node;
  const simulator = new Provider(parts);
  const ask = async <Answer>(method: string, ...params: unknown[]): Promise<Answer> =>
    (await simulator.request({ method, params })) as Answer;
  const blockAt = (number: number): Promise<RpcBlock> =>
    ask("eth_getBlockByNumber", toQuantity(number), false);

  const { hash, stateRoot } = await blockAt(0);
  const ascending = claim.validators.toSorted();
  const blocks = [];
  const turns: Address[] = [];
  for (let number = 1; number <= claim.validators.length; number++) {
    const parent = chain.head;
    await ask("evm_mine");
    const { round } = chain.head;
    blocks.push({ number, proposer: (await blockAt(number)).miner, ...(round > 0 && { round }) });
    // Only a timeout that ends before the block is due excuses a lost round.
    turns.push(proposerOf(ascending, parent.coinbase, isOutrun(chain.rules, parent) ? round : 0));
    onProgress?.(number, claim.validators.length);
  }

  const api = claim.engine === "qbft" ? "qbft" : "ibft";
  let validators = await ask<Address[]>(`${api}_getValidatorsByBlockNumber`, "latest");
  assertSame("the chain's validators", validators.toSorted(), ascending);
  assertSame(
    "the proposers",
    blocks.map(({ proposer }) => proposer),
    turns,
  );
  if (claim.contractAddress !== undefined) {
    const answer = await ask<Hex>("eth_call", { to: claim.contractAddress, data: GET_VALIDATORS }, "latest");
    validators = decodeAddresses(answer) ?? [];
    assertSame("the answers of getValidators()", validators, claim.validators);
  }
  if (claim.consortiumValidators ?? claim.registry ?? claim.validatorConfig ?? claim.policyOwner) {
    // Only now, because it loads ethers.
    await (await import("./prove-predeploys")).provePredeploys(simulatorReader(parts.node), claim);
  }
  return { hash, stateRoot, validators, blocks };
}

function assertSame(subject: string, actual: readonly Address[], expected: readonly Address[]): void {
  for (let at = 0; at < Math.max(actual.length, expected.length); at++) {
    if (actual[at] === expected[at]) continue;
    throw new QuorateError("PROOF_FAILED", {
      problem: `${subject} have ${actual[at] ?? "nothing"} where the list has ${expected[at] ?? "nothing"}`,
    });
  }
}
