/** Gives each node its key, and each validator the account that runs it. */
import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import type { GenesisSettings } from "../../genesis/build/settings";
import { DEFAULT_POLICY_OWNER_ADDRESS } from "../../sets/addresses";
import { isProofOf, signNodeProof } from "../../sets/consortium/proof";
import { POLICY_OWNER } from "../describe/values";
import type { Keeper } from "./governed";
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
  keeper: Keeper,
): Promise<IdentifiedNode[]> {
  const identified: IdentifiedNode[] = [];
  const owners = new Map<string, string>();
  for (const node of nodes) {
    const identity = node.address === undefined ? await keyring.node(node) : undefined;
    const address = identity?.address ?? (node.address as Address);
    if (keeper !== "allowlist" && node.account !== undefined) {
      throw new InputError("CONFLICTING_OPTIONS", {
        place: node.place(),
        problem:
          keeper === "header"
            ? "In header mode validators vote with their own keys, and have no account"
            : "Under these rules a validator belongs to its organisation, and has no account",
        fix: "Leave it out",
      });
    }
    const account =
      keeper === "allowlist" && node.role === "validator"
        ? await accountOf(node, address, keyring)
        : undefined;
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

/** Gives each validator that has yet to join a ConsortiumValidators contract its proof, where one can be had. */
export function withProofs(
  nodes: readonly IdentifiedNode[],
  { consortiumValidators: contract, chainId }: GenesisSettings,
  keyring: Keyring,
): IdentifiedNode[] {
  return nodes.map(({ proof: given, ...node }) => {
    const { address, role, organisation } = node;
    const isToJoin = role === "validator" && contract?.nodes.every((founder) => founder.address !== address);
    if (!contract || !isToJoin || organisation === undefined) return node;
    const scope = { chainId, contract: contract.address, organisation };
    const key = keyring.nodeKeyOf(address);
    if (key) return { ...node, proof: signNodeProof(key.privateKey, scope) };
    return given && isProofOf(address, given, scope) ? { ...node, proof: given } : node;
  });
}
