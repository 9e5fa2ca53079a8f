/** Who a chain starts with. Once there is a genesis they are its own, whoever has come or gone since. */
import type { OrganisationDescription } from "../description";
import type { NetworkLock } from "../lock";
import type { GenesisValidator } from "../model";
import type { IdentifiedNode } from "./identities";
import type { Roster } from "./participants";

export interface Founders {
  readonly validators: readonly GenesisValidator[];
  readonly organisations: readonly OrganisationDescription[];
  /** Whether there is an account to deploy with, if the description names no accounts. */
  readonly hasDeployer: boolean;
}

export function foundingOf(roster: Roster, nodes: readonly IdentifiedNode[], kept?: NetworkLock): Founders {
  const validators = nodes.filter(({ role }) => role === "validator");
  if (kept) {
    return {
      validators: kept.network.genesisValidators.map((first) => {
        const node = validators.find(({ address }) => address === first.address);
        return node ? entryOf(node) : first;
      }),
      organisations: kept.founders,
      hasDeployer: kept.hasDeployer,
    };
  }
  const first = validators.filter(({ joinsLater }) => joinsLater !== true);
  return {
    validators: first.map(entryOf),
    organisations: roster.organisations.filter(({ joinsLater }) => joinsLater !== true).map(founderOf),
    // A new key would make the genesis one that nobody else could build again.
    hasDeployer: first.every(
      ({ identity, keyFile, publicKey }) => identity && (keyFile ?? publicKey) === undefined,
    ),
  };
}

/** The part of an organisation that goes into a genesis. */
export function founderOf({ name, members, policies }: OrganisationDescription): OrganisationDescription {
  return { name, members: members?.map(({ account, roles }) => ({ account, roles })), policies };
}

function entryOf({ name, address, organisation, account }: IdentifiedNode): GenesisValidator {
  return { name, address, organisation, account };
}
