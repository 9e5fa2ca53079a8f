/** Besu's forks in order, each with the `config` key that schedules it. A fork includes all earlier rules. */
export const FORK_KEYS = {
  frontier: undefined,
  homestead: "homesteadBlock",
  tangerineWhistle: "eip150Block",
  spuriousDragon: "eip158Block",
  byzantium: "byzantiumBlock",
  constantinople: "constantinopleBlock",
  petersburg: "petersburgBlock",
  istanbul: "istanbulBlock",
  muirGlacier: "muirGlacierBlock",
  berlin: "berlinBlock",
  london: "londonBlock",
  arrowGlacier: "arrowGlacierBlock",
  grayGlacier: "grayGlacierBlock",
  paris: "mergeNetSplitBlock",
  shanghai: "shanghaiTime",
  cancun: "cancunTime",
  prague: "pragueTime",
  osaka: "osakaTime",
  bpo1: "bpo1Time",
  bpo2: "bpo2Time",
  bpo3: "bpo3Time",
  bpo4: "bpo4Time",
  bpo5: "bpo5Time",
  amsterdam: "amsterdamTime",
} as const;

export type Fork = keyof typeof FORK_KEYS;

export const FORKS = Object.keys(FORK_KEYS) as readonly Fork[];

/** A fork and where it starts: at a block number, or from Shanghai on at a timestamp. */
export interface ForkActivation {
  readonly fork: Fork;
  readonly at: number;
}

/** The forks that a genesis names, in fork order. */
export type ForkSchedule = readonly ForkActivation[];

/** A block's place on both scales that forks and transitions are measured on. */
export interface BlockPosition {
  readonly number: number;
  readonly timestamp: number;
}

const RANKS = Object.fromEntries(FORKS.map((fork, rank) => [fork, rank])) as Record<Fork, number>;

/** Whether the rules of `fork` include those of `earlier`. */
export function includesFork(fork: Fork, earlier: Fork): boolean {
  return RANKS[fork] >= RANKS[earlier];
}

export function isTimeFork(fork: Fork): boolean {
  return includesFork(fork, "shanghai");
}

/** The rules that a block runs under. */
export function forkAt(schedule: ForkSchedule, { number, timestamp }: BlockPosition): Fork {
  return (
    schedule.findLast(({ fork, at }) => at <= (isTimeFork(fork) ? timestamp : number))?.fork ?? "frontier"
  );
}

/** The name as prose has it: "Tangerine Whistle". */
export function formatFork(fork: Fork): string {
  if (fork.startsWith("bpo")) return fork.toUpperCase();
  return fork.charAt(0).toUpperCase() + fork.slice(1).replace(/[A-Z]/, " $&");
}
