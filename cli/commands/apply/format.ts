import { printable } from "../../../base/errors";
import { namedCell } from "../../../base/names";
import type { Applied } from "../../../live/apply/apply";
import type { DoneStep } from "../../../live/apply/journal";
import { Names } from "../../../rehearsal/words";
import { type NetworkFolderFlag } from "../../flags/network-folder";
import { forShell } from "../../format/shell";

export function formatDoneStep({ step, action, detail }: DoneStep): string {
  return printable(`Step ${step}, ${action}. ${detail}`);
}

/** What must be run next. URLs stay placeholders: they may hold secrets, and each member has its own node. */
export function commandToGoOn(
  { pause, next, startBlock }: Applied,
  plan: string,
  files: NetworkFolderFlag & { readonly list?: string; readonly genesis?: string },
): string | undefined {
  if (!pause || !next) return undefined;
  const own = {
    key: `--since ${startBlock} --key-file KEY`,
    votes: `--since ${startBlock} --voter-rpc OWN_NODE_URL`,
    operator: `--done ${next.step}`,
  };
  const given = (["network", "list", "genesis"] as const).flatMap((flag) => {
    const file = files[flag];
    return file === undefined || file === files.folder?.genesis ? [] : `--${flag} ${forShell(file)}`;
  });
  return [
    "quorate apply",
    forShell(plan),
    ...(files.folder ? [] : ["--rpc URL"]),
    ...given,
    own[pause.needs],
  ].join(" ");
}

export function formatApplied(applied: Applied, command: string | undefined): string[] {
  const { done, stepCount, next, pause, rehearsal, validators } = applied;
  if (next === undefined) {
    const summary = stepCount === 1 ? "The one step is done." : `All ${stepCount} steps are done.`;
    return [`${summary} The validators are:`, ...validators.map((validator) => `  ${namedCell(validator)}`)];
  }
  const progress = `Steps done: ${done.length} of ${stepCount}.`;
  const outlook = rehearsal ? [`The rest, rehearsed: ${rehearsal.verdict}. ${rehearsal.reason}`] : [];
  if (pause === undefined || command === undefined)
    return [
      progress,
      ...outlook,
      `Next is step ${next.step}, ${next.action}. This was a dry run, so nothing was sent.`,
    ];

  const isOwn = pause.needs === "operator";
  const paused = [progress, ...outlook, "", `Paused at step ${next.step}. ${pause.message}`];
  if (pause.byProposal) {
    const propose = 'Propose it with "quorate proposal create", in one batch with the calls that follow it.';
    return [...paused, propose, "Once that is executed, run your command again."];
  }
  return [
    ...paused,
    isOwn
      ? "Then go on by adding --done to your command:"
      : `With the same plan, ${new Names(new Map()).list(pause.who)} can run:`,
    `  ${command}`,
    ...(isOwn ? [] : ["Then run your command again."]),
  ];
}
