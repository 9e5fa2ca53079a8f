/** Where the allowlist keeps what. ConsenSys's original has the same slots, so they never move. */
import { addSlots, dataSlot, mappingSlot, readField } from "../../storage/slots";

export const ALLOWLIST_CONTRACT = "ValidatorSmartContractAllowList";

/** The contract keeps a validator's position in one byte. */
export const MAX_VALIDATORS = 256;

/** Addresses are given as numbers. */
export const ALLOWLIST_SLOTS = {
  validatorCount: 0n,
  validator: (index: number): bigint => addSlots(dataSlot(0n), index),
  member: (account: bigint): bigint => mappingSlot(1n, account),
  accountOf: (validator: bigint): bigint => mappingSlot(2n, validator),
  memberCount: 3n,
};

export interface MemberRecord {
  readonly isMember: boolean;
  readonly hasValidator: boolean;
  readonly validatorIndex: number;
}

export function decodeMemberRecord(word: bigint): MemberRecord {
  return {
    isMember: readField(word, 0, 1) !== 0n,
    hasValidator: readField(word, 1, 1) !== 0n,
    validatorIndex: Number(readField(word, 2, 1)),
  };
}
