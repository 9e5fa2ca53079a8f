import { writeFileSafely } from "../../../base/write-file";
import { planChanges } from "../../../rehearsal/planning/plan-changes";
import type { CopyFlags } from "../../flags/rpc";
import { rulesOptionsFrom } from "../../flags/rules";
import { copySourceFrom } from "../../options/copy-source";
import { assertNotAnInput } from "../../options/files";
import { candidatesFrom, membersFrom, addressesFrom } from "../../options/validators";
import type { Output } from "../../output";
import { changePlanJson, formatChangePlan } from "./format";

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

export async function run(_positionals: readonly string[], options: Options, output: Output): Promise<0 | 1> {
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
    remove: addressesFrom(options.remove, "--remove", present),
    offline: addressesFrom(options.offline, "--offline", everyone),
    online: addressesFrom(options.online, "--online", everyone),
    onProgress: output.progress("Rehearsing"),
  };
  const plan = source
    ? await (
        await import("../../../live/changes")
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
}
