/** The limits on a block's gas and on a transaction's, and whether `getValidators()` stays within them. */
import { QuorateError } from "../../base/errors";
import { type BlockPosition, FORK_KEYS, includesFork } from "../../consensus/forks";
import { MIN_GAS_LIMIT } from "../../consensus/rules/gas-limit";
import { readsAsTimestamp, settingsAfter } from "../../consensus/transitions";
import type { BftReading } from "../read/bft";
import { HALTS_LATER, REFUSED } from "../read/catalogue";
import type { Fault } from "../read/faults";
import { gasLimitKey } from "../read/header";
import type { Section } from "../read/section";
import type { ContractChecker } from "./contracts";
import { startTime, type Subject } from "./subject";

export const TRANSFER_GAS = 21_000n;
/** About what it costs to deploy a contract of 9 KB. */
const ORDINARY_DEPLOYMENT_GAS = 2_000_000n;
const PER_TRANSACTION = "pertxgaslimit";

export function checkGasLimits({ root, genesis, engines }: Subject): void {
  const { gasLimit } = genesis.header;
  const fault = gasLimitFault(gasLimit);
  if (fault) root.report(gasLimitKey(root), fault);

  for (const { section, limit } of engines.flatMap(transactionLimitsOf)) {
    if (limit > gasLimit && !root.isUnread(gasLimitKey(root))) {
      section.report(PER_TRANSACTION, {
        code: "VALUE_INVALID",
        problem: `${limit} is above the gas limit of block 0, ${gasLimit}`,
        fix: "Lower it, or write 0 to let a transaction fill a block",
        kind: REFUSED,
      });
    } else if (limit > 0n) {
      const low = lowGasFault("A transaction's gas limit", limit);
      if (low)
        section.report(PER_TRANSACTION, {
          ...low,
          fix: "Raise it, or write 0 to let a transaction fill a block",
        });
    }
  }
}

function transactionLimitsOf({
  bft,
  section,
  entries,
}: BftReading): { section: Section; limit: bigint; block: number }[] {
  return [{ section, transition: { block: 0, changes: bft.initial } }, ...entries].flatMap(
    ({ section: holder, transition: { block, changes } }) =>
      changes.perTxGasLimit === undefined ? [] : { section: holder, limit: changes.perTxGasLimit, block },
  );
}

export function gasLimitFault(gasLimit: bigint): Omit<Fault, "path"> | undefined {
  const fault = lowGasFault("A gas limit", gasLimit);
  if (fault === undefined || gasLimit >= MIN_GAS_LIMIT) return fault;
  const problem = `A gas limit of ${gasLimit} is below the ${MIN_GAS_LIMIT} that every block must have`;
  return { ...fault, code: "GAS_LIMIT_INVALID", problem };
}

function lowGasFault(subject: string, limit: bigint): Omit<Fault, "path"> | undefined {
  if (limit >= ORDINARY_DEPLOYMENT_GAS) return undefined;
  const [code, floor] =
    limit < TRANSFER_GAS
      ? (["GAS_LIMIT_BELOW_TRANSFER", `the ${TRANSFER_GAS} that a plain transfer needs`] as const)
      : (["GAS_LIMIT_LOW", `the ${ORDINARY_DEPLOYMENT_GAS} that a contract of 9 KB needs`] as const);
  return {
    code,
    problem: `${subject} of ${limit} is below ${floor}`,
    fix: "Raise it, to 30000000 for example",
  };
}

/** A contract that answers at first is asked again wherever a transaction's gas is capped anew. */
export async function checkLaterGasCaps(subject: Subject, contracts: ContractChecker): Promise<void> {
  const { config, engines, genesis } = subject;
  const { forks } = genesis.config;
  const qbft = engines.find(({ bft }) => bft.engine === "qbft");
  if (qbft === undefined) return;
  const positionOf = (block: number): BlockPosition =>
    readsAsTimestamp(forks, block)
      ? { number: 1, timestamp: block }
      : { number: block, timestamp: startTime(subject) };
  const osaka = forks.find(({ fork }) => includesFork(fork, "osaka"));
  const changes = [
    ...transactionLimitsOf(qbft).map(({ section, block }) => ({ section, key: PER_TRANSACTION, block })),
    ...(osaka ? [{ section: config, key: FORK_KEYS[osaka.fork] ?? "", block: osaka.at }] : []),
  ];
  for (const { section, key, block } of changes.filter((each) => each.block > 0)) {
    const position = positionOf(block);
    const contract = settingsAfter({ forks, bft: qbft.bft }, position).validatorContract;
    if (contract === undefined || !contracts.hasAnswered(contract)) continue;
    const answer = await contracts.ask(contract, position);
    if (answer instanceof QuorateError || answer.validators) continue;
    section.report(key, {
      code: "CONTRACT_CALL_FAILS",
      problem: `With the cap on a transaction's gas that starts here, ${answer.problem}`,
      fix: `Give "${PER_TRANSACTION}" enough for the call, or 0 for no cap`,
      kind: HALTS_LATER,
    });
  }
}
