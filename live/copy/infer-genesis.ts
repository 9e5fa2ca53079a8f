/** A stand-in for the genesis of a chain that is known only through a node. Each assumption is a finding. */
import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Finding, note, warning } from "../../base/findings";
import { option } from "../../base/terms";
import { nextMarketBaseFee } from "../../consensus/base-fee";
import { ENGINE_NAMES } from "../../consensus/extra-data";
import { type Fork, FORK_KEYS, formatFork, includesFork } from "../../consensus/forks";
import { readQuantity } from "../../consensus/header-json";
import { type BftHeader, recoverOnEitherCurve } from "../../consensus/seals";
import { DEFAULT_EPOCH_LENGTH } from "../../consensus/settings";
import type { ClientOptions } from "../../genesis/client";
import { findValidatorContracts, USUAL_CONTRACT_ADDRESSES } from "../find-contract";
import { fetchClient, fetchQuantity } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import { hasSmallQuorum, isSticky } from "./goquorum";
import { gapOf, type RecentBlocks, type BlockWithParent } from "./recent-blocks";

/** A value, and the finding that says how it was come by. */
type Assumed<Value> = readonly [value: Value, finding: Finding];

interface AssumedGenesis {
  readonly genesis: object;
  /** The engine's section within it, for a caller that can tell more. */
  readonly section: Record<string, unknown> & { blockperiodseconds: number; requesttimeoutseconds: number };
  readonly findings: Finding[];
}

/** Few, so that a period that a transition has changed is soon the only one seen. */
const PERIOD_SAMPLES = 8;
const RECURRENCES = 4;
/** A longer wait for block 1 is the time until the nodes were started. */
const LONGEST_FIRST_PERIOD_SECONDS = 60;

/** What the operator says of a chain without its genesis. */
export interface Hints extends ClientOptions {
  readonly contractAddress?: Address | undefined;
}

export async function inferGenesis(
  rpc: RpcClient,
  recent: RecentBlocks,
  { contractAddress, client: asked }: Hints,
): Promise<AssumedGenesis> {
  const { pinned, steps } = recent;
  const { format } = pinned;
  const [period, aboutPeriod] = inferPeriod(steps);
  const [fork, aboutFork] = inferFork(pinned);
  const [fees, aboutFees] = inferFees(recent);
  const isGoQuorum = format === "ibft1" || (asked ?? (await fetchClient(rpc))) === "goquorum";
  const [chainId, stated, [contract, aboutMode]] = await Promise.all([
    fetchQuantity(rpc, "eth_chainId"),
    rpc.tryCall("qbft_getRequestTimeoutSeconds").then((answer) => Number(readQuantity(answer) ?? 0)),
    inferContract(rpc, recent, contractAddress),
  ]);
  // An IBFT 2.0 node answers for QBFT only if its genesis has a migration.
  const willMigrate = format === "ibft2" && stated > 0;
  const [timeout, aboutTimeout] = inferTimeout(willMigrate ? 0 : stated, steps, period, isGoQuorum);

  const [sticky, isSmall] = [isSticky(steps), hasSmallQuorum(steps)];
  const section = {
    blockperiodseconds: period,
    requesttimeoutseconds: timeout,
    epochlength: DEFAULT_EPOCH_LENGTH,
    ...(contract && { validatorcontractaddress: contract }),
    ...(contract && isGoQuorum && { validatorselectionmode: "contract" }),
    ...(isGoQuorum && { policy: Number(sticky), ceil2Nby3Block: isSmall ? Number.MAX_SAFE_INTEGER : 0 }),
  };
  const config = {
    chainId: `${chainId}`,
    ...(includesFork(fork, "london") ? { londonBlock: 0 } : { berlinBlock: 0 }),
    [FORK_KEYS[fork]]: 0,
    ...fees,
    ...(isGoQuorum && { isQuorum: true }),
    [format === "ibft1" ? "ibft" : format]: section,
  };
  const runner = isGoQuorum
    ? `GoQuorum, with ${sticky ? "sticky" : "round-robin"} proposers and a quorum of ${isSmall ? "2F + 1" : "two thirds"}`
    : "Besu";
  const findings = [
    note("ASSUMED_ENGINE", {
      problem: `The engine is taken to be ${ENGINE_NAMES[format]}, from extraData, as run by ${runner}`,
    }),
    ...[aboutMode, aboutPeriod, aboutTimeout, aboutFork, aboutFees],
    warning(
      "ASSUMED_NO_TRANSITIONS",
      willMigrate
        ? {
            problem:
              "The node serves QBFT's methods too, so a migration is to come, at a block that no header shows. The copy does not have it",
            fix: `Give ${option("genesis")}`,
          }
        : {
            problem:
              "No header shows transitions to come, an empty-block period or a block reward, so the copy has none",
            fix: `Give ${option("genesis")} for the real settings`,
          },
    ),
  ];
  return { genesis: { config, gasLimit: `${pinned.gasLimit}`, difficulty: "0x1" }, section, findings };
}

