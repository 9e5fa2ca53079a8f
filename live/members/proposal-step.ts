/** What the policy owner must do, as a proposal in the folder that gathers its approvals from run to run. */
import { existsSync } from "node:fs";
import { mkdir, rename } from "node:fs/promises";
import path from "node:path";

import type { Address } from "../../base/address";
import { note } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { signProposal } from "../proposals/approve";
import { type ActionRequest, type CreatedProposal, createProposal } from "../proposals/create";
import { executeProposal } from "../proposals/execute";
import { readProposal, writeProposal } from "../proposals/file";
import { type ProposalReview, reviewProposal } from "../proposals/review";
import { MEMBERS_FOLDER } from "./folder";
import { inAdvance, type MemberPause, report, type Situation, type Step } from "./step";

const TITLES = { admit: "Admit", retire: "Retire", rotate: "Replace a node of" } as const;

export function proposalStep(
  situation: Situation,
  owner: Address,
  batch: readonly ActionRequest[],
  outline: Pick<Step, "place" | "changes">,
): Step {
  const { rpc, options, folder, goal } = situation;
  const file = path.join(folder.path, MEMBERS_FOLDER, `${goal.action}-${goal.name}.proposal.json`);
  const title = `${TITLES[goal.action]} ${goal.name}`;
  let created: Promise<CreatedProposal> | undefined;
  const create = (): Promise<CreatedProposal> =>
    (created ??= createProposal(rpc, { owner, batch, title }, inAdvance(options)));
  return {
    ...outline,
    rehearse: async () => (await create()).rehearsal.reason,
    perform: async () => carry(situation, file, await standingProposal(situation, file, await create())),
  };
}

/** The proposal of an earlier run with its signatures, if it is open and does what is wanted now. Otherwise the new one. */
async function standingProposal(
  { rpc, options }: Situation,
  file: string,
  { review: wanted, findings }: CreatedProposal,
): Promise<ProposalReview> {
  if (existsSync(file)) {
    const earlier = await reviewProposal(rpc, await readProposal(file));
    const callOf = ({ proposal: { owner, action } }: ProposalReview): string =>
      [owner, action.target, action.value, action.data].join();
    const isOpen = earlier.state === "pending" || earlier.state === "ready";
    if (isOpen && callOf(earlier) === callOf(wanted)) return earlier;
    const aside = file.replace(/json$/, `${earlier.id.slice(2, 10)}.json`);
    await rename(file, aside);
    const fate = isOpen ? "no longer does what is needed" : `is ${earlier.state}`;
    const problem = `The earlier proposal ${fate}, and is now ${aside}. The new one needs its approvals afresh`;
    report(options, [note("PROPOSALS_DIFFER", { problem })]);
  }
  await mkdir(path.dirname(file), { recursive: true });
  await writeProposal(file, wanted.proposal);
  report(options, findings);
  return wanted;
}

async function carry(
  { rpc, options, folder }: Situation,
  file: string,
  start: ProposalReview,
): Promise<MemberPause | undefined> {
  const { signers = [] } = options;
  let review = start;
  for (const sender of signers) {
    if (review.shortfall?.candidates.some(({ account }) => account === sender.address))
      ({ review } = await signProposal(rpc, file, { ...options, sender }));
  }
  const command = (verb: string): string[] => [
    "quorate",
    "proposal",
    verb,
    file,
    "--network",
    folder.path,
    "--key-file",
    "KEY",
  ];
  if (review.shortfall) {
    const { summary, candidates } = review.shortfall;
    const organisations = [...new Set(candidates.map(({ organisation }) => organisation))];
    const message = `${file} lacks approvals: ${summary}. Send it to ${formatList(organisations)}, and put the signed file back.`;
    return {
      needs: "approvals",
      who: candidates.map(({ account }) => account),
      message,
      commands: [command("approve")],
    };
  }
  const [sender] = signers;
  if (sender === undefined) {
    const message = `${file} has its approvals. Any account may send it.`;
    return { needs: "key", who: [], message, commands: [command("execute")] };
  }
  await executeProposal(rpc, file, { ...options, sender, unsignedFile: undefined });
  return undefined;
}
