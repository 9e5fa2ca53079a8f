import { type Address, ZERO_ADDRESS } from "../../base/address";
import { compiledContract } from "../../base/compiled";
import { type Hex, toQuantity, ZERO_WORD } from "../../base/hex";
import { encodeExtraData } from "../../consensus/extra-data";
import { type Fork, FORK_KEYS, FORKS, includesFork } from "../../consensus/forks";
import { BFT_MIX_HASH } from "../../consensus/header";
import { ALLOWLIST_CONTRACT } from "../../sets/allowlist/layout";
import { validatorsOf } from "../../sets/allowlist/members";
import { allowlistStorage } from "../../sets/allowlist/storage";
import { withSalt } from "../../sets/policy-owner/salt";
import type { AllocJson } from "../../sets/predeploy";
import { wei as weiForm } from "../read/forms";
import { type GenesisOptions, resolveGenesisOptions } from "./options";
import { allowlistAddressOf, type GenesisSettings } from "./settings";

/** A genesis file in Besu's spelling, ready for `JSON.stringify`. */
export interface GenesisJson {
  readonly config: Readonly<Record<string, unknown>>;
  readonly nonce: Hex;
  readonly timestamp: Hex;
  readonly gasLimit: Hex;
  readonly difficulty: Hex;
  readonly mixHash: Hex;
  readonly coinbase: Address;
  readonly baseFeePerGas?: Hex;
  readonly extraData: Hex;
  readonly alloc: Readonly<Record<Address, AllocJson>>;
}

/** These concern proof of work and its end, and the next fork includes them. They are written only when chosen. */
const MINING_FORKS: readonly Fork[] = ["muirGlacier", "arrowGlacier", "grayGlacier", "paris"];

/**
 * A complete Besu genesis for a new chain. The same options give the same result. It is neither run nor judged:
 * `createGenesis` does both.
 * @example buildGenesis({ members: [{ account, validator }], chainId: 2026 })
 */
export function buildGenesis(options: GenesisOptions): GenesisJson {
  return genesisFor(resolveGenesisOptions(options));
}

export function genesisFor(settings: GenesisSettings): GenesisJson {
  const { engine, members, contractAddress, baseFeeWei } = settings;
  const validators = contractAddress === undefined ? validatorsOf(members) : [];
  return {
    config: configFor(settings),
    nonce: "0x0",
    timestamp: toQuantity(settings.timestamp),
    gasLimit: toQuantity(settings.gasLimit),
    difficulty: "0x1",
    mixHash: BFT_MIX_HASH,
    coinbase: ZERO_ADDRESS,
    ...(baseFeeWei !== undefined && { baseFeePerGas: toQuantity(baseFeeWei) }),
    extraData: encodeExtraData(engine, {
      vanity: ZERO_WORD,
      validators,
      vote: undefined,
      round: 0,
      seals: [],
    }),
    alloc: allocFor(settings),
  };
}

function configFor(settings: GenesisSettings): Record<string, unknown> {
  const { fork, fees, baseFeeWei, blockRewardWei, contractAddress } = settings;
  const forkKeys = FORKS.filter(
    (each) => each === fork || (includesFork(fork, each) && !MINING_FORKS.includes(each)),
  ).flatMap((each) => FORK_KEYS[each] ?? []);
  return {
    chainId: settings.chainId,
    ...Object.fromEntries(forkKeys.map((key) => [key, 0])),
    ...(fees === "free" && baseFeeWei !== undefined && { zeroBaseFee: true }),
    ...(fees === "fixed" && { fixedBaseFee: true }),
    [settings.engine]: {
      blockperiodseconds: settings.blockPeriodSeconds,
      requesttimeoutseconds: settings.requestTimeoutSeconds,
      epochlength: settings.epochLength,
      ...(blockRewardWei > 0n && { blockreward: blockRewardWei.toString() }),
      ...(contractAddress !== undefined && { validatorcontractaddress: contractAddress }),
    },
  };
}

function allocFor(settings: GenesisSettings): GenesisJson["alloc"] {
  const { members, fundedAccounts, alloc, predeploys } = settings;
  const allowlist = allowlistAddressOf(settings);
  const accounts = new Map([...alloc, ...predeploys.flatMap((predeploy) => [...predeploy.accounts])]);
  for (const [address, wei] of fundedAccounts) {
    accounts.set(address, { ...accounts.get(address), balance: toQuantity(wei) });
  }
  if (allowlist !== undefined) {
    accounts.set(allowlist, {
      comment: ALLOWLIST_CONTRACT,
      balance: "0x0",
      code: compiledContract(ALLOWLIST_CONTRACT).deployedBytecode,
      storage: allowlistStorage(members),
    });
  }
  const owner = settings.policyOwner?.address;
  const unsalted = owner && accounts.get(owner);
  if (owner && unsalted) accounts.set(owner, withSalt(unsalted, identityOf(settings, accounts)));
  // Sorted, so that the order in which accounts were named does not change the file.
  return Object.fromEntries([...accounts].sort(([one], [other]) => (one < other ? -1 : 1)));
}

/**
 * What tells this network from others. It leaves out contracts, which can be added to the file later, and settings that
 * a transition can change, so that a template of the finished genesis gives the same salt again.
 */
function identityOf(
  { chainId, timestamp, gasLimit, members }: GenesisSettings,
  accounts: ReadonlyMap<Address, AllocJson>,
): (string | number | bigint)[] {
  const funds = [...accounts].flatMap(([address, { balance, code = "0x" }]) => {
    const wei = weiForm.parse(balance);
    return wei && code === "0x" ? `${address}=${wei}` : [];
  });
  return [chainId, timestamp, gasLimit, ...validatorsOf(members).toSorted(), ...funds.sort()];
}
