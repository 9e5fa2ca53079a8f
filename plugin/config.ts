/** The settings that the plugins for Hardhat 2 and 3 share. */
import path from "node:path";

import { InputError } from "../base/errors";
import type { KeySource } from "../base/private-key";
import type { PlacedWords } from "../base/words";
import type { Precompile } from "../evm/precompile/define";
import type { GenesisSource } from "../genesis/source";
import { tryParseYesNo } from "../input/units";
import type { ValidatorConfigOptions } from "../precompiles/validator-config/settings";

/** The `quorate` section of a Hardhat config. */
export interface QuorateUserConfig {
  /** `false` leaves Hardhat's own network in place. `QUORATE_SIMULATOR=on` or `off` overrides this. Default: `true`. */
  readonly enabled?: boolean;
  /** A Besu genesis, or its path from the project's root. Default: one made from the network's settings. */
  readonly genesis?: GenesisSource;
  /** Whether signers that `genesis` leaves without ether get their usual balance. Default: `true`. */
  readonly fundSigners?: boolean;
  /** Private keys of validators, whose seals the blocks then carry. */
  readonly validatorKeys?: readonly KeySource[];
  /** Adds the Validator Config precompiles to `genesis`, and sets them up. Without `genesis` they are always there. */
  readonly validatorConfig?: ValidatorConfigOptions;
  /** Your own, from `definePrecompile`. */
  readonly precompiles?: readonly Precompile[];
}

export interface QuorateConfig extends QuorateUserConfig {
  readonly enabled: boolean;
  readonly fundSigners: boolean;
}

const SWITCH = "QUORATE_SIMULATOR";

const EXPECTATIONS: Readonly<
  Record<keyof QuorateUserConfig, readonly [string, (value: unknown) => boolean]>
> = {
  enabled: ["true or false", (value) => typeof value === "boolean"],
  genesis: ["a path or a genesis object", (value) => typeof value === "string" || isObject(value)],
  fundSigners: ["true or false", (value) => typeof value === "boolean"],
  validatorKeys: ["a list of private keys", Array.isArray],
  validatorConfig: ["an object", isObject],
  precompiles: ["a list of what definePrecompile returns", Array.isArray],
};

export function resolveConfig(section: unknown, projectRoot: string): QuorateConfig {
  if (section !== undefined && !isObject(section))
    throw badSetting({ problem: 'quorate must be an object, as in { genesis: "genesis.json" }' });
  const quorate: QuorateUserConfig = section ?? {};
  for (const [key, value] of Object.entries(quorate)) {
    if (!Object.hasOwn(EXPECTATIONS, key)) {
      throw badSetting({
        problem: `quorate.${key} is not a setting. The settings are ${Object.keys(EXPECTATIONS).join(", ")}`,
      });
    }
    const [expected, isValid] = EXPECTATIONS[key as keyof QuorateUserConfig];
    if (value !== undefined && !isValid(value))
      throw badSetting({ problem: `quorate.${key} must be ${expected}` });
  }
  const { enabled = true, fundSigners = true, genesis } = quorate;
  return {
    ...quorate,
    enabled: readSwitch() ?? enabled,
    fundSigners,
    genesis: typeof genesis === "string" ? path.resolve(projectRoot, genesis) : genesis,
  };
}

function readSwitch(): boolean | undefined {
  const text = process.env[SWITCH] ?? "";
  const answer = tryParseYesNo(text);
  if (answer !== undefined || text === "") return answer;
  throw badSetting({ problem: `${SWITCH} must be "on" or "off"` });
}

function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function badSetting(words: PlacedWords): InputError {
  return new InputError("BAD_OPTION", words);
}
