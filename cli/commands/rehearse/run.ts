import { InputError } from "../../../base/errors";
import { rehearse } from "../../../rehearsal/rehearse";
import type { Rehearsal } from "../../../rehearsal/result";
import type { BesuFlags } from "../../flags/besu";
import type { CopyFlags } from "../../flags/rpc";
import { rulesOptionsFrom } from "../../flags/rules";
import { besuFrom } from "../../options/besu";
import { copySourceFrom } from "../../options/copy-source";
import { rehearsalOptionsFrom } from "../../options/rehearsal";
import { assertNotUrl, eitherOf } from "../../options/values";
import type { Output } from "../../output";
import { printRehearsal } from "./print";

interface Options extends BesuFlags, CopyFlags {
  readonly list?: string;
  readonly startTime?: string;
  readonly seed?: string;
  readonly allBlocks?: boolean;
  readonly html?: string;
  readonly force?: boolean;
}

export async function run(
  [plan = "", chain]: readonly string[],
  flags: Options,
  output: Output,
): Promise<0 | 1> {
  const isFolders = [flags.folder?.folder, flags.folder?.genesis].includes(flags.genesis);
  const genesis = isFolders
    ? (chain ?? flags.genesis)
    : eitherOf({ "The second argument": chain, "--genesis": flags.genesis });
  const options = { ...flags, genesis };
  const besu = await besuFrom(options, output);
  if (besu) return (await import("./on-besu")).rehearseOnBoth(plan, besu, options, output);
  const rehearsal = await rehearseFrom(plan, options, output);
  if (options.html !== undefined)
    await (await import("./page")).writePage(options.html, rehearsal, options.force);
  await printRehearsal(rehearsal, output, options);
  return rehearsal.passed ? 0 : 1;
}

async function rehearseFrom(plan: string, options: Options, output: Output): Promise<Rehearsal> {
  assertNotUrl(plan);
  const source = await copySourceFrom(options);
  const settings = await rehearsalOptionsFrom(options, output);
  if (source) {
    const { rehearseLive } = await import("../../../live/rehearse-live");
    const onCopyProgress = output.progress("Copying the chain");
    return rehearseLive(source.rpc, plan, { ...settings, ...source.options, onCopyProgress });
  }
  if (options.genesis === undefined) {
    throw new InputError("BAD_USAGE", {
      problem: "Name the chain: give --genesis with its file or folder, or --rpc with a node's URL",
    });
  }
  return rehearse(plan, { ...settings, ...rulesOptionsFrom(options), genesis: options.genesis });
}
