/** Calls to a ConsortiumValidators contract carry signatures and hashes of addresses. Stand-ins need their own. */
import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import type { Genesis } from "../../genesis/model";
import type { Plan, PlanStep } from "../../rehearsal/plan/plan";
import { describeConsortiumValidators } from "../../sets/consortium/describe";
import { draftHashAfter, encodeDraftCall, HASHED_FUNCTIONS } from "../../sets/consortium/draft";
import { decodeOrganisationName } from "../../sets/consortium/layout";
import { isProofOf, signNodeProof } from "../../sets/consortium/proof";
import { recogniseAlloc } from "../../sets/recognise";
import { abiOf } from "../../sets/view";
import type { StandIns } from "./keys";

/**
 * The steps with each valid proof signed again by the node's stand-in, and each draft's hash worked out again. What was
 * wrong in the user's call stays wrong. The addresses themselves are left to `planWithStandIns`.
 * @param hasSucceeded Of a call step, in the user's own rehearsal.
 */
export function withStandInProofs(
  plan: Plan,
  { alloc, config }: Genesis,
  standIns: StandIns,
  hasSucceeded: (step: number) => boolean,
): Plan {
  const contract = recogniseAlloc(alloc).find((found) => found.contract.kind === "consortium")?.address;
  const slots = contract && alloc.get(contract)?.storage;
  if (contract === undefined || slots === undefined) return plan;
  const { draftHash, organisations } = describeConsortiumValidators(slots);
  const names = new Set(organisations.map(({ name }) => name));
  let hashes = { own: draftHash, standIn: draftHash };

  const signAgain = (node: Address, proof: Hex): Hex => {
    const key = standIns.keys.get(node.toLowerCase() as Address);
    const scopes = [...names].map((organisation) => ({
      chainId: config.chainId,
      contract,
      organisation,
    }));
    const scope = scopes.find((one) => isProofOf(node.toLowerCase() as Address, proof, one));
    return key && scope ? signNodeProof(key.privateKey, scope) : proof;
  };

  const adapt = (step: PlanStep): PlanStep => {
    if (step.kind !== "call" || (step.to ?? contract) !== contract) return step;
    const call = decode(step.data);
    if (call === undefined) return step;
    const { name, args } = call;
    if (name === "addOrganisation") names.add(decodeOrganisationName(args[0] as Hex));
    if (name === "addNode") args[3] = signAgain(args[0] as Address, args[3] as Hex);
    if (name === "rotateKey") args[2] = signAgain(args[1] as Address, args[2] as Hex);
    if (["commit", "cancelCommit"].includes(name) && args[0] === hashes.own) args[0] = hashes.standIn;
    const data = encodeDraftCall({ name, args });
    if (HASHED_FUNCTIONS.includes(name) && hasSucceeded(step.number)) {
      hashes = {
        own: draftHashAfter(hashes.own, [step.data]),
        standIn: draftHashAfter(hashes.standIn, [standIns.replaceInCall(data)]),
      };
    }
    return { ...step, data };
  };
  return { ...plan, steps: plan.steps.map(adapt) };
}

function decode(data: Hex): { name: string; args: unknown[] } | undefined {
  try {
    const call = abiOf("consortium").parseTransaction({ data });
    return call ? { name: call.name, args: [...call.args] } : undefined;
  } catch {
    // Arguments that cannot be decoded make the call revert under any keys.
    return undefined;
  }
}
