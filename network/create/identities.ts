/** Gives each node its key, and each validator the account that runs it. */
import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { DEFAULT_POLICY_OWNER_ADDRESS } from "../../sets/addresses";
import { POLICY_OWNER } from "../describe/values";
import type { Keyring, NodeIdentity } from "./keyring";
import { adminOf, type RosterNode } from "./participants";

export interface IdentifiedNode extends Omit<RosterNode, "address" | "account"> {
  readonly address: Address;
  readonly account: Address | undefined;
  /** Absent for a validator that is known only by its address. */
  readonly identity: NodeIdentity | undefined;
}

export async function identifyNodes(
  nodes: readonly RosterNode[],
  keyring: Keyring,
  hasContract: boolean,
): Promise<IdentifiedNode[]> {
  const identified: IdentifiedNode[] = [];
  const owners = new Map<string, string>();
  for (const node of nodes) {
    const identity = node.address === undefined ? await keyring.node(node) : undefined;
    const address = identity?.address ?? (node.address as Address);
    if (!hasContract && node.account !== undefined) {
      throw new InputError("CONFLICTING_OPTIONS", {
        place: node.place(),
        problem: "In header mode validators vote with their own keys, and have no account",
        fix: "Leave it out",
      });
    }
    const account =
      hasContract && node.role === "validator" ? await accountOf(node, address, keyring) : undefined;
    for (const use of [`key, of ${address},`, ...(account ? [`account, ${account},`] : [])]) {
      const other = owners.get(use);
      if (other !== undefined)
        throw new InputError("KEY_REPEATED", {
          place: node.place(),
          problem: `${node.name} has the same ${use} as ${other}`,
          fix: "Give each its own",
        });
      owners.set(use, node.name);
    }
    identified.push({ ...node, address, account, identity });
  }
  return identified;
}

async function accountOf(node: RosterNode, address: Address, keyring: Keyring): Promise<Address> {
  if (node.account !== undefined)
    return node.account === POLICY_OWNER ? DEFAULT_POLICY_OWNER_ADDRESS : (node.account as Address);
  if (node.accountInContractMode !== undefined) return node.accountInContractMode as Address;
  // An account made here would give the coordinator another's vote, and each member another genesis.
  return (node.publicKey ?? node.address) === undefined ? keyring.account(adminOf(node.name)) : address;
}
