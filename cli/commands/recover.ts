import { InputError } from "../../base/errors";
import type { RulesOptions } from "../../genesis/load";
import { addOnBesuFlags, addRecordFlag, besuFrom, type BesuFlags } from "../besu-flags";
import type { CommandDefinition } from "../command";
import { addRpcFlags, copySourceFrom, type RpcFlags } from "../rpc-flags";
import { addRulesFlags, rulesOptionsFrom } from "../rules-flags";

interface Options extends BesuFlags, RpcFlags, RulesOptions {
  readonly genesis?: string;
  readonly plan?: string;
  readonly head?: string;
  readonly stalledFor?: string;
  readonly current?: string[];
  readonly brokenContract?: boolean;
  readonly offline?: string[];
  readonly lost?: string[];
  readonly newValidators?: string[];
  readonly newContract?: string;
  readonly list?: string;
  readonly out?: string;
  readonly force?: boolean;
}

export const command: CommandDefinition<Options> = {
  path: ["recover"],
  summary: "Say what restarts a halted chain, write the transition if it takes one, and rehearse it",
  examples: [
    "quorate recover --rpc http://127.0.0.1:8545 --genesis genesis.json --lost 0xC,0xD --out recovered.json",
    "quorate recover --genesis genesis.json --head 1204 --stalled-for 1h --offline 0xC,0xD",
    "quorate recover --genesis genesis.json --plan outage.yaml",
  ],

  configure(command) {
    command
      .optionsGroup("The chain:")
      .option("--genesis <file>", "the file that its nodes run with, or their network folder")
      .option("--plan <file>", "a plan that ends in the halt");
    addRulesFlags(addRpcFlags(command))
      .optionsGroup("The halt, where there is neither a node nor a plan to show it:")
      .option("--head <number[@time]>", "the last block, and its timestamp (default: block 0)")
      .option("--stalled-for <time>", "since that block, such as 90s, 20m or 3h")
      .option("--current <addresses...>", "the validators, if they have changed since the genesis")
      .option("--broken-contract", "the validator contract no longer answers")
      .optionsGroup("The validators:")
      .option("--offline <addresses...>", "those that are down and can come back")
      .option("--lost <addresses...>", "those that are gone for good, keys and all")
      .option("--new-validators <addresses...>", "override the set with this one (default: those not lost)")
      .option("--new-contract <address>", "move to this validator contract, which is already deployed")
      .optionsGroup("Options:")
      .option("--list <file>", "a list of members, whose names are then used")
      .option("-o, --out <file>", "where to write the new genesis, if one is needed; never the original")
      .option("--force", "replace that file or the recording even if it has other content");
    addRecordFlag(
      addOnBesuFlags(command, "bring the halt about on real Besu, and carry out the remedy there"),
    );
  },

  async run(_positionals, options, output) {
    const { encodeText } = await import("../../input/encode-text");
    const { isError } = await import("../../base/findings");
    const { parseSeconds, parseTime, parseWholeNumber } = await import("../../input/units");
    const { writeFileSafely } = await import("../../base/write-file");
    const { readFolderChain } = await import("../../network/read/chain");
    const { recoverChain } = await import("../../rehearsal/recovery/recover");
    const { formatRecovery, recoveryJson } = await import("../format/recovery");
    const { assertNotAnInput } = await import("../input-guard");
    const { membersFrom, wordsOf } = await import("../validator-flags");

    const { genesis, plan, list, out, stalledFor } = options;
    const file = (await readFolderChain(genesis))?.genesis ?? genesis;
    await assertNotAnInput(out, [genesis, file, plan, list]);
    if (file !== genesis && (options.onBesu ?? options.downloadBesu))
      throw new InputError("BAD_USAGE", {
        problem: "With --on-besu, --genesis takes a file",
        fix: `Give ${file ?? ""}`,
      });
    const [, number, time] = /^([^@]*)(?:@(.*))?$/s.exec(options.head ?? "") ?? [];
    const besu = await besuFrom(options, output);
    const source = await copySourceFrom({ ...options, genesis: file });
    const members = await membersFrom(list, output);
    const request = {
      ...rulesOptionsFrom(options),
      genesis,
      plan,
      head:
        options.head === undefined
          ? undefined
          : {
              number: Number(parseWholeNumber(number ?? "", "--head")),
              timestamp: time === undefined ? undefined : parseTime(time, "The time in --head"),
            },
      stalledSeconds:
        stalledFor === undefined ? undefined : Number(parseSeconds(stalledFor, "--stalled-for")),
      current: wordsOf(options.current, "--current", members),
      isContractBroken: options.brokenContract,
      offline: wordsOf(options.offline, "--offline", members),
      lost: wordsOf(options.lost, "--lost", members),
      newValidators: wordsOf(options.newValidators, "--new-validators", members),
      newContract: options.newContract,
      members,
      onProgress: output.progress("Rehearsing"),
    };
    const recovery = source
      ? await (
          await import("../../live/changes")
        ).recoverLiveChain(
          source.rpc,
          { ...source.options, onProgress: output.progress("Copying the chain") },
          request,
        )
      : await recoverChain(request);

    const real =
      besu &&
      (await (await import("../plan-on-besu")).recoverOnBoth(recovery, request, besu, options, output));
    const isConfirmed = real?.besu.agrees !== false;
    const written = isConfirmed ? recovery.genesis && out : undefined;
    if (recovery.genesis && written !== undefined)
      await writeFileSafely(written, await encodeText(recovery.genesis.file), { overwrite: options.force });
    output.result({ ...recoveryJson(recovery, written), besu: real?.besu }, () => [
      ...formatRecovery(recovery, isConfirmed ? out : undefined),
      ...(real?.lines ?? []),
    ]);
    output.report(recovery.findings);
    const isCured = recovery.rehearsal !== undefined && !recovery.findings.some(isError);
    return isConfirmed && (isCured || recovery.remedy === "not-halted") ? 0 : 1;
  },
};
