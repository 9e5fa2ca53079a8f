/** What a running chain says of its members, in each place where it keeps them. */
import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { hexToBytes } from "../../base/hex";
import type { Consortium } from "../../consensus/policy/policy";
import type { Network } from "../../network/model";
import { DEFAULT_POLICY_OWNER_ADDRESS } from "../../sets/addresses";
import { AllowlistView } from "../../sets/allowlist/view";
import type { ConsortiumValidatorsState } from "../../sets/consortium/membership";
import { ConsortiumView } from "../../sets/consortium/view";
import { readPolicyOwner } from "../../sets/policy-owner/state";
import { recogniseCode } from "../../sets/recognise";
import { ContractView } from "../../sets/view";
import type { Presence } from "../copy/presence";
import { fetchCode } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import { nodeReader } from "../state-reader";
import { Sandbox, type SandboxOptions } from "../write/sandbox";

export interface AllowlistKeeper {
  readonly kind: "allowlist";
  readonly address: Address;
  readonly view: AllowlistView;
  /** The account that runs each validator. */
  readonly accountOf: ReadonlyMap<Address, Address>;
}

export interface ConsortiumKeeper extends ConsortiumValidatorsState {
  readonly kind: "consortium";
  readonly address: Address;
}

export interface Standing {
  readonly block: number;
  readonly chainId: bigint;
  readonly blockPeriodSeconds: number;
  readonly emptyPeriodSeconds: number;
  readonly validators: readonly Address[];
  readonly presence: readonly Presence[];
  /** Where the validators are kept now, which after a transition is not where the genesis put them. */
  readonly keeper:
    { readonly kind: "header"; readonly address?: undefined } | AllowlistKeeper | ConsortiumKeeper;
  readonly policyOwner: (Consortium & { readonly address: Address }) | undefined;
}

export async function readStanding(
  rpc: RpcClient,
  network: Network | undefined,
  options: SandboxOptions,
): Promise<Standing> {
  const sandbox = await Sandbox.open(rpc, options);
  if (sandbox === undefined) {
    throw new InputError("ENGINE_UNSUPPORTED", {
      problem: "The chain is not QBFT or IBFT, so it has no validators to admit or retire",
      fix: "Check the URL",
    });
  }
  const { validators, validatorContract, copy } = sandbox;
  const block = copy.pinned.number;
  const { rules, head, config } = copy.node.chain;
  const keeper = await readKeeper(rpc, block, validatorContract, validators);
  const owner = keeper.kind === "consortium" ? [keeper.owner] : [];
  const usual = network?.chain.policyOwnerAddress ?? DEFAULT_POLICY_OWNER_ADDRESS;
  const { periodSeconds: blockPeriodSeconds, emptyPeriodSeconds } = rules.toBuild(head);
  return {
    ...{ block, chainId: config.chainId, blockPeriodSeconds, emptyPeriodSeconds },
    ...{ validators, presence: copy.presence, keeper },
    policyOwner: await findPolicyOwner(rpc, block, [...owner, usual]),
  };
}

/** Whether the chain has the node, as a validator or on standby. */
export function isSeated({ validators, keeper }: Standing, node: Address): boolean {
  return (
    validators.includes(node) ||
    (keeper.kind === "consortium" && keeper.nodes.some(({ address }) => address === node))
  );
}

async function readKeeper(
  rpc: RpcClient,
  block: number,
  address: Address | undefined,
  validators: readonly Address[],
): Promise<Standing["keeper"]> {
  if (address === undefined) return { kind: "header" };
  const reader = nodeReader(rpc, block);
  if ((await kindAt(rpc, address, block)) === "consortium")
    return { ...(await new ConsortiumView(reader, address).state()), kind: "consortium", address };
  const view = new AllowlistView(reader, address);
  if ((await view.tryAsk("numAllowedAccounts")) === undefined) {
    throw new InputError("CONTRACT_NOT_FOUND", {
      problem: `The validators come from ${address}, which is neither an allowlist nor a ConsortiumValidators contract`,
      fix: 'Write its calls as a plan, for "quorate apply"',
    });
  }
  const members = await view.ownersOf(validators);
  const accountOf = new Map(members.map(({ validator, account }) => [validator, account]));
  return { kind: "allowlist", address, view, accountOf };
}

async function findPolicyOwner(
  rpc: RpcClient,
  block: number,
  candidates: readonly Address[],
): Promise<Standing["policyOwner"]> {
  for (const address of candidates) {
    if ((await kindAt(rpc, address, block)) !== "policy-owner") continue;
    const view = new ContractView(nodeReader(rpc, block), "policy-owner", address);
    return { ...(await readPolicyOwner(view)), address };
  }
  return undefined;
}

async function kindAt(rpc: RpcClient, address: Address, block: number): Promise<string | undefined> {
  return recogniseCode(hexToBytes(await fetchCode(rpc, address, block)))?.kind;
}
