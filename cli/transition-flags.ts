import { hasWrongChecksum, parseAddress } from "../base/address";
import { InputError, quote } from "../base/errors";
import type { Finding } from "../base/findings";
import { parseSeconds, parseWei, parseWholeNumber } from "../base/units";
import type { BlockPosition } from "../consensus/forks";
import type { TransitionRequest } from "../genesis/transition";

export interface TransitionFlags extends Pick<
  TransitionRequest,
  "mode" | "contractAddress" | "beneficiary" | "replace"
> {
  readonly block?: string;
  readonly time?: string;
  readonly head?: string;
  readonly validators?: string;
  readonly blockPeriod?: string;
  readonly emptyBlockPeriod?: string;
  readonly blockReward?: string;
}

/** The year 5138 in seconds, and 1973 in milliseconds. */
const LATEST_TIME = 1e11;

export function transitionRequestFrom(flags: TransitionFlags): TransitionRequest {
  const { mode, contractAddress, beneficiary, replace } = flags;
  const read = <T>(text: string | undefined, parse: (given: string) => T): T | undefined =>
    text === undefined ? undefined : parse(text);
  return {
    mode,
    contractAddress,
    beneficiary,
    replace,
    block: read(flags.block, (text) => Number(parseWholeNumber(text, "--block"))),
    time: read(flags.time, (text) => parseTime(text, "--time")),
    head: read(flags.head, parseHead),
    validators: flags.validators?.split(/[\s,;"'[\]]+/).filter((word) => word !== ""),
    blockPeriodSeconds: read(flags.blockPeriod, (text) => Number(parseSeconds(text, "--block-period"))),
    emptyBlockPeriodSeconds: read(flags.emptyBlockPeriod, (text) =>
      Number(parseSeconds(text, "--empty-block-period")),
    ),
    blockRewardWei: read(flags.blockReward, (text) => parseWei(text, "--block-reward")),
  };
}

export function checksumFindings({
  contractAddress,
  beneficiary,
  validators = [],
}: TransitionRequest): Finding[] {
  return [contractAddress ?? "", beneficiary ?? "", ...validators].flatMap((text): Finding[] => {
    const address = parseAddress(text);
    if (address === undefined || !hasWrongChecksum(text, address)) return [];
    const message = `The capitals in ${text} do not match its checksum. Look for a typing error.`;
    return [{ severity: "warning", code: "WRONG_CHECKSUM", path: "", message }];
  });
}

function parseTime(text: string, flag: string): number {
  // A date without a zone would mean another moment on each operator's machine.
  const [, day] = /^(\d{4}-\d\d-\d\d)(?:T[\d:]+(?:Z|[+-]\d\d:\d\d))?$/.exec(text) ?? [];
  // Date.parse takes 30 February for a day in March.
  const isDate = day !== undefined && new Date(day).getUTCDate() === Number(day.slice(-2));
  const time = isDate ? Date.parse(text) / 1000 : /^(\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : NaN;
  if (time <= LATEST_TIME) return time;
  const message = `${flag} cannot be ${quote(text, 40)}. Give seconds since 1970 (not milliseconds), or a date with its zone, such as 2030-01-01T00:00Z.`;
  throw new InputError("BAD_USAGE", message);
}

function parseHead(text: string): BlockPosition {
  const [number = "", time, ...rest] = text.split("@");
  if (time === undefined || rest.length > 0) {
    throw new InputError(
      "BAD_USAGE",
      `--head cannot be ${quote(text, 40)}. Give a block's number and its time, such as 120000@1767225600.`,
    );
  }
  return {
    number: Number(parseWholeNumber(number, "--head")),
    timestamp: parseTime(time, "The time in --head"),
  };
}
