/** The contracts that Besu calls in every block, where it does. */
import type { Address } from "../../base/address";
import { type Fork, formatFork, includesFork } from "../../consensus/forks";
import { behaves, readsGenesisKey } from "../../consensus/rules/releases/table";
import { BEACON_ROOTS_ADDRESS, HISTORY_ADDRESS } from "../../evm/system-calls";
import { EFFECTS, REFUSED, warningKind } from "../read/catalogue";
import * as forms from "../read/forms";
import { BUILDER_CONTRACT_KEYS, REQUEST_CONTRACT_KEYS } from "../read/system-contracts";
import type { ContractChecker } from "./contracts";
import { startTime, type Subject } from "./subject";

interface SystemCall {
  readonly fork: Fork;
  readonly name: string;
  readonly address: Address;
  /** The key of `config` that gives the address. Without one the address is fixed, and a block does without the call. */
  readonly key?: string;
}

const BUILDER_DEFAULTS = [
  ["builder deposit", "0x0000884d2aa32eaa155f59a2f24efa73d9008282"],
  ["builder exit", "0x000014574a74c805590aff9499fc7a690f008282"],
] as const;

export function checkSystemContracts(subject: Subject): void {
  const { config, engines, faults, genesis } = subject;
  if (engines.length === 0) return;
  checkAddressesAreComplete(subject);
  for (const { fork, name, address, key } of systemCallsOf(subject)) {
    const start = genesis.config.forks.find((each) => includesFork(each.fork, fork))?.at;
    if (start === undefined || genesis.alloc.get(address)?.code.length) continue;
    const isAhead = start > startTime(subject);
    const supply =
      start > genesis.header.timestamp ? `See that it is deployed before ${start}` : "Put its code in alloc";
    faults.push({
      code: "SYSTEM_CONTRACT_MISSING",
      path: config.pathOf(key ?? REQUEST_CONTRACT_KEYS[0]),
      problem: `From ${formatFork(fork)} on every block calls the ${name} contract, and alloc has no code at ${address}`,
      fix: `${supply}, or remove the three request contracts' addresses, and Besu calls none`,
      missingCode: key === undefined ? undefined : address,
      kind:
        key === undefined
          ? warningKind("Besu only logs it, and contracts that read it get nothing")
          : isAhead
            ? warningKind(EFFECTS.haltsUnlessSetUp)
            : undefined,
    });
  }
}

/** Runs the calls of the first Prague block on the genesis state, if the code is there. */
export async function checkSystemCalls(subject: Subject, contracts: ContractChecker): Promise<void> {
  const { config, engines, genesis } = subject;
  const { forks, systemContracts } = genesis.config;
  if (engines.length === 0 || systemContracts === undefined) return;
  const prague = forks.find(({ fork }) => includesFork(fork, "prague"))?.at;
  const requests = [systemContracts.withdrawalRequest, systemContracts.consolidationRequest];
  const hasCode = requests.every((address) => genesis.alloc.get(address)?.code.length);
  if (prague !== undefined && !hasCode) return;
  const timestamp = Math.max(prague ?? forks.at(-1)?.at ?? 0, startTime(subject));
  const problem = await contracts.trySystemCalls(systemContracts, { number: 1, timestamp });
  if (problem === undefined) return;
  config.report(REQUEST_CONTRACT_KEYS[0], {
    code: "SYSTEM_CONTRACT_MISSING",
    problem,
    fix: "Give it Ethereum's own code and storage, or remove the three request contracts' addresses",
  });
}

function systemCallsOf({ config, genesis, release }: Subject): SystemCall[] {
  const { systemContracts } = genesis.config;
  if (systemContracts === undefined) return [];
  const [, withdrawalKey, consolidationKey] = REQUEST_CONTRACT_KEYS;
  const builders = BUILDER_DEFAULTS.flatMap(([name, fallback], index): SystemCall | [] => {
    const key = BUILDER_CONTRACT_KEYS[index] ?? "";
    const address = forms.address.parse(config.raw(key) ?? null) ?? fallback;
    return readsGenesisKey(release, key) ? { fork: "amsterdam", name, address, key } : [];
  });
  return [
    { fork: "cancun", name: "beacon roots", address: BEACON_ROOTS_ADDRESS },
    { fork: "prague", name: "block hashes", address: HISTORY_ADDRESS },
    { fork: "prague", name: "withdrawal", address: systemContracts.withdrawalRequest, key: withdrawalKey },
    {
      fork: "prague",
      name: "consolidation",
      address: systemContracts.consolidationRequest,
      key: consolidationKey,
    },
    ...builders,
  ];
}

function checkAddressesAreComplete({ config, genesis, release }: Subject): void {
  const missing = REQUEST_CONTRACT_KEYS.filter((key) => !config.has(key));
  if (!genesis.config.forks.some(({ fork }) => includesFork(fork, "prague"))) return;
  if (behaves(release, "alwaysCallsSystemContracts")) {
    for (const key of missing.filter((each) => readsGenesisKey(release, each))) {
      config.report(key, {
        code: "SYSTEM_CONTRACT_MISSING",
        problem: `Prague is scheduled without ${key}, which Besu ${release} needs`,
        fix: "Upgrade Besu, stop at Cancun, or add the key and its contract",
        kind: behaves(release, "refusesPragueWithoutAddresses") ? REFUSED : undefined,
      });
    }
  } else if (missing[0] !== undefined && missing.length < REQUEST_CONTRACT_KEYS.length) {
    config.report(missing[0], {
      code: "SYSTEM_CONTRACT_MISSING",
      problem: "Only some of the three request contracts have an address",
      fix: "Give all three, with their code in alloc, or none",
      kind: warningKind("Besu calls no system contract"),
    });
  }
}
