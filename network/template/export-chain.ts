/** What a genesis says, in the words of a network file. */
import type { Address } from "../../base/address";
import { compiledContract } from "../../base/compiled";
import { InputError } from "../../base/errors";
import { bytesToHex, toQuantity, toWord } from "../../base/hex";
import type { OnProgress } from "../../base/progress";
import { forkAt, includesFork } from "../../consensus/forks";
import type { FeePolicy } from "../../genesis/build/settings";
import type { Client } from "../../genesis/client";
import { type GenesisInspection, inspectGenesis } from "../../genesis/inspect/inspect";
import { loadAnyGenesis } from "../../genesis/load";
import type { Genesis, GenesisAccount } from "../../genesis/model";
import { DEFAULT_POLICY_OWNER_ADDRESS } from "../../sets/addresses";
import type { KnownContract } from "../../sets/inspect";
import type { ConsortiumDescription } from "../../sets/policy-owner/describe";
import { POLICY_OWNER_CONTRACT } from "../../sets/policy-owner/layout";
import type { AllocJson } from "../../sets/predeploy";
import type { NetworkDescription } from "../description";
import type { NetworkChain } from "../model";
import { type HeaderFields, unusualFields } from "./header";

export interface ExportedChain {
  /** Those that ChainLaunch has too. */
  readonly shared: Required<
    Pick<NetworkDescription, "consensus" | "chainId" | "blockPeriod" | "epochLength" | "requestTimeout">
  > & {
    readonly gasLimit: string;
    readonly difficulty: string;
  };
  readonly own: NetworkDescription;
  readonly header: HeaderFields;
  readonly genesisHash: string;
  /** The forks that come after block 0, and the rules from each point at which they change. */
  readonly schedule: Pick<GenesisInspection, "forks" | "ranges">;
  readonly validators: readonly {
    readonly address: Address;
    readonly account: Address | undefined;
    /** Where the validator contract says. */
    readonly organisation?: string | undefined;
  }[];
  readonly consortium: ConsortiumDescription | undefined;
  /** Without the allowlist and the policy owner, which are made again from the above. */
  readonly alloc: ReadonlyMap<Address, AllocJson>;
}

/** @param known What the folder's lock says. */
export async function readExportedChain(
  file: string,
  known: NetworkChain | undefined,
  onProgress: OnProgress,
  client?: Client,
): Promise<ExportedChain> {
  const { genesis, goQuorum } = await loadAnyGenesis(file, undefined, { client });
  const { config, header, alloc } = genesis;
  const { bft } = config;
  if (bft === undefined || goQuorum) {
    const words = {
      problem: `${file} is not a Besu genesis for QBFT or IBFT 2.0, and a template can describe no other`,
    };
    throw new InputError("NOT_A_NETWORK", words);
  }
  const { hash, validators, validatorProblem, contracts, forks, ranges } = await inspectGenesis(file, {
    client,
    onProgress,
  });
  if (validatorProblem !== null)
    throw new InputError("NO_VALIDATORS", { problem: `${file} has no validators. ${validatorProblem}` });

  const { blockPeriodSeconds, blockRewardWei, validatorContract } = bft.initial;
  const inCharge = contracts.find(({ address }) => address === validatorContract);
  const members = inCharge?.kind === "allowlist" ? (inCharge.storage?.members ?? []) : [];
  const consortium = consortiumOf(contracts, alloc);
  const governed = inCharge?.kind === "consortium" ? inCharge.storage : undefined;
  // An import would otherwise put an allowlist in its place, or give it another owner.
  if (governed !== undefined && !(consortium && governed?.owner === DEFAULT_POLICY_OWNER_ADDRESS)) {
    throw new InputError("NOT_A_NETWORK", {
      problem: `A template cannot describe the validator contract of ${file}, because its owner is not the genesis's own policy owner`,
    });
  }
  const remade = [validatorContract, consortium && DEFAULT_POLICY_OWNER_ADDRESS];
  const fork = forkAt(config.forks, header);
  const firstBaseFee = includesFork(fork, "london") ? (header.baseFeePerGas ?? 0n) : undefined;
  // Before London, a genesis does not tell whether gas is free.
  const fees = firstBaseFee === undefined ? (known?.fees ?? "free") : feesOf(config, firstBaseFee);
  const baseFeeWei = firstBaseFee && (fees === "market" ? firstBaseFee : 0n);
  return {
    shared: {
      consensus: bft.engine,
      chainId: Number(config.chainId),
      blockPeriod: blockPeriodSeconds,
      epochLength: bft.epochLength,
      requestTimeout: bft.requestTimeoutSeconds,
      gasLimit: toQuantity(header.gasLimit),
      difficulty: toQuantity(header.difficulty),
    },
    own: {
      fork,
      mode: validatorContract ? "contract" : "header",
      ...(validatorContract && { contractAddress: validatorContract }),
      fees,
      ...(Boolean(baseFeeWei) && { baseFee: String(baseFeeWei) }),
      ...(blockRewardWei > 0n && { blockReward: String(blockRewardWei) }),
      ...(header.timestamp > 0 && { timestamp: header.timestamp }),
      ...(governed && { version: 2, timestamp: header.timestamp, validatorLimits: governed.limits }),
    },
    header: unusualFields(genesis, {
      engine: bft.engine,
      validators: validatorContract ? [] : validators,
      baseFeeWei,
    }),
    genesisHash: hash,
    schedule: { forks: forks.filter((each) => !includesFork(fork, each.fork)), ranges },
    validators: validators.map((address) => ({
      address,
      account: members.find(({ validator }) => validator === address)?.account,
      organisation: governed?.nodes.find((node) => node.address === address)?.organisation,
    })),
    consortium,
    alloc: new Map(
      [...alloc].flatMap(([address, account]) =>
        remade.includes(address) ? [] : [[address, spelt(account)]],
      ),
    ),
  };
}

/** A PolicyOwner at another address, or with other code, is carried like any contract. */
function consortiumOf(
  contracts: readonly KnownContract[],
  alloc: Genesis["alloc"],
): ConsortiumDescription | undefined {
  const owner = contracts.find(({ address }) => address === DEFAULT_POLICY_OWNER_ADDRESS);
  const code = bytesToHex(alloc.get(DEFAULT_POLICY_OWNER_ADDRESS)?.code ?? new Uint8Array());
  const isOurs =
    owner?.kind === "policy-owner" && code === compiledContract(POLICY_OWNER_CONTRACT).deployedBytecode;
  return isOurs ? (owner.storage ?? undefined) : undefined;
}

function feesOf({ baseFee }: Genesis["config"], firstBaseFee: bigint): FeePolicy {
  if (baseFee === "market") return firstBaseFee > 0n ? "market" : "free";
  return baseFee === "fixed" ? "fixed" : "free";
}

/** From what Besu understood of it, so a `privateKey` beside the balance is left behind. */
function spelt({ balance, nonce, code, storage }: GenesisAccount): AllocJson {
  return {
    balance: toQuantity(balance),
    ...(nonce > 0n && { nonce: toQuantity(nonce) }),
    ...(code.length > 0 && { code: bytesToHex(code) }),
    ...(storage.size > 0 && {
      storage: Object.fromEntries([...storage].map(([slot, value]) => [toWord(slot), toWord(value)])),
    }),
  };
}
