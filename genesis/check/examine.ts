import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import type { JsonValue } from "../../base/json";
import type { OnProgress } from "../../base/progress";
import { PINNED_RELEASE, parseRelease } from "../../consensus/rules/releases/release";
import type { GenesisBlock } from "../boot";
import { CATALOGUE } from "../read/catalogue";
import type { Fault } from "../read/faults";
import { readGenesis } from "../read/genesis";
import { checkChain } from "./chain";
import { ContractChecker } from "./contracts";
import { checkSchedule } from "./schedule";
import type { Subject } from "./subject";

export interface CheckOptions {
  /** The release whose rules apply, such as "25.8.0". Default: the pinned one. */
  readonly besuVersion?: string | undefined;
  /** The clock, in seconds since 1970. Default: this machine's. */
  readonly now?: number | undefined;
  readonly onProgress?: OnProgress | undefined;
}

export interface Examination {
  readonly faults: readonly Fault[];
  /** Absent if a value could not be read. */
  readonly hash?: Hex | undefined;
  /** Those of block 1, ascending. Absent if they cannot be told. */
  readonly validators?: readonly Address[] | undefined;
}

export function subjectOf(
  json: JsonValue,
  { besuVersion = PINNED_RELEASE, now }: CheckOptions,
  onReading?: OnProgress,
): Subject {
  return {
    ...readGenesis(json, parseRelease(besuVersion), onReading),
    now: now ?? Math.floor(Date.now() / 1000),
  };
}

/** Given a genesis that has been read and booted, adds every fault that reading alone does not show. */
export async function examine(subject: Subject, { state, hash }: GenesisBlock): Promise<Examination> {
  const { faults } = subject;
  const notAnObject = faults.find(({ path, code }) => path.length === 0 && code === "VALUE_INVALID");
  if (notAnObject) return { faults: [notAnObject] };

  const isReadable = !faults.some(({ code }) => CATALOGUE[code].isUnreadable);
  checkChain(subject);
  const contracts = new ContractChecker(subject, state);
  const validators = await checkSchedule(subject, contracts);
  await contracts.checkAccounts();
  return { faults, hash: isReadable ? hash : undefined, validators };
}
