/** Puts what has been decided together as a `Network`. */
import { type Address, parseAddress } from "../../base/address";
import type { Hex } from "../../base/hex";
import { MIN_GAS_PRICE_WEI, requirementsOf } from "../../genesis/build/requirements";
import type { GenesisSettings } from "../../genesis/build/settings";
import type { NetworkDescription } from "../description";
import { formatEnode } from "../keys";
import type { GenesisValidator, Network, NetworkAccount, NetworkNode } from "../model";
import type { IdentifiedNode } from "./identities";
import type { Roster } from "./participants";
import type { Placements } from "./ports";

export interface Decisions {
  readonly description: NetworkDescription;
  readonly roster: Roster;
  readonly placements: Placements;
  readonly nodes: readonly IdentifiedNode[];
  readonly accounts: readonly NetworkAccount[];
  readonly genesisValidators: readonly GenesisValidator[];
  readonly settings: GenesisSettings;
  readonly genesisHash: Hex;
  /** The folder before this run. */
  readonly previous: Network | undefined;
}

export function assembleNetwork(decisions: Decisions): Network {
  const { description, roster, placements, settings } = decisions;
  return {
    name: nameOf(decisions),
    chain: {
      chainId: settings.chainId,
      consensus: settings.engine,
      fork: settings.fork,
      contractAddress: settings.contractAddress,
      ...(settings.consortiumValidators && { validatorContract: "consortium" as const }),
      policyOwnerAddress: settings.policyOwner?.address,
      blockPeriodSeconds: settings.blockPeriodSeconds,
      requestTimeoutSeconds: settings.requestTimeoutSeconds,
      epochLength: settings.epochLength,
      gasLimit: settings.gasLimit.toString(),
      fees: settings.fees,
      baseFeeWei: settings.baseFeeWei?.toString(),
      minGasPriceWei: settings.fees === "free" ? 0 : MIN_GAS_PRICE_WEI,
    },
    genesisHash: decisions.genesisHash,
    requirements: requirementsOf(settings),
    genesisValidators: decisions.genesisValidators,
    organisations: roster.organisations.map(({ name }) => name),
    hosts: roster.hosts.map(({ name, address, user, organisation }) => ({
      name,
      address,
      user,
      organisation,
    })),
    subnet: placements.subnet,
    servicePorts: placements.servicePorts,
    nodes: decisions.nodes.flatMap((node) => nodeOf(node, placements) ?? []),
    accounts: decisions.accounts,
    permissions: { nodes: description.permissions?.nodes ?? false, accounts: allowedAccounts(decisions) },
  };
}

/** Volumes are named after it, so one that is not given stays as it was. Networks that share a host need one each. */
function nameOf({ description: { name, ports }, previous }: Decisions): string {
  return name ?? previous?.name ?? (ports?.band ? `besu-${ports.band}` : "besu");
}

function nodeOf(node: IdentifiedNode, placements: Placements): NetworkNode | undefined {
  const { name, role, organisation, host, address, account, identity, proof } = node;
  const placement = placements.nodes.get(name);
  if (identity === undefined || placement === undefined) return undefined;
  const { p2pHost, ports } = placement;
  const { publicKey, hasKey } = identity;
  const enode = formatEnode(publicKey, p2pHost, ports.p2p);
  return {
    name,
    role,
    organisation,
    host,
    p2pHost,
    ports,
    address,
    publicKey,
    enode,
    hasKey,
    account,
    ...(proof && { proof }),
  };
}

function allowedAccounts({
  description,
  roster,
  nodes,
  accounts,
  settings,
}: Decisions): Address[] | undefined {
  const given = description.permissions?.accounts ?? false;
  if (given === false) return undefined;
  const named = [
    ...accounts.map(({ address }) => address),
    ...nodes.map(({ account }) => account),
    ...roster.organisations.flatMap(({ members = [] }) =>
      members.map(({ account }) => parseAddress(account)),
    ),
    ...settings.fundedAccounts.keys(),
    ...[...settings.alloc].flatMap(([address, { code = "0x" }]) => (code === "0x" ? address : [])),
    ...settings.predeploys.map(({ owner }) => owner),
    ...(given === true ? [] : (given as Address[])),
  ];
  return [...new Set(named.flatMap((address) => address ?? []))].sort();
}
