/** A network as a template: whatever is somebody's own, a key or a host, becomes a variable with today's value as its default. */
import type { Address } from "../../base/address";
import { DEFAULT_POLICY_OWNER_ADDRESS } from "../../sets/addresses";
import { DEFAULT_BANDS, subnetOfBand } from "../create/ports";
import { POLICY_OWNER } from "../describe/values";
import type { PortBands } from "../description";
import type { NetworkLock } from "../lock";
import type { NetworkNode } from "../model";
import { TEMPLATE_VERSION } from "./document";
import type { ExportedChain } from "./export-chain";
import { UniqueNames } from "./names";

class Variables {
  readonly declared: object[] = [];
  readonly #names = new UniqueNames();
  readonly #byAddress = new Map<Address, string>();

  /** One variable for each address, under the first title that it is given. */
  key(title: string, address: Address, description: string, publicKey?: string): string {
    const name = this.#byAddress.get(address) ?? this.add(title, "key", description, publicKey ?? address);
    this.#byAddress.set(address, name);
    return name;
  }

  add(title: string, type: string, description: string, fallback: string): string {
    const name = this.#names.take(title.replace(/\W/g, "_").replace(/^(?![A-Za-z])/, "v"));
    this.declared.push({ name, type, description, required: false, default: fallback });
    return name;
  }

  /** Its placeholder, if it is a variable's, and otherwise itself. */
  spell(address: Address): string {
    const name = this.#byAddress.get(address);
    return name === undefined ? address : `\${${name}.ethereumAddress}`;
  }
}

export function templateOf(
  chain: ExportedChain,
  lock: NetworkLock | undefined,
  chaincodes: readonly object[],
): Record<string, unknown> & { readonly quorate: object } {
  const { network } = lock ?? {};
  const variables = new Variables();
  const nodes = network?.nodes ?? [];
  const later = nodes.filter(
    ({ role, address }) =>
      role === "validator" && !chain.validators.some((first) => first.address === address),
  );
  const names = new UniqueNames();
  for (const { name } of nodes) names.take(name);
  const validators = [...chain.validators, ...later].map(({ address, account, ...known }, index) => {
    const node = nodes.find((each) => each.address === address && each.role === "validator");
    const first = network?.genesisValidators.find((each) => each.address === address);
    const name = node?.name ?? names.take(first?.name ?? `validator${index + 1}`);
    const variable = variables.key(name, address, `The node key of ${name}`, node?.publicKey);
    const organisation =
      network?.organisations.find((each) => each === (node ?? first)?.organisation) ?? known.organisation;
    return { name, variable, account, node, organisation };
  });
  const bands = lock && bandsOf(lock);
  const placeOf = (node: NetworkNode | undefined): object | undefined =>
    node && { host: node.host, ports: ownPorts(node, lock?.slots[node.name], bands) };
  const others = (role: NetworkNode["role"]): object[] | undefined =>
    network?.nodes
      .filter((node) => node.role === role)
      .map((node) => {
        const { name, address, publicKey, organisation } = node;
        const variable = variables.key(name, address, `The node key of ${name}`, publicKey);
        return { name, publicKey: `\${${variable}.publicKey}`, organisation, ...placeOf(node) };
      });
  const [rpcNodes, bootnodes] = [others("rpc"), others("bootnode")];

  for (const { name, address } of network?.accounts ?? [])
    variables.key(name, address, `The account ${name}`);
  const accountOf = (title: string, address: Address, description: string): string => {
    if (address === DEFAULT_POLICY_OWNER_ADDRESS) return POLICY_OWNER;
    variables.key(title, address, description);
    return variables.spell(address);
  };

  const parts = {
    ...organisationsOf(chain, network?.organisations ?? [], accountOf),
    hosts: network?.hosts.length
      ? network.hosts.map((host) => {
          const description = `The IP address or DNS name of ${host.name}`;
          return {
            ...host,
            address: `\${${variables.add(`${host.name}_address`, "string", description, host.address)}}`,
          };
        })
      : undefined,
    validators: validators.map(({ name, variable, account, node, organisation }) => ({
      name,
      key: `\${${variable}.id}`,
      account: account && accountOf(`${name}_account`, account, `The allowlist member that runs ${name}`),
      organisation,
      ...placeOf(node),
    })),
    rpcNodes,
    bootnodes,
    ports: bands,
    subnet: network?.subnet === subnetOfBand(bands?.band ?? 0) ? undefined : network?.subnet,
    permissions: network && {
      nodes: network.permissions.nodes,
      accounts: network.permissions.accounts?.map((address) => variables.spell(address)),
    },
  };

  // ChainLaunch's alloc has only balances, and fills no placeholder.
  const accounts = [...chain.alloc].map(([address, account]) => [variables.spell(address), account] as const);
  const isPlain = ([key, account]: (typeof accounts)[number]): boolean =>
    key.startsWith("0x") && Object.keys(account).length === 1;
  const validatorRefs = validators
    .slice(0, chain.validators.length)
    .map(({ variable }) => ({ variableRef: variable }));
  return {
    version: TEMPLATE_VERSION,
    variables: variables.declared,
    network: {
      name: network?.name ?? "besu",
      platform: "besu",
      besu: {
        ...chain.shared,
        validatorRefs,
        alloc: Object.fromEntries(accounts.filter(isPlain)),
      },
    },
    ...(chaincodes.length > 0 && { chaincodes }),
    quorate: {
      version: 1,
      genesisHash: chain.genesisHash,
      ...(Object.keys(chain.header).length > 0 && { header: chain.header }),
      network: {
        ...chain.own,
        ...parts,
        alloc: Object.fromEntries(accounts.filter((each) => !isPlain(each))),
      },
    },
  };
}