/** The longest wait for a block of round 0 that keeps coming back, as an empty-block period's does and an outage's does not. */
export function usualPauseOf({ steps }: RecentBlocks): number {
  const gaps = steps.filter(({ header }) => !header.round).map(gapOf);
  return gaps.sort((a, b) => b - a)[RECURRENCES - 1] ?? 0;
}

function inferPeriod(steps: readonly BlockWithParent[]): Assumed<number> {
  // IBFT 2.0 has no block in round 0 if the timeout is below the period. The first round that is allowed stands in.
  const newest = steps.slice(0, PERIOD_SAMPLES).filter(({ parent }) => parent.number > 0);
  const isOutrun =
    newest.length > 1 && newest.every(({ header }) => header.format === "ibft2" && header.round);
  const isPrompt = (step: BlockWithParent): boolean =>
    !step.header.round && (step.parent.number > 0 || gapOf(step) <= LONGEST_FIRST_PERIOD_SECONDS);
  const prompt = isOutrun ? newest : steps.filter(isPrompt);
  const gaps = prompt.slice(0, PERIOD_SAMPLES).map(gapOf);
  const seconds = gaps.length === 0 ? 1 : Math.max(1, Math.min(...gaps));
  const start = `The block period is taken to be ${seconds} s`;
  return gaps.length === 0
    ? [seconds, warning("ASSUMED_BLOCK_PERIOD", { problem: `${start}, Besu's default: no block shows it` })]
    : [
        seconds,
        note("ASSUMED_BLOCK_PERIOD", { problem: `${start}, the shortest time between recent blocks` }),
      ];
}

/** @param stated What the node says, or 0. */
function inferTimeout(
  stated: number,
  steps: readonly BlockWithParent[],
  period: number,
  isGoQuorum: boolean,
): Assumed<number> {
  const code = "ASSUMED_REQUEST_TIMEOUT";
  if (stated > 0)
    return [stated, note(code, { problem: `The request timeout is ${stated} s, as the node says` })];

  // Rounds double, so reaching round r takes 2^r - 1 timeouts. An outage can only add to that.
  const estimates = steps.flatMap((step) => {
    // GoQuorum's lost rounds show in the next block, which is built as soon as they are over.
    const { round, number, format } = isGoQuorum ? step.parent : step.header;
    // The rounds of IBFT 2.0 start with the parent, and not a period after it.
    const lead = format === "ibft2" || isGoQuorum ? 0 : period;
    return round && number > 1 ? (gapOf(step) - lead) / (2 ** round - 1) : [];
  });
  const seconds = estimates.length === 0 ? 2 * period : Math.max(1, Math.round(Math.min(...estimates)));
  const start = `The request timeout is taken to be ${seconds} s`;
  return estimates.length === 0
    ? [
        seconds,
        warning(code, { problem: `${start}, twice the period: neither the node nor any block shows it` }),
      ]
    : [seconds, note(code, { problem: `${start}, from the blocks that needed a later round` })];
}

