import { InputError, printable } from "../../../base/errors";
import { note } from "../../../base/findings";
import { namedCell } from "../../../base/names";
import { changeMember, type MemberChange, type StepOutline } from "../../../live/members/change";
import type { MemberRequest } from "../../../live/members/goal";
import type { MemberPause } from "../../../live/members/step";
import type { ManyKeyFlags, WriteFlags } from "../../flags/write";
import { forShell } from "../../format/shell";
import { findSigners } from "../../options/key";
import { withMemberNames } from "../../options/member-names";
import { requireRpc } from "../../options/rpc";
import { assertNotUrl } from "../../options/values";
import { writerOptionsFrom } from "../../options/write";
import type { Output } from "../../output";
import { formatDoneStep } from "../apply/format";
import { votersOf } from "../apply/voters";
import { realFolderOf } from "./folder";

interface Options extends Omit<WriteFlags, "keyFile" | "keystore">, ManyKeyFlags {
  readonly voterRpc?: readonly string[];
  readonly file?: string;
}

/** What whoever is next adds to the command that paused. */
const FLAGS_TO_GO_ON: Partial<Record<MemberPause["needs"], readonly string[]>> = {
  key: ["--key-file", "KEY"],
  votes: ["--voter-rpc", "OWN_NODE_URL"],
  "network-file": ["--file", "NETWORK_FILE"],
};

export async function run(
  words: readonly string[],
  flags: Options,
  output: Output,
  name: string,
): Promise<0 | 1> {
  const [member = "", node, replacement] = words;
  [member, flags.file].forEach(assertNotUrl);
  const network = realFolderOf(flags);
  if (network === undefined) {
    throw new InputError("BAD_USAGE", {
      problem: "A membership includes peers and permissions, which are in the network's folder",
      fix: "Give it with --network",
    });
  }
  const rpc = await requireRpc(flags);
  // Each signature reviews the proposal anew, and would repeat what there is to say about it.
  const told = new Set<string>();
  const change = await changeMember(
    rpc,
    { action: name as MemberRequest["action"], member, node, replacement },
    {
      ...(await writerOptionsFrom(flags, output)),
      ...{ network, file: flags.file, force: flags.force },
      voters: await votersOf(rpc, flags),
      signers: await findSigners(flags, output),
      onFinding(finding) {
        if (!told.has(finding.message)) output.report([finding]);
        told.add(finding.message);
      },
      onStepDone: (step) => output.report([note("STEP_DONE", { problem: formatDoneStep(step) })]),
    },
  );

  const { pause } = change;
  const own = ["quorate", "member", name, ...words.filter(Boolean), "--network", network];
  const lineOf = (command: readonly string[]): string => command.map(forShell).join(" ");
  const added = pause && FLAGS_TO_GO_ON[pause.needs];
  const commands = (pause?.commands.length || !added ? (pause?.commands ?? []) : [[...own, ...added]]).map(
    lineOf,
  );
  const again = lineOf([...own, ...(flags.file === undefined ? [] : ["--file", flags.file])]);
  const lines = await withMemberNames(flags, () => Promise.resolve(format(change, commands, again)));
  output.result({ ...change, pause: pause && { ...pause, commands, again } }, () => lines);
  return pause ? 1 : 0;
}

function format(
  { status, done, remaining, pause, validators }: MemberChange,
  commands: readonly string[],
  again: string,
): string[] {
  const section = (title: string, steps: readonly StepOutline[]): string[] =>
    steps.length === 0 ? [] : [title, ...steps.flatMap(formatStep), ""];
  const steps = [...section("In this run:", done), ...section("Still to do:", remaining)];
  if (status === "done")
    return [...steps, "Done. The validators are:", ...validators.map((one) => `  ${namedCell(one)}`)];
  if (pause === undefined) return [...steps, "This was a dry run, so nothing was written or sent."];
  return [
    ...steps,
    `Paused. ${pause.message}`,
    ...(pause.who.length > 0 ? ["Who can act:", ...pause.who.map((one) => `  ${namedCell(one)}`)] : []),
    ...(commands.length > 0 ? ["With:", ...commands.map((command) => `  ${command}`)] : []),
    "Then go on with:",
    `  ${again}`,
  ];
}

function formatStep({ place, changes, rehearsal }: StepOutline): string[] {
  return [
    ...changes.map((change, at) => `  ${(at === 0 ? place : "").padEnd(12)}  ${change}.`),
    ...(rehearsal === undefined ? [] : [`${" ".repeat(16)}Rehearsed: ${rehearsal}`]),
  ].map(printable);
}
