import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import type { OnProgress } from "../../base/progress";
import { PINNED_RELEASE, parseRelease } from "../../consensus/rules/releases/release";
import type { WorldState } from "../../evm/world-state";
import type { JsonValue } from "../../input/json";
import type { GenesisBlock } from "../boot";
import { type Client, clientOf } from "../client";
import { onGoQuorum } from "../goquorum/catalogue";
import { checkGoQuorum } from "../goquorum/check";
import { readGoQuorumGenesis } from "../goquorum/read";
import type { AnyGenesis } from "../load";
import { type Fault, kindOf } from "../read/faults";
import { readGenesis } from "../read/genesis";
import { checkChain } from "./chain";
import { ContractChecker } from "./contracts";
import { checkEngine } from "./engine";
import { isGasPriced } from "./fees";
import { checkLaterGasCaps } from "./gas";
import { checkSchedule } from "./schedule";
import type { Subject } from "./subject";
import { checkSystemCalls } from "./system-contracts";

export interface CheckOptions {
  /** Whose rules the genesis is read by. Default: those that it is written for. */
  readonly client?: Client | undefined;
  /** The release whose rules apply, such as "25.8.0". Default: the pinned one. */
  readonly besuVersion?: string | undefined;
  /** The clock, in seconds since 1970. Default: this machine's. */
  readonly now?: number | undefined;
  readonly onProgress?: OnProgress | undefined;
}

/** With what a network's folder tells and a genesis cannot. */
export type NetworkedCheckOptions = CheckOptions & Pick<Subject, "nodesCharge">;

export interface Examination {
  readonly faults: readonly Fault[];
  /** Absent if a value could not be read. */
  readonly hash?: Hex | undefined;
  /** Those of block 1, ascending. Absent if they cannot be told. */
  readonly validators?: readonly Address[] | undefined;
}

export function subjectOf(
  json: JsonValue,
  { besuVersion = PINNED_RELEASE, client, now, nodesCharge }: NetworkedCheckOptions,
  onReading?: OnProgress,
): Subject {
  const release = parseRelease(besuVersion);
  return {
    ...(clientOf(json, client) === "goquorum"
      ? { ...readGoQuorumGenesis(json, onReading), release }
      : readGenesis(json, release, onReading)),
    nodesCharge,
    now: now ?? Math.floor(Date.now() / 1000),
  };
}

/** Given a genesis that has been read and booted, adds every fault that reading alone does not show. */
export async function examine(subject: Subject, { state, hash }: GenesisBlock): Promise<Examination> {
  const { faults, goQuorum } = subject;
  const notAGenesis = faults.find(
    ({ path, code }) =>
      (path.length === 0 && code === "VALUE_INVALID") ||
      (path.length === 1 && code === "KEY_MISSING" && /^genesis$/i.test(String(path[0]))),
  );
  if (notAGenesis) return { faults: [goQuorum ? onGoQuorum(notAGenesis) : notAGenesis] };

  // A node that starts has a hash, and the config is no part of it.
  const isReadable = !faults.some(
    (fault) =>
      kindOf(fault).isUnreadable &&
      (kindOf(fault).isRefused ?? String(fault.path[0]).toLowerCase() !== "config"),
  );
  const contracts = new ContractChecker(subject, state);
  const validators = await checkConsensus(subject, contracts);
  await contracts.checkAccounts();
  // Their decoders take long to load, and most chains have only a free validator contract.
  const withCode = [...subject.genesis.alloc].filter(([, { code }]) => code.length > 0);
  if (withCode.some(([address]) => isGasPriced(subject) || !contracts.hasAnswered(address)))
    await (await import("./own-contracts")).checkOwnContracts(subject, state);
  return {
    faults: goQuorum ? faults.map(onGoQuorum) : faults,
    hash: isReadable ? hash : undefined,
    validators,
  };
}

/**
 * The faults of a loaded genesis that bear on whether it makes blocks. Its accounts are neither read nor hashed again.
 * @param state That of block 0.
 */
export async function examineLoaded(loaded: AnyGenesis, state: WorldState): Promise<Fault[]> {
  const { genesis, goQuorum, rules, outline, accountKeys } = loaded;
  const reading = subjectOf(outline, { client: goQuorum ? "goquorum" : "besu", besuVersion: rules?.release });
  const subject = { ...reading, accountKeys, genesis: { ...reading.genesis, alloc: genesis.alloc } };
  await checkConsensus(subject, new ContractChecker(subject, state));
  const ofAccounts = loaded.faults.filter(({ path }) => path.length > 1 && /^alloc$/i.test(String(path[0])));
  const faults = [...loaded.textFaults, ...subject.faults, ...ofAccounts];
  return goQuorum ? faults.map(onGoQuorum) : faults;
}

/** Resolves to the validators of block 1, ascending, if they can be told. */
async function checkConsensus(subject: Subject, contracts: ContractChecker): Promise<Address[] | undefined> {
  const { goQuorum } = subject;
  if (goQuorum) return checkGoQuorum({ ...subject, goQuorum }, contracts);
  checkChain(subject);
  const validators = await checkSchedule(subject, contracts);
  checkEngine(subject, validators?.length);
  await checkLaterGasCaps(subject, contracts);
  await checkSystemCalls(subject, contracts);
  return validators;
}
