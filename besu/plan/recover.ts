/** A halt and its remedy on real nodes. */
import type { Address } from "../../base/address";
import { countOf } from "../../base/count";
import { InputError } from "../../base/errors";
import { type JsonObject, parseJson } from "../../input/json";
import type { RehearsedBlock } from "../../rehearsal/history";
import type { PlanDocument, StepDocument } from "../../rehearsal/plan/document";
import { addressesOf } from "../../rehearsal/planning/changes";
import { recoverChain, recoverChainOn, type RecoverOptions } from "../../rehearsal/recovery/recover";
import type { Recovery, Remedy } from "../../rehearsal/recovery/recovery";
import type { Names } from "../../rehearsal/words";
import { nowSeconds } from "../clock";
import { type Difference, isReal } from "../difference";
import type { BesuOptions } from "../options";
import { startingSeconds } from "../pace";
import type { Recording } from "../recording";
import { replayRecording } from "../replay/replay";
import { timersOf } from "./block-watch";
import { compareRuns, namesIn } from "./compare";
import { preparePlan } from "./prepare";
import { recordingNameOf } from "./rehearse";
import { PlanRun, type RealRun } from "./run";

export interface BesuRecovery extends Pick<RealRun, "differences" | "log"> {
  readonly version: string;
  /** Whether no difference is a real one. */
  readonly agrees: boolean;
  readonly nodeCount: number;
  /** Besu's last block before the remedy, if its chain halted. */
  readonly haltedAfter: number | undefined;
  /** The one that was carried out, as worked out for Besu's own last block. */
  readonly remedy: Remedy;
  /** Those that followed it. */
  readonly blocks: readonly RehearsedBlock[];
  /** From when the nodes were stopped to the first of them. */
  readonly waitSeconds: number | undefined;
  /** How the halt on Besu was smaller than the user's. */
  readonly limits: readonly string[];
}

/** A halt that was described, or seen on a node, is brought about after this many blocks at the most. */
const MODEL_BLOCKS = 4;

/**
 * Brings the halt about on real nodes, carries out the remedy, and waits for the blocks that should follow.
 * @param recovery What the simulator has made of `request`.
 */
