import type { Address } from "../base/address";
import { messageOf, QuorateError } from "../base/errors";
import { type Hex, toQuantity } from "../base/hex";
import type { OnProgress } from "../base/progress";
import type { BftEngine } from "../consensus/settings";
import { decodeAddresses, GET_VALIDATORS } from "../evm/validator-contract";
import type { PredeployClaim } from "./prove-predeploys";
import { createSimulator } from "./simulator";

/** What a genesis is meant to start. */
export interface GenesisClaim extends PredeployClaim {
  readonly engine: BftEngine;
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
  /** One turn of the rotation, from block 1. */
  readonly blocks: readonly { readonly number: number; readonly proposer: Address }[];
}

interface RpcBlock {
  readonly hash: Hex;
  readonly stateRoot: Hex;
  readonly miner: Address;
}

/** Boots the text of a genesis and makes a block for each validator. Throws unless it bears out `claim`. */
export async function proveGenesis(
  text: string,
  claim: GenesisClaim,
  onProgress?: OnProgress,
): Promise<GenesisProof> {
  try {
    return await run(text, claim, onProgress);
  } catch (cause) {
    // Not an InputError, whatever the cause: the input was checked, so the fault lies in what was made from it.
    const reason = messageOf(cause).replace(/\.$/, "");
    const message = `The genesis failed in the simulator, so nothing was written: ${reason}. Reinstall quorate, and report this if it happens again.`;
    throw new QuorateError("PROOF_FAILED", message, { cause });
  }
}

async function run(text: string, claim: GenesisClaim, onProgress?: OnProgress): Promise<GenesisProof> {
  // With the clock at 0, each block comes one period after its parent, whenever this runs.
  const simulator = await createSimulator({ genesis: JSON.parse(text) as object, clock: () => 0 });
  const ask = async <Answer>(method: string, ...params: unknown[]): Promise<Answer> =>
    (await simulator.request({ method, params })) as Answer;
  const blockAt = (number: number): Promise<RpcBlock> =>
    ask("eth_getBlockByNumber", toQuantity(number), false);

  const { hash, stateRoot } = await blockAt(0);
  const blocks = [];
  for (let number = 1; number <= claim.validators.length; number++) {
    await ask("evm_mine");
    blocks.push({ number, proposer: (await blockAt(number)).miner });
    onProgress?.(number, claim.validators.length);
  }

  const api = claim.engine === "qbft" ? "qbft" : "ibft";
  let validators = await ask<Address[]>(`${api}_getValidatorsByBlockNumber`, "latest");
  const ascending = claim.validators.toSorted();
  assertSame("the chain's validators", validators.toSorted(), ascending);
  assertSame(
    "the proposers",
    blocks.map(({ proposer }) => proposer),
    ascending,
  );
  if (claim.contractAddress !== undefined) {
    const answer = await ask<Hex>("eth_call", { to: claim.contractAddress, data: GET_VALIDATORS }, "latest");
    validators = decodeAddresses(answer) ?? [];
    assertSame("the answers of getValidators()", validators, claim.validators);
  }
  if (claim.registry ?? claim.validatorConfig ?? claim.policyOwner) {
    // Only now, because it loads ethers.
    await (await import("./prove-predeploys")).provePredeploys(simulator, claim);
  }
  return { hash, stateRoot, validators, blocks };
}

function assertSame(subject: string, actual: readonly Address[], expected: readonly Address[]): void {
  for (let at = 0; at < Math.max(actual.length, expected.length); at++) {
    if (actual[at] === expected[at]) continue;
    throw new Error(
      `${subject} have ${actual[at] ?? "nothing"} where the list has ${expected[at] ?? "nothing"}`,
    );
  }
}
