/** The contracts of quorate's own that a description asks for, beside the allowlist. Their code loads only then. */
import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import type { Finding } from "../../base/findings";
import type { PredeployedSets } from "../../genesis/build/predeploys";
import { DEFAULT_POLICY_OWNER_ADDRESS } from "../../sets/addresses";
import type { CheckedDescription } from "../describe/read";
import { POLICY_OWNER } from "../describe/values";
import type { Founders } from "./founding";
import type { Keyring } from "./keyring";
import type { Roster } from "./participants";

export async function readOwnContracts(
  checked: CheckedDescription,
  roster: Roster,
  { organisations, validators }: Founders,
  keyring: Keyring,
): Promise<{ sets: PredeployedSets; findings: Finding[] }> {
  const findings: Finding[] = [];
  const { description, placeOf } = checked;
  const { registry, validatorConfig, rules } = description;
  const hasPolicyOwner =
    rules !== undefined || organisations.some(({ members, policies }) => members ?? policies);
  const isNamed =
    [registry?.owner, validatorConfig?.owner].includes(POLICY_OWNER) ||
    validators.some(({ account }) => account === DEFAULT_POLICY_OWNER_ADDRESS);
  if (isNamed && !hasPolicyOwner) {
    throw new InputError("CONFLICTING_OPTIONS", {
      place: placeOf(["organisations"]),
      problem: `"${POLICY_OWNER}" is named, but there is none`,
      fix: "Give the organisations members, or give rules",
    });
  }
  const ownerOf = (given: string | undefined, listed?: Address): string | undefined => {
    const owner = given ?? listed ?? (hasPolicyOwner ? POLICY_OWNER : undefined);
    return owner === POLICY_OWNER ? DEFAULT_POLICY_OWNER_ADDRESS : owner;
  };
  const noted = <Read extends { findings: readonly Finding[] }>(read: Read): Read => {
    findings.push(...read.findings);
    return read;
  };

  const sets: { -readonly [Key in keyof PredeployedSets]: PredeployedSets[Key] } = {};
  if (hasPolicyOwner) {
    const { resolveConsortium } = await import("./consortium");
    sets.policyOwner = noted(await resolveConsortium(checked, roster.organisations, organisations, keyring));
  }
  if (registry) {
    const { readRegistryList } = await import("../../sets/registry/read");
    const list = noted(await readRegistryList(registry.list));
    sets.registry = { ...list, owner: ownerOf(registry.owner, list.owner), address: registry.address };
  }
  if (validatorConfig) {
    const { readValidatorConfigList } = await import("../../sets/validator-config/read");
    const file = validatorConfig.list;
    const list = file === undefined ? undefined : noted(await readValidatorConfigList(file));
    sets.validatorConfig = { ...list, owner: ownerOf(validatorConfig.owner, list?.owner) };
  }
  return { sets, findings };
}
