/** The chain that a change of validators starts from. */
import type { Address } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { InputError } from "../../base/errors";
import { createFinding, type Finding, note } from "../../base/findings";
import { namedNodes } from "../../base/names";
import { option } from "../../base/terms";
import type { Words } from "../../base/words";
import { chooseRelease } from "../../consensus/rules/releases/choose";
import type { Client } from "../../consensus/rules/rulebook";
import { buildGenesis } from "../../genesis/build/build";
import { loadAnyGenesis, type RulesOptions } from "../../genesis/load";
import type { GenesisSource } from "../../genesis/source";
import type { Member } from "../../sets/allowlist/members";
import type { ProviderParts } from "../../simulator/provider";
import { assertClientRuns } from "../../simulator/runnable";
import { createParts } from "../../simulator/simulator";
import { type Candidate, entriesOf, type PartialMember } from "./changes";

/** A copy of a running chain, which is used up. */
export type ChainCopy = ProviderParts & { readonly findings: readonly Finding[] };

/** Give `genesis` or `current`. */
export interface ChainOptions {
  /** The release of Besu whose rules apply, unless the nodes show their own. Default: the pinned one. */
  readonly besuVersion?: string | undefined;
  readonly client?: Client | undefined;
  /** A genesis, or the path of its file. */
  readonly genesis?: GenesisSource | undefined;
  /** The present set alone: in the allowlist if its entries have accounts, and otherwise in header mode. */
  readonly current?: readonly Candidate[] | undefined;
  /** From `readAllowlist`: names for the plan, and members whom the contract's storage does not name. */
  readonly members?: readonly Member[] | undefined;
}

export interface OpenedChain {
  readonly parts: ProviderParts;
  readonly known: readonly PartialMember[];
  /** Accounts that might be members. */
  readonly guesses: readonly Address[];
  readonly findings: Finding[];
}

/** A funded account is often a member, but a large `alloc` is not worth a look-up for each. */
const MOST_GUESSES = 1000;

/** A chain at block 0 whose clock stands still. */
export async function startChain(
  genesis: GenesisSource,
  { besuVersion, client }: RulesOptions = {},
): Promise<ChainCopy> {
  const parts = await createParts({
    genesis,
    besuVersion,
    client,
    accounts: [],
    clock: () => 0,
    onConsoleLog: () => undefined,
  });
  return { ...parts, findings: [...chooseRelease({ besuVersion }).findings, ...parts.caveats] };
}

export async function openChain(copy: ChainCopy | undefined, options: ChainOptions): Promise<OpenedChain> {
  const { genesis, current, members = [], client } = options;
  if ((current === undefined) === ((genesis ?? copy) === undefined)) {
    throw new InputError("BAD_USAGE", {
      problem: `Give the present set in one way: with ${option("genesis")}, with ${option("rpc")}, or with ${option("current")}`,
    });
  }
  const listed = entriesOf(current ?? [], "present");
  const parts = copy ?? (await startChain(genesis ?? genesisFor(listed), options));
  await assertClientRuns(parts);
  const funded =
    genesis === undefined
      ? []
      : [...(await loadAnyGenesis(genesis, undefined, { client })).genesis.alloc.keys()];

  const findings = withOptionAdvice(parts.findings, `${option("offline")} or ${option("online")}`);
  const assume = (code: Code, words: Words): void => void findings.push(note(code, words));
  if (current) {
    const mode = listed.some(({ account }) => account) ? "the allowlist" : "header mode";
    assume("GENESIS_ASSUMED", {
      problem: `The chain is taken to be QBFT in ${mode}, with the defaults of "quorate genesis create"`,
      fix: `Give ${option("genesis")} to plan on your own`,
    });
  }
  if (parts.node.chain.rules.engineAt(parts.node.chain.head.number + 1).quorumOf(3) < 2) {
    assume("QUORUM_ASSUMED", {
      problem: "This chain needs 2F + 1 seals. The order is planned for two thirds, which is never fewer",
    });
  }
  const ofFolder = namedNodes().map(({ name, address, account }) => ({ name, account, validator: address }));
  return {
    parts,
    known: [...members, ...listed, ...ofFolder],
    guesses: funded.slice(0, MOST_GUESSES),
    findings,
  };
}

/** A copy's findings tell the author of a plan how to correct its guesses. Without a plan, `options` do that. */
export function withOptionAdvice(findings: readonly Finding[], options: string): Finding[] {
  const fixes: Partial<Record<Code, string>> = {
    OFFLINE_GUESSED: `If you know better, give ${options}`,
    VALIDATOR_UNKNOWN: `Give ${options} to see the other case`,
  };
  return findings.map(({ severity, code, path, problem, fix }) =>
    createFinding(severity, code, { problem, fix: fixes[code] ?? fix }, path),
  );
}

function genesisFor(entries: readonly PartialMember[]): object {
  const hasAccounts = entries.some(({ account }) => account);
  const members = entries.flatMap(({ account, validator }): Member[] => {
    if (hasAccounts && account === undefined) {
      const words = {
        problem: `The present validator ${validator ?? ""} has no account, and others have`,
        fix: "Give each one, or none for header mode",
      };
      throw new InputError("MISSING_ACCOUNT", words);
    }
    const holder = account ?? validator;
    return holder ? [{ account: holder, validator }] : [];
  });
  return buildGenesis({ members, mode: hasAccounts ? "contract" : "header" });
}
