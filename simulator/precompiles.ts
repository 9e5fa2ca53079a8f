/** Which stateful precompiles a chain has, and their accounts in its genesis. */
import type { Address } from "../base/address";
import { InputError } from "../base/errors";
import { type Hex, hexToBytes } from "../base/hex";
import type { PlacedWords } from "../base/words";
import type { Precompile } from "../evm/precompile/define";
import type { HostedCode } from "../evm/precompile/frame";
import { isPrecompileMarker, PRECOMPILE_MARKER } from "../evm/precompile/marker";
import type { Genesis, GenesisAccount } from "../genesis/model";
import { validatorConfigPrecompiles } from "../precompiles/validator-config/hosted";
import { readValidatorConfig, type ValidatorConfigOptions } from "../precompiles/validator-config/settings";

export interface PrecompileChoice {
  readonly precompiles: readonly Precompile[];
  /** Without it, Validator Config runs only where the genesis has put its marker. */
  readonly validatorConfig: ValidatorConfigOptions | undefined;
  readonly defaultOwner: Address;
}

/** Markers go into the genesis itself, so that block 0 has them and a reset keeps them. */
export function installPrecompiles(
  genesis: Genesis,
  { precompiles, validatorConfig, defaultOwner }: PrecompileChoice,
): { genesis: Genesis; hosted: HostedCode[] } {
  assertPrecompiles(precompiles);
  const alloc = new Map(genesis.alloc);
  for (const [index, { address }] of precompiles.entries()) {
    const account = alloc.get(address);
    if (account?.code.length && !isPrecompileMarker(account.code)) {
      throw refusal({
        problem: `precompiles[${index}] is at ${address}, where the genesis has a contract`,
        fix: "Move one of them",
      });
    }
    alloc.set(address, marked(account, {}));
  }

  const settings = readValidatorConfig(validatorConfig, defaultOwner);
  const builtIn = validatorConfigPrecompiles(settings).filter(
    ({ address }) => !precompiles.some((own) => own.address === address),
  );
  for (const { address, genesisStorage } of validatorConfig === undefined ? [] : builtIn) {
    // Code that is there already stays, be it the marker or a contract such as the Solidity twin.
    if (!alloc.get(address)?.code.length) alloc.set(address, marked(alloc.get(address), genesisStorage));
  }
  return { genesis: { ...genesis, alloc }, hosted: [...builtIn, ...precompiles] };
}

function marked(
  account: GenesisAccount | undefined,
  defaultStorage: Readonly<Record<Hex, Hex>>,
): GenesisAccount {
  const storage = account?.storage.size
    ? account.storage
    : new Map(Object.entries(defaultStorage).map(([slot, value]) => [BigInt(slot), BigInt(value)]));
  return { balance: 0n, nonce: 0n, ...account, code: hexToBytes(PRECOMPILE_MARKER), storage };
}

function assertPrecompiles(list: unknown): void {
  if (!Array.isArray(list))
    throw refusal({ problem: "precompiles must be a list of what definePrecompile returns" });
  const entries = list as readonly (Partial<Precompile> | undefined)[];
  for (const [index, entry] of entries.entries()) {
    if (typeof entry?.run !== "function") {
      throw refusal({
        problem: `precompiles[${index}] is not a precompile`,
        fix: "Pass what definePrecompile returns",
      });
    }
    const first = entries.findIndex((other) => other?.address === entry.address);
    if (first < index) {
      throw refusal({
        problem: `precompiles[${first}] and precompiles[${index}] are both at ${entry.address ?? ""}`,
        fix: "Move one of them",
      });
    }
  }
}

function refusal(words: PlacedWords): InputError {
  return new InputError("BAD_PRECOMPILE", words);
}