export async function recoverOnBesu(
  recovery: Recovery,
  request: RecoverOptions & { readonly genesis: string },
  options: BesuOptions,
): Promise<{ besu: BesuRecovery; recording: Recording; names: Names }> {
  const { genesis, members, client, besuVersion = options.besu.version } = request;
  const lost = addressesOf(request.lost ?? [], "lost");
  const down = [...addressesOf(request.offline ?? [], "offline"), ...lost];
  const newValidators = request.newValidators && addressesOf(request.newValidators, "new validators'");
  const plan = request.plan ?? (await modelOf(recovery, { ...request, besuVersion }, down));
  const prepared = await preparePlan(plan, {
    ...{ genesis, members, client, besuVersion },
    spareNodes: newValidators,
    offlineAtEnd: down,
  });
  const { standIns, rehearsal } = prepared;
  const blockCount = recovery.rehearsal?.blocks.length ?? 0;
  const { periodSeconds, timeoutSeconds } = timersOf(prepared.rules, prepared.model.header);
  const remedySeconds = startingSeconds(prepared.nodes.length) + blockCount * periodSeconds + timeoutSeconds;

  return PlanRun.on(prepared, options, remedySeconds, async (planRun) => {
    const { cluster, watch, pace } = planRun;
    const real = await planRun.run();
    const halt = compareRuns(rehearsal, real);
    const isHalted = real.verdict === "halts";
    const head = cluster.chain.head;
    const stoppedAt = nowSeconds();

    // A transition names the last block and its time, so it is worked out again on the chain that Besu made.
    const { parts, isLost } = await replayRecording(await planRun.recording(""));
    parts.node.clock.catchUpTo(Math.floor(stoppedAt));
    const lastSet = watch.replay.blocks.at(-1)?.validators ?? [];
    const copy = {
      ...parts,
      findings: [],
      isStalled: false,
      presence: [],
      fetchLastSet: () => Promise.resolve(lastSet),
    };
    const again =
      isLost || !isHalted
        ? undefined
        : await recoverChainOn(copy, {
            ...{ genesis: cluster.genesisFile(), besuVersion, newContract: request.newContract },
            ...{ lost: lost.map(standIns.of), newValidators: newValidators?.map(standIns.of) },
          });
    pace.begin("carrying out the remedy", remedySeconds);
    const remedy = again?.remedy ?? (isHalted ? "none" : recovery.remedy);
    const isTried = recovery.rehearsal !== undefined && (again?.rehearsal !== undefined || !isHalted);
    if (isTried) await carryOut(planRun, again);
    if (isTried) await watch.until(() => cluster.chain.head >= head + blockCount);
    await watch.catchUp();

    const blocks = planRun.ownBlocks(watch.replay.blocks.slice(head));
    const differences = [
      ...halt.filter((one) => !real.differences.some(({ message }) => message === one.message)),
      ...watch.replay.differences,
    ];
    const differ = (message: string): void =>
      void differences.unshift({
        kind: "real",
        subject: "remedy",
        block: undefined,
        message,
      } satisfies Difference);
    if (remedy !== recovery.remedy)
      differ(`The remedy for Besu's chain is "${remedy}", and for the simulator's "${recovery.remedy}".`);
    else if (blocks.length < blockCount)
      differ(
        `The remedy was followed by ${countOf(blocks.length, "block")} on Besu, and by ${blockCount} in the simulator.`,
      );
    const [first] = blocks;
    const besu = {
      ...{
        version: options.besu.version,
        agrees: !differences.some(isReal),
        nodeCount: prepared.nodes.length,
      },
      ...{ haltedAfter: isHalted ? head : undefined, remedy, blocks },
      waitSeconds: first && Math.max(0, Math.round(first.timestamp - stoppedAt)),
      ...{ differences, log: await planRun.log() },
      limits:
        request.plan === undefined
          ? [
              `The same halt was brought about on a new chain, after ${countOf(rehearsal.end.number, "block")}.`,
            ]
          : [],
    };
    return {
      besu,
      names: namesIn(rehearsal),
      recording: await planRun.recording(recordingNameOf(request.plan)),
    };
  });
}

/** Every remedy ends with the nodes starting together, so all are stopped first. */
async function carryOut({ cluster, driver }: PlanRun, remedy: Recovery | undefined): Promise<void> {
  const { needed = 0, from = [] } = remedy?.bringBack ?? {};
  const returning = from.slice(0, needed);
  const offline = [...driver.offline].filter((one) => !returning.includes(one));
  await cluster.stop(cluster.running);
  await cluster.partition([]);
  if (remedy?.genesis) await cluster.useGenesis(parseJson(remedy.genesis.file.text) as JsonObject);
  await driver.startAllBut(new Set(offline));
}

/** A short plan that ends in the same halt, as far as the simulator can tell. */
async function modelOf(
  recovery: Recovery,
  request: RecoverOptions,
  down: readonly Address[],
): Promise<PlanDocument> {
  const { genesis, members, lost, newValidators, newContract, besuVersion, client } = request;
  const blocks = Math.min(recovery.head.number, MODEL_BLOCKS);
  const offline = [...new Set([...down, ...(recovery.bringBack?.from ?? [])])];
  const steps: StepDocument[] = [
    ...(blocks > 0 ? [{ mine: blocks }] : []),
    ...(offline.length > 0 ? [{ offline }] : []),
  ];
  const plan = { steps: steps.length > 0 ? steps : [{ mine: 1 }] };
  const model = await recoverChain({
    genesis,
    plan,
    members,
    lost,
    newValidators,
    newContract,
    besuVersion,
    client,
  }).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
  });
  if (model?.remedy === recovery.remedy && model.validators.join() === recovery.validators.join())
    return plan;
  const words = {
    problem:
      "Real nodes start at block 0, and this halt does not come about there by taking validators offline",
    fix: "Give a plan that leads from the genesis to it",
  };
  throw new InputError("PLAN_NOT_FOR_BESU", words);
}
