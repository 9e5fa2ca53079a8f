import type { Address } from "../base/address";
import { DEV_PRIVATE_KEYS } from "../base/dev-keys";
import { hexToBytes } from "../base/hex";
import { keccak256 } from "../base/keccak";
import { privateKeyToAddress } from "../base/secp256k1";
import { buildGenesis, type GenesisJson } from "../genesis/build/build";
import type { GenesisOptions } from "../genesis/build/options";
import type { Member } from "../sets/allowlist/members";

const VALIDATOR_COUNT = 4;
const BALANCE_WEI = 10_000n * 10n ** 18n;

/** The node keys of the default chain. They are as public as the development accounts' keys. */
export function defaultValidatorKeys(): Uint8Array[] {
  return Array.from({ length: VALIDATOR_COUNT }, (_, index) =>
    keccak256(Buffer.from(`quorate validator ${index}`)),
  );
}

/** What `genesis create` writes by default, but with funded accounts and Hardhat's second between blocks. */
export function defaultGenesis(accounts: readonly Address[], options: Partial<GenesisOptions>): GenesisJson {
  return buildGenesis({
    members: membersAmong(accounts),
    blockPeriodSeconds: 1,
    fundedAccounts: Object.fromEntries(accounts.map((account) => [account, BALANCE_WEI])),
    ...options,
  });
}

/** The first accounts govern the allowlist, with a validator each. Development accounts make up a shortfall. */
function membersAmong(accounts: readonly Address[]): Member[] {
  const spares = DEV_PRIVATE_KEYS.slice(0, VALIDATOR_COUNT).map((key) =>
    privateKeyToAddress(hexToBytes(key)),
  );
  const validators = defaultValidatorKeys().map(privateKeyToAddress);
  const governors = [...new Set([...accounts, ...spares])].slice(0, VALIDATOR_COUNT);
  return governors.map((account, index) => ({ account, validator: validators[index] }));
}
