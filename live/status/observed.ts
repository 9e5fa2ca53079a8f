/** A chain's status, as `recover` takes it. */
import { type Finding, isError, warning } from "../../base/findings";
import type { Observed } from "../../rehearsal/recovery/observed";
import type { ChainStatus } from "./report";

/** What only a comparison of nodes, or their logs, can show. */
const OF_NODES = [
  ...["FORKS_DIFFER", "VALIDATORS_DIFFER", "OTHER_CHAIN", "CHAIN_FORKED", "NODE_UNREACHABLE", "NODE_EXITED"],
  ...["VALIDATOR_ABSENT", "VALIDATOR_CUT_OFF"],
];

export function observedIn({ stall, nodes, validators, findings, chain }: ChainStatus): Observed {
  const stated = findings.find(({ code }) => code === "CHAIN_STALLED" || code === "VALIDATOR_SET_UNUSABLE");
  const isGenesisInDoubt =
    chain?.settingsFrom === "headers" || findings.some(({ code }) => code === "GENESIS_OUTDATED");
  const kinds = {
    forks: "forks",
    "validator-set": "genesis",
    unexplained: isGenesisInDoubt ? "genesis" : "unexplained",
  } as const;
  const kind = stall && stall.cause in kinds ? kinds[stall.cause as keyof typeof kinds] : undefined;
  const answering = nodes.flatMap(({ address, state }) => (state === "unreachable" ? [] : (address ?? [])));
  // They do not stand in the remedy's way.
  const asWarning = (one: Finding): Finding => (isError(one) ? warning(one.code, one, one.path) : one);
  return {
    up: validators.flatMap(({ address }) => (answering.includes(address) ? address : [])),
    missing: stall?.suspects ?? [],
    mayHaveStopped: !stall && chain !== undefined && chain.failuresTolerated < 0,
    cause: kind && stated && { kind, problem: stated.problem },
    findings: findings.filter(({ code }) => OF_NODES.includes(code)).map(asWarning),
  };
}
