/** Asks each predeployed contract of a running genesis what it holds. */
import type { Address } from "../base/address";
import { QuorateError } from "../base/errors";
import { ZERO_WORD } from "../base/hex";
import type { PredeploySettings } from "../genesis/build/predeploys";
import { CONSORTIUM_DECODER } from "../sets/consortium/describe";
import type { ExpectedAnswer } from "../sets/contract";
import type { ContractKind } from "../sets/contracts";
import { policyOwnerAnswers } from "../sets/policy-owner/predeploy";
import { registryAnswers } from "../sets/registry/predeploy";
import type { StateReader } from "../sets/state-reader";
import { v1Answers, v2Answers } from "../sets/validator-config/predeploy";
import { ContractView } from "../sets/view";

export type PredeployClaim = Partial<Omit<PredeploySettings, "predeploys">>;

/** Throws at the first answer that differs from the claim. */
export async function provePredeploys(
  reader: StateReader,
  { consortiumValidators: consortium, registry, validatorConfig: config, policyOwner }: PredeployClaim,
): Promise<void> {
  const prove = async (kind: ContractKind, address: Address, answers: ExpectedAnswer[]): Promise<void> => {
    const surprise = await new ContractView(reader, kind, address).firstSurprise(answers);
    if (surprise)
      throw new QuorateError("PROOF_FAILED", {
        problem: `the answer of ${surprise.view}() at ${address} differs from the list`,
      });
  };
  if (consortium) {
    const answers = CONSORTIUM_DECODER.answers({ ...consortium, draftHash: ZERO_WORD });
    await prove("consortium", consortium.address, answers);
  }
  if (registry) await prove("registry", registry.address, registryAnswers(registry));
  if (config) await prove("validator-config", config.address, v1Answers(config));
  if (config?.v2) await prove("validator-config-v2", config.v2.address, v2Answers(config));
  if (policyOwner) await prove("policy-owner", policyOwner.address, policyOwnerAnswers(policyOwner));
}
