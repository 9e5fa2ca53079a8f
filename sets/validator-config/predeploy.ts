import type { Address } from "../../base/address";
import { compiledContract } from "../../base/compiled";
import { errorFinding, type Finding, warning } from "../../base/findings";
import { PRECOMPILE_MARKER } from "../../evm/precompile/marker";
import { assertNoErrors } from "../../input/list/entry-checker";
import { conflict, oneOf, ownerOf } from "../../input/option-checks";
import { type InboundPolicy } from "../../precompiles/validator-config/endpoints";
import { v1GenesisStorage, v2GenesisStorage } from "../../precompiles/validator-config/genesis-storage";
import {
  VALIDATOR_CONFIG_ADDRESS,
  VALIDATOR_CONFIG_V2_ADDRESS,
} from "../../precompiles/validator-config/layout";
import type { ExpectedAnswer } from "../contract";
import type { AllocJson, Predeploy } from "../predeploy";
import { TWINS } from "./contract";
import { checkHostnames } from "./hostnames";
import {
  checkSomeAreActive,
  checkValidatorConfigValidators,
  resolveInboundPolicy,
  type ValidatorConfigValidator,
  withDefaults,
} from "./validators";

export interface ValidatorConfigPredeployOptions {
  /** Needed. The type lets a list that may name none be spread here. */
  readonly owner: string | undefined;
  /** Default: none, for the owner to add later. */
  readonly validators?: readonly ValidatorConfigValidator[];
  /** Default "twin", which any node can run. "precompile" places only a marker, which stock Besu cannot. */
  readonly as?: "twin" | "precompile";
  /** Default "ip-or-hostname". It picks the twin's code. A precompile's policy is its node's, and not in the genesis. */
  readonly inboundPolicy?: InboundPolicy;
  /** Places the V2 precompile too: empty, to migrate V1's validators into, or initialised if V1 has none. */
  readonly v2?: boolean;
}

export interface ValidatorConfigSettings {
  readonly address: Address;
  readonly owner: Address;
  readonly as: "twin" | "precompile";
  readonly inboundPolicy: InboundPolicy;
  readonly v2: { readonly address: Address; readonly initialized: boolean } | undefined;
  readonly validators: readonly Required<ValidatorConfigValidator>[];
}

/** As in Endpoints.sol. */
const TWIN_ENDPOINT_BYTES = 288;

/** For one `addValidator` with long endpoints. The precompile charges 250,000 for each new slot. */
const GAS_TO_ADD = { twin: 1_000_000, precompile: 5_000_000 };

export function resolveValidatorConfig(options: ValidatorConfigPredeployOptions): {
  settings: ValidatorConfigSettings;
  predeploy: Predeploy;
} {
  const settings = settingsFrom(options);
  const { owner, validators } = settings;
  const gasToRead = validators.reduce(
    (gas, { inboundAddress, outboundAddress }) =>
      gas + 20_000 + 100 * (inboundAddress + outboundAddress).length,
    0,
  );
  return {
    settings,
    predeploy: {
      name: "Validator Config",
      accounts: accountsFor(settings),
      owner,
      validators: validators.map(({ validatorAddress }) => validatorAddress),
      gasNeeded: GAS_TO_ADD[settings.as] + gasToRead,
      findings: doubtsAbout(settings),
    },
  };
}

function settingsFrom(options: ValidatorConfigPredeployOptions): ValidatorConfigSettings {
  const { validators = [] } = options;
  const as = oneOf("form of Validator Config", options.as ?? "twin", ["twin", "precompile"]);
  if (options.v2 && as === "twin") {
    throw conflict({
      problem: "Validator Config V2 has no twin",
      fix: "Choose the precompile, or leave V2 out",
    });
  }
  const inboundPolicy = resolveInboundPolicy(options.inboundPolicy);
  const owner = ownerOf("Validator Config", options.owner);
  const path = "validatorConfig.validators";
  assertNoErrors([
    ...checkValidatorConfigValidators(
      validators,
      inboundPolicy,
      (index, field) => `${path}[${index}].${field}`,
    ),
    ...(as === "twin" ? checkTwinLengths(validators, path) : []),
    ...(validators.length > 0 ? checkSomeAreActive(validators, path) : []),
  ]);
  return {
    address: VALIDATOR_CONFIG_ADDRESS,
    owner,
    as,
    inboundPolicy,
    // Nodes read only V2 once it is initialised, and an empty V1 cannot be migrated.
    v2: options.v2
      ? { address: VALIDATOR_CONFIG_V2_ADDRESS, initialized: validators.length === 0 }
      : undefined,
    validators: validators.map(withDefaults),
  };
}

/** A genesis must hold nothing that the twin's own calls would refuse. */
function checkTwinLengths(validators: readonly ValidatorConfigValidator[], path: string): Finding[] {
  const words = {
    problem: `The twin takes an address of at most ${TWIN_ENDPOINT_BYTES} characters`,
    fix: "Leave out the leading zeros",
  };
  return validators.flatMap((validator, index) =>
    (["inboundAddress", "outboundAddress"] as const)
      .filter((field) => (validator[field]?.length ?? 0) > TWIN_ENDPOINT_BYTES)
      .map((field) => errorFinding("BAD_ENDPOINT", words, `${path}[${index}].${field}`)),
  );
}

function accountsFor(settings: ValidatorConfigSettings): Map<Address, AllocJson> {
  const { address, owner, as, inboundPolicy, v2, validators } = settings;
  const twin = TWINS[inboundPolicy];
  const code = as === "twin" ? compiledContract(twin).deployedBytecode : PRECOMPILE_MARKER;
  const comment = as === "twin" ? twin : "Validator Config V1 precompile";
  const accounts = new Map<Address, AllocJson>([
    [address, { comment, balance: "0x0", code, storage: v1GenesisStorage(owner, validators) }],
  ]);
  if (v2 === undefined) return accounts;
  const storage = v2.initialized ? v2GenesisStorage(owner) : {};
  return accounts.set(v2.address, {
    comment: "Validator Config V2 precompile",
    balance: "0x0",
    code: PRECOMPILE_MARKER,
    storage,
  });
}

function doubtsAbout({ address, as, v2, validators }: ValidatorConfigSettings): Finding[] {
  const findings: Finding[] = [];
  if (as === "precompile") {
    const words = {
      problem: "This is only the precompile's marker, and on stock Besu every call to it fails",
      fix: "Choose the twin, unless your nodes have the precompile built in, as the simulator does",
    };
    findings.push(warning("PRECOMPILE_NEEDS_NODE_SUPPORT", words, `alloc.${address}`));
  }
  return v2 === undefined ? findings : [...findings, ...checkHostnames(validators, v2.address)];
}

/** What the views of V1 answer if it was placed with these settings. */
export function v1Answers({ owner, validators }: ValidatorConfigSettings): ExpectedAnswer[] {
  return [
    ["owner", [owner]],
    ["getValidators", [validators.map((validator, index) => ({ ...validator, index }))]],
  ];
}

export function v2Answers({ owner, v2 }: ValidatorConfigSettings): ExpectedAnswer[] {
  return v2?.initialized
    ? [
        ["isInitialized", [true]],
        ["owner", [owner]],
      ]
    : [["isInitialized", [false]]];
}
