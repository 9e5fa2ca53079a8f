/** The transition that would put a deployed validator contract in charge of the validators, and whether Besu would survive it. */
import type { Address } from "../../base/address";
import { QuorateError } from "../../base/errors";
import { formatList } from "../../base/format-list";
import { option } from "../../base/terms";
import { isTimeFork } from "../../consensus/forks";
import { switchObstacle } from "../../consensus/mode-switch";
import type { TransitionJson } from "../../genesis/transition/list";
import { callValidatorContract, fetchClient, fetchCurrentHead } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import { Sandbox, type SandboxOptions } from "../write/sandbox";

export interface Handover {
  /** "possible" speaks of the schedule alone: the list's validators must be running as well. */
  readonly verdict: "possible" | "unsafe" | "unsupported" | "unknown" | "in-charge";
  readonly reason: string;
  /** For `config.transitions.qbft`. */
  readonly transition?: TransitionJson;
  /** Writes it into a genesis file. Only if it is possible. */
  readonly command?: string;
}

/** Time for every member to restart its node with the new genesis. */
const NOTICE_SECONDS = 86_400;
const SWITCH_NOTICE_SECONDS = 1800;

/** @param noun What the contract is called. */
export async function planHandover(
  rpc: RpcClient,
  address: Address,
  options: SandboxOptions,
  noun = "allowlist",
): Promise<Handover> {
  const entryAt = (block: number): TransitionJson => ({
    block,
    validatorselectionmode: "contract",
    validatorcontractaddress: address,
  });
  const head = await fetchCurrentHead(rpc);
  const sandbox = await Sandbox.open(rpc, options).catch((error: unknown) => {
    // The contract is deployed, and that must be reported whatever becomes of the advice.
    if (error instanceof QuorateError) return error;
    throw error;
  });
  if (!(sandbox instanceof Sandbox)) {
    const cause = sandbox?.message ?? "This chain is not QBFT.";
    const reason = `${cause} So this transition shows only the form, and was not checked.`;
    return { verdict: "unknown", reason, transition: entryAt(head + NOTICE_SECONDS) };
  }

  const { chain } = sandbox.copy.node;
  const { rules } = chain;
  const current = sandbox.validatorContract;
  if (current === address)
    return { verdict: "in-charge", reason: `This ${noun} already names the validators.` };
  if ((await fetchClient(rpc)) === "goquorum")
    return {
      verdict: "unsupported",
      reason: `GoQuorum has transitions of its own form. "quorate genesis transition genesis.json --block N --contract-address ${address}" writes one, and says when a restart is unsafe.`,
    };
  if (rules.engineAt(head + 1).format !== "qbft")
    return {
      verdict: "unsupported",
      reason: "IBFT 2.0 cannot take its validators from a contract. Only QBFT can.",
    };

  const time = Math.max(chain.head.timestamp, Math.floor(Date.now() / 1000)) + NOTICE_SECONDS;
  const block = head + Math.ceil(NOTICE_SECONDS / Math.max(1, rules.toBuild(chain.head).periodSeconds));
  const goesByTime = rules.forks.some(({ fork, at }) => isTimeFork(fork) && at <= time);
  const schedule = rules.scheduleAt(head + 1);
  const switchesByTime = goesByTime && current === undefined;
  // A clean switch pauses the chain by a share of its notice, so that is kept short.
  const soon = head + Math.ceil(((block - head) * SWITCH_NOTICE_SECONDS) / NOTICE_SECONDS);
  const obstacle =
    switchesByTime &&
    schedule &&
    switchObstacle(
      { ...schedule, genesisTime: chain.genesisTime, isMigration: rules.migrationBlock !== undefined },
      { block: soon, time: time - NOTICE_SECONDS + SWITCH_NOTICE_SECONDS },
    );
  if (obstacle) {
    return {
      verdict: "unsafe",
      reason: `Do not add this transition: it would halt the chain. A time fork (Shanghai or later) is in force by then, and this chain cannot switch cleanly from header votes to a contract: ${obstacle}. Stay with header votes, or start a chain with the ${noun} in its genesis.`,
      transition: entryAt(block),
    };
  }

  const listed = (await callValidatorContract(rpc, address, head)) ?? [];
  const newcomers = listed.filter((validator) => !sandbox.validators.includes(validator));
  const reason = [
    switchesByTime
      ? "Under a time fork the switch takes three entries, so do not add one by hand. The command writes them for about half an hour ahead, and the chain pauses there for some minutes."
      : `This transition puts the ${noun} in charge in about a day${goesByTime ? '; with a time fork in force, its "block" is a timestamp' : ""}.`,
    "Every node must restart with it before then.",
    newcomers.length > 0 &&
      `It brings in ${formatList(newcomers)}: the chain halts unless two thirds of the list's validators are running.`,
    options.genesis === undefined &&
      `Forks and transitions still to come were not seen: give ${option("genesis")} for those.`,
  ];
  const usual = goesByTime ? `--time ${time}` : `--block ${block}`;
  const moment = switchesByTime
    ? `--block ${soon} --head ${chain.head.number}@${chain.head.timestamp}`
    : usual;
  return {
    verdict: "possible",
    reason: reason.filter(Boolean).join(" "),
    ...(!switchesByTime && { transition: entryAt(goesByTime ? time : block) }),
    command: `quorate genesis transition genesis.json ${moment} --contract-address ${address}`,
  };
}