function inferFork(header: BftHeader): Assumed<Exclude<Fork, "frontier">> {
  const marks = [
    ["prague", header.requestsHash],
    ["cancun", header.blobGasUsed],
    ["shanghai", header.withdrawalsRoot],
    ["london", header.baseFeePerGas],
  ] as const;
  const fork = marks.find(([, field]) => field !== undefined)?.[0] ?? "berlin";
  const doubt =
    fork === "berlin"
      ? " Earlier forks have the same ones."
      : fork === "prague"
        ? " Osaka has the same ones."
        : "";
  return [
    fork,
    note("ASSUMED_FORK", {
      problem: `The fork is taken to be ${formatFork(fork)}, from the header's fields.${doubt}`,
    }),
  ];
}

function inferFees({ pinned: { baseFeePerGas }, steps: [step] }: RecentBlocks): Assumed<object> {
  const assume = (keys: object, problem: string): Assumed<object> => [
    keys,
    note("ASSUMED_FEES", { problem }),
  ];
  if (baseFeePerGas === undefined)
    return assume({}, "The chain is taken to have no base fee, as its headers have none.");
  if (baseFeePerGas === 0n) return assume({ zeroBaseFee: true }, "The base fee is taken to stay at zero.");
  const before = step?.parent.baseFeePerGas;
  const isMarket =
    !step ||
    before === undefined ||
    nextMarketBaseFee({ ...step.parent, baseFeePerGas: before }) === baseFeePerGas;
  return isMarket
    ? assume({}, "The base fee is taken to follow EIP-1559.")
    : assume({ fixedBaseFee: true }, "The base fee is taken to be fixed, as it does not follow EIP-1559.");
}

async function inferContract(
  rpc: RpcClient,
  { pinned, steps }: RecentBlocks,
  given: Address | undefined,
): Promise<Assumed<Address | undefined>> {
  const { number, format, validators } = pinned;
  const assume = (problem: string): Finding => note("ASSUMED_MODE", { problem });
  // Besu ignores a list in the genesis of a chain in contract mode.
  if (format !== "qbft" || (validators.length > 0 && !(given && number === 0))) {
    if (given === undefined) {
      const words = `The headers list the validators, so votes are taken to change them, in epochs of ${DEFAULT_EPOCH_LENGTH} blocks.`;
      return [undefined, assume(words)];
    }
    const words = {
      problem: `Block ${number} lists its validators, so no contract names them`,
      fix: `Leave out ${option("contractAddress")}`,
    };
    throw new InputError("CONTRACT_MISMATCH", words);
  }

  const proposers = steps.map(({ header }) => header.proposer);
  // The set before the pinned block has seals to confirm it, and is there even if that block broke the contract.
  const signers = recoverOnEitherCurve(pinned, proposers).signers.filter((signer) => signer !== undefined);
  const candidates = given ? [given] : USUAL_CONTRACT_ADDRESSES;
  const confirmed = number > 0 ? await findValidatorContracts(rpc, candidates, number - 1, signers) : [];
  const [contract, rival] =
    confirmed.length > 0 ? confirmed : await findValidatorContracts(rpc, candidates, number);
  if (contract && !rival) {
    return [
      contract,
      assume(`The validators are taken to come from ${contract}, which answers getValidators().`),
    ];
  }
  const problem = given
    ? `getValidators() at ${given} does not give the validators of block ${number}`
    : `A contract names the validators, and ${rival ? "more than one" : "none"} of the usual addresses answers with them`;
  throw new InputError(given ? "CONTRACT_MISMATCH" : "CONTRACT_UNKNOWN", {
    problem,
    fix: `Give the right ${option("contractAddress")}, or ${option("genesis")}`,
  });
}
