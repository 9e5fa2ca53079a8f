/** Random networks, faults and guarded changes. Whether a chain halts is for the served network alone to say. */
import fc from "fast-check";

import { castVote } from "../../live/header-vote";
import { GuardError } from "../../live/write/guard";
import { guardedNetwork, NAMES, SPARES, withApis, WITH_SHANGHAI, WITHOUT_SHANGHAI } from "./guarded-network";

const FAULTS = ["none", "stop", "stop", "gateway-only", "one-link", "wipe", "mend"] as const;
/** Creation code that only runs from Shanghai on. */
const PUSH0 = "0x5f5ff3";

const step = fc.record({
  fault: fc.constantFrom(...FAULTS),
  faulty: fc.nat(),
  /** How many rounds of turns pass before the change. With none, no block shows the fault. */
  rounds: fc.nat(1),
  /** Another member's change, past the guard, that waits in the pool. */
  rival: fc.option(fc.tuple(fc.nat(), fc.nat()), { freq: 2 }),
  member: fc.nat(),
  /** The node to bring in, or none to take one out. */
  node: fc.option(fc.nat(), { freq: 4 }),
});

export const scenarios = fc.record({
  size: fc.integer({ min: 3, max: NAMES.length }),
  mode: fc.constantFrom("contract" as const, "contract" as const, "header" as const),
  apis: fc.subarray(["ADMIN", "TXPOOL"]),
  /** Whether the guard is given every node, or only the candidate's. */
  knowsAll: fc.constantFrom(true, true, false),
  lacksShanghai: fc.option(fc.nat(), { freq: 2 }),
  steps: fc.array(step, { minLength: 3, maxLength: 6 }),
});

export type Scenario = typeof scenarios extends fc.Arbitrary<infer Value> ? Value : never;

export const noCounts = () => ({ networks: 0, made: 0, refused: 0, withRival: 0, halts: 0 });

/**
 * Every change has a yes. A fault or a rival is brought in only if the chain could bear it alone, so a halt is the
 * guarded change's doing.
 */
export async function play(scenario: Scenario, counts: ReturnType<typeof noCounts>, allowHalt = false) {
  const { size, mode, apis, knowsAll, lacksShanghai, steps } = scenario;
  const members = NAMES.slice(0, size);
  const all = [...members, ...SPARES];
  const pick = <Item>(items: readonly Item[], index: number): Item => items[index % items.length]!;
  // Without every node, nothing shows that a sitting validator lacks a fork, or hangs on one link.
  const odd = lacksShanghai === null ? [] : [pick(knowsAll ? all : SPARES, lacksShanghai)];
  const network = await guardedNetwork(size, {
    mode,
    all: { ...withApis("QBFT", ...apis), ...WITH_SHANGHAI },
    nodes: Object.fromEntries(odd.map((name) => [name, WITHOUT_SHANGHAI])),
  });
  counts.networks++;
  const nodeOf = new Map<string, string | undefined>(members.map((name) => [name, name]));
  const faults = new Map<string, string>();
  const sitting = async (): Promise<string[]> => {
    const { validators } = await network.control("quorate_health");
    return all.filter((name) => validators.includes(network.addressOf(name)));
  };
  const canBear = (set: readonly string[], more?: string): boolean =>
    3 * set.filter((name) => name !== more && !faults.has(name) && !odd.includes(name)).length >=
    2 * set.length;
  const goesOn = (blocks: number): Promise<boolean> => network.mine(blocks).then(network.isLive, () => false);

  for (const { fault, faulty, rounds, rival, member: memberIndex, node: nodeIndex } of steps) {
    const set = await sitting();
    const victim = pick(all, faulty);
    if (fault === "mend") {
      for (const name of faults.keys()) {
        await network.relink(name, "all");
        await network.start(name);
        await network.finishSync(name);
      }
      faults.clear();
    } else if (fault !== "none" && !faults.has(victim) && canBear(set, victim)) {
      const hub = set.find((name) => name !== victim && !faults.has(name))!;
      if (fault === "stop") await network.stop(victim);
      else if (fault === "wipe") await network.wipe(victim);
      else await network.relink(victim, fault === "one-link" && knowsAll ? [hub] : ["Gateway"]);
      faults.set(victim, fault);
    }
    if (!(await goesOn((knowsAll ? rounds : 2) * set.length))) return;

    const member = pick(members, memberIndex);
    const outside = all.filter((name) => !set.includes(name));
    const node = nodeIndex === null || outside.length === 0 ? undefined : pick(outside, nodeIndex);
    if (mode === "contract" && !node && !nodeOf.get(member)) continue;
    if (!node && set.length <= 2) continue;
    const [other, theirs] = rival ? [pick(members, rival[0]), pick(outside, rival[1])] : [];
    if (mode === "contract" && other && theirs && other !== member && theirs !== node) {
      if (canBear([...set.filter((name) => name !== nodeOf.get(other)), theirs])) {
        await network.sendRaw(other, network.callFor(theirs));
        nodeOf.set(other, theirs);
        counts.withRival++;
      }
    }

    const options = {
      ...(knowsAll ? { nodes: network.everyNode() } : { candidates: node ? [network.clientOf(node)] : [] }),
      ...{ genesis: network.genesisFile("Gateway"), assumeYes: true, allowHalt, waitSeconds: 3 },
    };
    const vote = () => {
      const voters = set.filter((name) => !faults.has(name) && !odd.includes(name)).map(network.clientOf);
      const subject = network.addressOf(node ?? pick(set, memberIndex));
      const onAssessed = () => network.mineEvery(20);
      return castVote(network.clientOf("Gateway"), subject, node !== undefined, {
        ...{ voters, onAssessed },
        ...options,
      }).finally(() => network.mineEvery(0));
    };
    const error = await (mode === "header" ? vote() : network.change(member, node, options)).then(
      () => undefined,
      (thrown) => thrown,
    );
    if (error instanceof GuardError) {
      counts.refused++;
      if (!(await goesOn(set.length))) return;
      continue;
    }
    if (error && !["VALIDATOR_SILENT", "CHAIN_NOT_ADVANCING"].includes(error.code)) throw error;
    counts.made++;
    nodeOf.set(member, node);
    // A validator that lacks a fork goes on signing until a transaction runs differently.
    await network.sendRaw("deployer", { data: PUSH0 });
    if (await goesOn(2 * all.length)) continue;
    counts.halts++;
    return;
  }
}
