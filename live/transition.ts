/** A transition for a chain that is running: its block must be ahead, and its contract must be there. */
import { type Address, parseAddress } from "../base/address";
import { type Finding, note, warning } from "../base/findings";
import { formatList } from "../base/format-list";
import { option } from "../base/terms";
import type { BlockPosition } from "../consensus/forks";
import type { CheckOptions } from "../genesis/check/examine";
import { refuseTransition } from "../genesis/transition/list";
import { modeOf } from "../genesis/transition/request";
import {
  type AddedTransition,
  addTransition,
  type TransitionRequest,
} from "../genesis/transition/transition";
import { formatDuration } from "../rehearsal/words";
import { assertSameChain, type KnownChain, knownTo, loadKnownChain } from "./known-chain";
import { callValidatorContract, fetchCode, fetchCurrentHead, fetchHeader } from "./node-reads";
import type { RpcClient } from "./rpc-client";
import { fetchValidators } from "./write/validators";

/** Less than this is little time for every member to restart its node. */
const SHORT_NOTICE_SECONDS = 600;

/** {@link addTransition}, with the head and the validators taken from a node, and the result held against its chain. */
export async function addLiveTransition(
  rpc: RpcClient,
  file: string,
  request: TransitionRequest,
  options: CheckOptions = {},
): Promise<AddedTransition> {
  const { client } = options;
  const given = await loadKnownChain(file, undefined, { client });
  const known = await knownTo(await rpc.tryCall("web3_clientVersion"), given, { genesis: file, client });
  await assertSameChain(rpc, known);
  const { number, timestamp } = (await fetchHeader(rpc, await fetchCurrentHead(rpc))).header;
  const head = { number, timestamp };
  const findings = checkMoment(rpc, known, head, request);
  // A mistyped address is named before anything that the file has against the transition.
  const asked = parseAddress(request.contractAddress?.trim() ?? "");
  if (asked) await validatorsNamedBy(rpc, asked, number);

  const current = known.rules.toBuild(head).validatorContract;
  const sitting = await fetchValidators(rpc, number, current);
  const isKept = modeOf(request) === "header" && !request.validators && current && Boolean(sitting?.length);
  if (isKept) {
    const problem = `The validators are those that ${current} names after block ${number}`;
    findings.push(note("TRANSITION_FILLED_IN", { problem }));
  }
  const validators = isKept ? [...new Set(sitting)] : request.validators;
  const added = await addTransition(file, { ...request, head, validators }, options);

  // Of the three entries of a clean switch, the first is the one that was asked for.
  const written = added.transitions[0]?.validatorcontractaddress;
  const contract = typeof written === "string" ? parseAddress(written) : undefined;
  const coming = contract
    ? await validatorsNamedBy(rpc, contract, number)
    : validators?.flatMap((one) => parseAddress(one.trim()) ?? []);
  if (coming && sitting) findings.push(...describeNewcomers(known, head, coming, sitting));
  const ofFile = added.findings.filter(({ code }) => !contract || code !== "CONTRACT_NOT_IN_GENESIS");
  return { ...added, findings: [...ofFile, ...findings] };
}

function checkMoment(
  rpc: RpcClient,
  { rules }: KnownChain,
  head: BlockPosition,
  { block, time }: TransitionRequest,
): Finding[] {
  const now = Math.max(head.timestamp, Math.floor(Date.now() / 1000));
  const passed =
    block !== undefined && block <= head.number
      ? `${rpc.name} is at block ${head.number}, so block ${block} has passed`
      : time !== undefined && time <= now && `The time ${time} has passed`;
  if (passed) {
    const problem = `${passed}. Nodes with a transition there would refuse blocks that the others have made`;
    refuseTransition({ problem, fix: "Choose a later point" }, "TRANSITION_IN_PAST");
  }
  const untilBlock = ((block ?? Infinity) - head.number) * rules.toBuild(head).periodSeconds;
  const seconds = Math.min(untilBlock, (time ?? Infinity) - now);
  if (seconds >= SHORT_NOTICE_SECONDS) return [];
  return [
    warning("TRANSITION_IN_PAST", {
      problem: `A running chain is there in about ${formatDuration(seconds)}, and every node must have restarted with the file by then`,
      fix: "Choose a later point, unless the chain stands still",
    }),
  ];
}

async function validatorsNamedBy(rpc: RpcClient, contract: Address, block: number): Promise<Address[]> {
  const validators = await callValidatorContract(rpc, contract, block);
  if (validators?.length) return validators;
  const fault =
    (await fetchCode(rpc, contract, block)) === "0x"
      ? `${rpc.name} has no code at ${contract}`
      : `getValidators() at ${contract} ${validators ? "names no validator" : "fails"}`;
  refuseTransition(
    {
      problem: `${fault}, so the chain would halt at the transition`,
      fix: `Check ${option("contractAddress")}, and deploy the contract first`,
    },
    "CONTRACT_NOT_FOUND",
  );
}

function describeNewcomers(
  { rules }: KnownChain,
  head: BlockPosition,
  coming: readonly Address[],
  sitting: readonly Address[],
): Finding[] {
  const newcomers = coming.filter((one) => !sitting.includes(one));
  if (newcomers.length === 0) return [];
  const quorum = rules.engineAt(head.number + 1).quorumOf(coming.length);
  const needed = quorum - (coming.length - newcomers.length);
  const stake =
    needed > 0 ? `. The chain halts there unless ${needed} of them take${needed === 1 ? "s" : ""} part` : "";
  return [
    warning("CANDIDATE_UNPROVEN", {
      problem: `The transition brings in ${formatList(newcomers)}, and no node of theirs was checked${stake}`,
      fix: 'Check them with "quorate doctor" before then',
    }),
  ];
}