function organisationsOf(
  { consortium }: ExportedChain,
  all: readonly string[],
  accountOf: (title: string, address: Address, description: string) => string,
): object {
  if (consortium === undefined) return all.length > 0 ? { organisations: all.map((name) => ({ name })) } : {};
  const founders = consortium.organisations.map(({ name, members, policies }) => ({
    name,
    members: members.map(({ account, roles }, index) => ({
      account: accountOf(`${name}_member${index + 1}`, account, `A member of ${name}`),
      ...(roles.length > 0 && { roles }),
    })),
    policies,
  }));
  const later = all.filter((name) => !founders.some((founder) => founder.name === name));
  return {
    organisations: [...founders, ...later.map((name) => ({ name, joinsLater: true }))],
    rules: consortium.rules,
  };
}

/** The lock keeps ports, and not the band that gave them. It ends at the monitor's port, and most nodes are in step with it. */
function bandsOf({ network: { nodes, servicePorts }, slots }: NetworkLock): Partial<PortBands> {
  const { base, bandSize, slotSize } = DEFAULT_BANDS;
  const end = servicePorts.monitor + 1;
  const band = (end - base) / bandSize - 1;
  if (Number.isInteger(band) && band >= 0) return { band };
  const starts = nodes.map(({ name, ports }) => ports.p2p - (slots[name] ?? 0) * slotSize);
  const start =
    starts.find((each) => each >= 1024 && end - each >= (nodes.length + 1) * slotSize) ?? end - bandSize;
  return { base: start, bandSize: end - start };
}

/** Its ports, unless they are those of its slot. */
function ownPorts({ ports }: NetworkNode, slot = 0, bands: Partial<PortBands> = {}): object | undefined {
  const { base, band, bandSize, slotSize } = { ...DEFAULT_BANDS, ...bands };
  const first = base + band * bandSize + slot * slotSize;
  return [ports.p2p, ports.rpc, ports.ws, ports.metrics].every((port, offset) => port === first + offset)
    ? undefined
    : ports;
}
