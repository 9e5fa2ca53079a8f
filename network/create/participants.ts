/** The organisations, hosts and nodes that a network is made of, each with the place that describes it. */
import type { Finding } from "../../base/findings";
import type { Hex } from "../../base/hex";
import type { HostDescription, NodeDescription, OrganisationDescription } from "../description";
import type { NodeRole } from "../model";

export interface Placed {
  /** For findings. It scans the file, so keep it for them. */
  readonly place: () => string;
}

export interface RosterOrganisation extends OrganisationDescription, Placed {
  /** Whether it made its own keys, so that none that is made here can be its. */
  readonly hasOwnKeys?: boolean;
}

export interface RosterNode extends NodeDescription, Placed {
  readonly role: NodeRole;
  /** From its organisation's file, which is the same for either mode. */
  readonly accountInContractMode?: string | undefined;
  /** Of its key, for a ConsortiumValidators contract. */
  readonly proof?: Hex | undefined;
}

export interface Roster {
  /** A member's account may be a name, for which a key is made. */
  readonly organisations: readonly RosterOrganisation[];
  readonly hosts: readonly (HostDescription & Placed)[];
  /** With the validators that are run elsewhere, which have an `address`. */
  readonly nodes: readonly RosterNode[];
  readonly findings: readonly Finding[];
}

export interface FiledOrganisation extends RosterOrganisation {
  readonly nodes: readonly (Omit<RosterNode, "place"> & { readonly hostAddress: string | undefined })[];
}

export function adminOf(name: string): string {
  return `${name}-admin`;
}
