/** Asks each predeployed validator set of a running genesis what it holds. */
import { Interface } from "ethers";

import type { Address } from "../base/address";
import { compiledContract } from "../base/compiled";
import { type Hex, hexToBytes } from "../base/hex";
import type { PredeploySettings } from "../genesis/build/predeploys";
import type { PolicyOwnerSettings } from "../sets/policy-owner/predeploy";
import { POLICY_OWNER_CONTRACT, policyOwnerArguments } from "../sets/policy-owner/setup";
import type { RegistrySettings } from "../sets/registry/predeploy";
import { committeeOf } from "../sets/registry/setup";
import type { ValidatorConfigSettings } from "../sets/validator-config/predeploy";
import type { Simulator } from "./provider";

export type PredeployClaim = Partial<Pick<PredeploySettings, "registry" | "validatorConfig" | "policyOwner">>;

/** Throws at the first answer that differs from `claim`. */
export async function provePredeploys(simulator: Simulator, claim: PredeployClaim): Promise<void> {
  if (claim.registry !== undefined) await proveRegistry(simulator, claim.registry);
  if (claim.validatorConfig !== undefined) await proveValidatorConfig(simulator, claim.validatorConfig);
  if (claim.policyOwner !== undefined) await provePolicyOwner(simulator, claim.policyOwner);
}

async function proveRegistry(simulator: Simulator, registry: RegistrySettings): Promise<void> {
  const { address, owner, validators, leaderSelection, activationDelay } = registry;
  const expectAnswer = viewsOf(simulator, "IConsensusRegistry", address);
  const members = committeeOf(validators).map(({ leader, weight, publicKey, proofOfPossession }) => [
    leader,
    weight,
    wordsOf(publicKey),
    wordsOf(proofOfPossession),
  ]);
  await expectAnswer("owner", [owner]);
  await expectAnswer("getValidatorCommittee", [
    members,
    [leaderSelection.frequency, leaderSelection.weighted],
  ]);
  await expectAnswer("committeeActivationDelay", [activationDelay]);
  await expectAnswer("numValidators", [validators.length]);
  for (const [index, validator] of validators.entries()) {
    await expectAnswer("validatorOwners", [validator.owner], [index]);
  }
}

async function proveValidatorConfig(simulator: Simulator, config: ValidatorConfigSettings): Promise<void> {
  const { address, owner, validators, v2 } = config;
  const expectAnswer = viewsOf(simulator, "IValidatorConfig", address);
  await expectAnswer("owner", [owner]);
  await expectAnswer("getValidators", [validators.map((validator, index) => ({ ...validator, index }))]);
  if (v2 === undefined) return;
  const expectOfV2 = viewsOf(simulator, "IValidatorConfigV2", v2.address);
  await expectOfV2("isInitialized", [v2.initialized]);
  if (v2.initialized) await expectOfV2("owner", [owner]);
}

async function provePolicyOwner(
  simulator: Simulator,
  { address, consortium }: PolicyOwnerSettings,
): Promise<void> {
  const [organisations, members, rules] = policyOwnerArguments(consortium);
  const expectAnswer = viewsOf(simulator, POLICY_OWNER_CONTRACT, address);
  await expectAnswer("organisations", [organisations]);
  await expectAnswer("members", [members]);
  for (const [kind, rule] of rules.entries()) await expectAnswer("ruleFor", [rule], [kind]);
}

function viewsOf(simulator: Simulator, contract: string, to: Address) {
  const abi = new Interface(compiledContract(contract).abi);
  return async (view: string, expected: unknown[], args: unknown[] = []): Promise<void> => {
    const params = [{ to, data: abi.encodeFunctionData(view, args) }, "latest"];
    const answer: unknown = await simulator.request({ method: "eth_call", params });
    if (answer === abi.encodeFunctionResult(view, expected)) return;
    throw new Error(`the answer of ${view}() at ${to} differs from the list`);
  };
}

/** The ABI's form of a key or a proof: 32 bytes at a time. */
function wordsOf(hex: Hex): Uint8Array[] {
  const bytes = hexToBytes(hex);
  return Array.from({ length: Math.ceil(bytes.length / 32) }, (_, at) =>
    bytes.subarray(32 * at, 32 * at + 32),
  );
}
