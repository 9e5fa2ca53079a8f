import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Finding, warning } from "../../base/findings";
import { option } from "../../base/terms";
import { isLastOfContract } from "../../consensus/contract-exit";
import { ENGINE_NAMES } from "../../consensus/extra-data";
import { readQuantity } from "../../consensus/header-json";
import type { Release } from "../../consensus/rules/releases/release";
import { loadAnyGenesis } from "../../genesis/load";
import { keysLeftOut } from "../../genesis/rulebook";
import { asBftGenesis, type BftGenesis, type KnownChain } from "../known-chain";
import type { RpcClient } from "../rpc-client";
import { withPeriodSeenIn } from "./goquorum";
import { type Hints, inferGenesis } from "./infer-genesis";
import type { RecentBlocks } from "./recent-blocks";

type Settings = BftGenesis & { readonly findings: readonly Finding[] };

/** The settings that a copy runs by: those of the genesis if there is one, and otherwise what the node shows. */
export async function settingsFor(
  rpc: RpcClient,
  recent: RecentBlocks,
  known: KnownChain | undefined,
  hints: Hints,
  release: Release,
): Promise<Settings> {
  if (known) {
    const findings = compareWithGenesis(known, recent, hints.contractAddress);
    return { ...known, rules: withPeriodSeenIn(known.rules, recent), findings };
  }
  const [{ genesis, findings }, first] = await Promise.all([
    inferGenesis(rpc, recent, hints),
    rpc.tryCall("eth_getBlockByNumber", "0x0", false),
  ]);
  // Whether the chain can switch mode cleanly depends on it.
  const timestamp = String(readQuantity((first as { timestamp?: unknown } | null)?.timestamp) ?? 0);
  return { ...(await loadAssumed({ ...genesis, timestamp }, release)), findings };
}

export async function loadAssumed(genesis: object, release: Release): Promise<BftGenesis> {
  return asBftGenesis(await loadAnyGenesis(genesis, undefined, { release }), "The assumed genesis");
}

/** Where the genesis may not be what the node goes by. */
export function compareWithGenesis(
  known: KnownChain,
  recent: RecentBlocks,
  contractAddress: Address | undefined,
): Finding[] {
  return [...keysLeftOut(known), ...compareWithHead(known, recent, contractAddress)];
}

/** `config` is not hashed, so a file that lacks a later transition still has the chain's hash. The newest block tells. */
function compareWithHead(
  { source, rules: rulebook }: KnownChain,
  { pinned, steps: [step] }: RecentBlocks,
  contractAddress: Address | undefined,
): Finding[] {
  const { number, timestamp, format, validators } = pinned;
  const rules = rulebook.toJudge(pinned);
  if (contractAddress !== undefined && contractAddress !== rules.validatorContract) {
    const words = {
      problem: `${source} does not name ${contractAddress} as the validator contract of block ${number}`,
      fix: `Leave out ${option("contractAddress")}`,
    };
    throw new InputError("CONTRACT_MISMATCH", words);
  }
  if (step === undefined) return [];

  const wayOut = "Give the file that the nodes have now, with all its transitions.";
  const describe = (engine: keyof typeof ENGINE_NAMES, isContractMode: boolean): string =>
    `${ENGINE_NAMES[engine]} in ${isContractMode ? "contract" : "header"} mode`;
  const [expected, found] = [
    describe(rules.format, rules.isContractMode || isLastOfContract(rulebook.scheduleAt(number), pinned)),
    describe(format, validators.length === 0),
  ];
  if (expected !== found) {
    throw new InputError("GENESIS_MISMATCH", {
      problem: `${source} calls for ${expected} at block ${number}, but that block is ${found}`,
      fix: wayOut,
    });
  }
  const gap = timestamp - step.parent.timestamp;
  if (gap >= rules.blockPeriodSeconds) return [];
  const words = {
    problem: `${source} has a block period of ${rules.blockPeriodSeconds} s, but block ${number} came after ${gap} s`,
    fix: wayOut,
  };
  return [warning("GENESIS_OUTDATED", words)];
}
