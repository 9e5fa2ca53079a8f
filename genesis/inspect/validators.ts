import { type Address, ZERO_ADDRESS } from "../../base/address";
import { ENGINE_NAMES, ExtraDataError, type ExtraDataFormat } from "../../consensus/extra-data";
import { cliqueSigners, detectExtraData, tryDecodeExtraData } from "../../consensus/extra-data-formats";
import { goQuorumQuorumSize } from "../../consensus/goquorum";
import { byzantineTolerance } from "../../consensus/quorum";
import { actsAsConstructor, scanCode } from "../../evm/bytecode";
import type { ValidatorAnswer } from "../../evm/validator-contract";
import type { BlockZeroReader } from "../../sets/inspect";
import type { AnyGenesis } from "../load";
import { rulesAtBlock, validatorOverridesOf } from "./rules";

/** Who seals block 1. */
export interface FirstValidators {
  /** In the contract's order with its repeats, or as the file lists them. Empty if there is a `validatorProblem`. */
  readonly validators: readonly Address[];
  /** "config" is a list under `config` that takes the place of extraData's. */
  readonly validatorSource: "contract" | "extraData" | "config" | null;
  /** Why there are none, in a sentence or two. */
  readonly validatorProblem: string | null;
  /** How many must sign a block. This and the next two are `null` without a BFT engine or without validators. */
  readonly quorum: number | null;
  /** Below 0 if repeats and the zero address leave too few who can sign. */
  readonly offlineTolerance: number | null;
  readonly byzantineTolerance: number | null;
}

type Found = ValidatorAnswer & { readonly source: FirstValidators["validatorSource"] };

export async function firstValidators(file: AnyGenesis, reader: BlockZeroReader): Promise<FirstValidators> {
  const { validators = [], problem, source } = await find(file, reader);
  const { quorumRule } = rulesAtBlock(file, 1);
  const count = validators.length;
  const isCounted = count > 0 && file.genesis.config.engine !== "clique";
  const quorum = goQuorumQuorumSize({ quorumRule: quorumRule ?? "ceil(2N/3)" }, count);
  const signerCount = new Set(validators.filter((validator) => validator !== ZERO_ADDRESS)).size;
  return {
    validators,
    validatorSource: source,
    validatorProblem: problem ?? (count === 0 ? "The list is empty, so nobody can make a block." : null),
    quorum: isCounted ? quorum : null,
    offlineTolerance: isCounted ? signerCount - quorum : null,
    byzantineTolerance: isCounted ? byzantineTolerance(signerCount) : null,
  };
}

async function find(file: AnyGenesis, reader: BlockZeroReader): Promise<Found> {
  const { engine, validatorContract } = rulesAtBlock(file, 1);
  if (engine === "ethash")
    return { source: null, problem: "Ethash is proof of work, and has no validators." };
  if (engine === "none") {
    const raft = file.goQuorum ? " GoQuorum runs such a file with Raft, whose members are not in it." : "";
    return { source: null, problem: `The file names no consensus engine.${raft}` };
  }
  if (validatorContract) return { source: "contract", ...(await ask(file, validatorContract, reader)) };
  const [override] = validatorOverridesOf(file);
  if (override?.block === 1) return { source: "config", validators: [...new Set(override.validators)] };
  // Block 0 has the layout of its own engine, even where QBFT takes over at block 1.
  const format = file.rules?.engineAt(0).format ?? engine;
  return { source: "extraData", ...listedIn(file, format) };
}

async function ask(
  { genesis }: AnyGenesis,
  contract: Address,
  reader: BlockZeroReader,
): Promise<ValidatorAnswer> {
  const answer = await reader.validators(contract);
  const code = genesis.alloc.get(contract)?.code;
  if (answer.validators || code === undefined || !actsAsConstructor(scanCode(code))) return answer;
  return { problem: `${answer.problem} Its code is creation code, where runtime code belongs.` };
}

function listedIn({ genesis }: AnyGenesis, format: ExtraDataFormat | "clique"): ValidatorAnswer {
  const { extraData } = genesis.header;
  if (format === "clique") {
    const validators = cliqueSigners(extraData);
    return validators ? { validators } : { problem: "extraData does not list signers as Clique does." };
  }
  const decoded = tryDecodeExtraData(format, extraData);
  if (!(decoded instanceof ExtraDataError)) return { validators: [...new Set(decoded.validators)] };
  const other = detectExtraData(extraData);
  const reason =
    other instanceof ExtraDataError ? decoded.reason : `it has the layout of ${ENGINE_NAMES[other.format]}`;
  return { problem: `${ENGINE_NAMES[format]} cannot read the extraData: ${reason}.` };
}
