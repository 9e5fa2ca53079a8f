import type { CommandDefinition } from "../command";
import { addCopyFlags, type CopyFlags, copySourceFrom } from "../rpc-flags";
import { rulesOptionsFrom } from "../rules-flags";

interface Options extends CopyFlags {
  readonly from?: string[];
  readonly to?: string[];
  readonly add?: string[];
  readonly remove?: string[];
  readonly offline?: string[];
  readonly online?: string[];
  readonly list?: string;
  readonly out?: string;
  readonly force?: boolean;
}

export const command: CommandDefinition<Options> = {
  path: ["plan"],
  summary: "Find the safest order for a change of validators, with the votes it takes, and rehearse it",
  flags: { current: "--from" },
  examples: [
    "quorate plan --genesis genesis.json --to validators.csv --out plan.yaml",
    "quorate plan --rpc http://127.0.0.1:8545 --add 0xNEW --remove 0xOLD --out plan.yaml",
    "quorate plan --from 0xA,0xB,0xC,0xD --to 0xA,0xB,0xC,0xE --offline 0xD",
  ],

  configure(command) {
    command
      .optionsGroup("The present set:")
      .option("--genesis <file>", "the chain's genesis")
      .option("--from <set...>", "just the set, as addresses or a list file");
    addCopyFlags(command)
      .optionsGroup("The wanted set:")
      .option("--to <set...>", "all of it, as addresses or a list file")
      .option("--add <set...>", "validators to add; in the allowlist, write ACCOUNT=VALIDATOR")
      .option("--remove <addresses...>", "validators to drop, or accounts to vote out of the allowlist")
      .optionsGroup("Who is running (default: all, or what recent blocks show):")
      .option("--offline <addresses...>", "validators, present or new, whose nodes are down")
      .option("--online <addresses...>", "all whose nodes are up; the rest are down")
      .optionsGroup("Options:")
      .option("--list <file>", "the present members: gives names, and accounts that have no validator")
      .option("-o, --out <file>", "where to write the plan")
      .option("--force", "replace that file even if it has other content");
  },

  async run(_positionals, options, output) {
    const { writeFileSafely } = await import("../../base/write-file");
    const { planChanges } = await import("../../rehearsal/planning/plan-changes");
    const { changePlanJson, formatChangePlan } = await import("../format/change-plan");
    const { assertNotAnInput } = await import("../input-guard");
    const { candidatesFrom, membersFrom, wordsOf } = await import("../validator-flags");

    const { genesis, from, to, add, list, out } = options;
    await assertNotAnInput(out, [genesis, list, from, to, add].flat());
    const source = await copySourceFrom(options);
    const lists = {
      current: await candidatesFrom(from, "--from", output),
      wanted: await candidatesFrom(to, "--to", output),
      add: await candidatesFrom(add, "--add", output),
      members: await membersFrom(list, output),
    };
    const present = [lists.current ?? [], lists.members ?? []].flat();
    const everyone = [present, lists.wanted ?? [], lists.add ?? []].flat();
    const request = {
      ...rulesOptionsFrom(options),
      genesis,
      ...lists,
      remove: wordsOf(options.remove, "--remove", present),
      offline: wordsOf(options.offline, "--offline", everyone),
      online: wordsOf(options.online, "--online", everyone),
      onProgress: output.progress("Rehearsing"),
    };
    const plan = source
      ? await (
          await import("../../live/changes")
        ).planLiveChanges(
          source.rpc,
          { ...source.options, onProgress: output.progress("Copying the chain") },
          request,
        )
      : await planChanges(request);

    const written = plan.text === undefined ? undefined : out;
    if (written !== undefined) await writeFileSafely(written, plan.text ?? "", { overwrite: options.force });
    output.result(changePlanJson(plan, written), () => formatChangePlan(plan, written));
    output.report(plan.findings);
    return plan.found ? 0 : 1;
  },
};
