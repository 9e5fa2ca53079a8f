import { checksumDoubt } from "../../../base/address";
import { InputError, quote } from "../../../base/errors";
import { type Finding, warning } from "../../../base/findings";
import type { BlockPosition } from "../../../consensus/forks";
import type { TransitionRequest } from "../../../genesis/transition/transition";
import { parseSeconds, parseTime, parseWei, parseWholeNumber } from "../../../input/units";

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
    const doubt = checksumDoubt(text);
    if (doubt === undefined) return [];
    return [warning("WRONG_CHECKSUM", doubt)];
  });
}

function parseHead(text: string): BlockPosition {
  const [number = "", time, ...rest] = text.split("@");
  if (time === undefined || rest.length > 0) {
    throw new InputError("BAD_USAGE", {
      problem: `--head cannot be ${quote(text, 40)}`,
      fix: "Give a block's number and its time, such as 120000@1767225600",
    });
  }
  return {
    number: Number(parseWholeNumber(number, "--head")),
    timestamp: parseTime(time, "The time in --head"),
  };
}
