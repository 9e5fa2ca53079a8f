import { printable } from "../../../../base/errors";
import { ENGINE_NAMES } from "../../../../consensus/extra-data";
import { formatFork } from "../../../../consensus/forks";
import type { GenesisSettings } from "../../../../genesis/build/settings";
import { formatWei } from "../../../../input/units";
import { describeConsortium } from "../../../../sets/policy-owner/describe";
import type { CreatedGenesis } from "../../../../simulator/create-genesis";
import { describeMissingDate, describeProof } from "../../../format/new-genesis";
import { formatFields, type Output } from "../../../output";
import { describePredeploys } from "./predeploys";

const MAX_VALIDATORS_SHOWN = 24;
const SHOWN_OF_MANY = 10;
const MAX_NAME_LENGTH = 40;

export function createdGenesisJson(created: CreatedGenesis, out: string | undefined): object {
  const { hash, stateRoot, validators, blocks, quorum, offlineTolerance, byzantineTolerance, requirements } =
    created;
  const { chainId, fork, engine, contractAddress, members, registry, validatorConfig, policyOwner } =
    created.settings;
  return {
    hash,
    stateRoot,
    validators,
    quorum,
    offlineTolerance,
    byzantineTolerance,
    blocks,
    members,
    chainId,
    fork,
    engine,
    mode: contractAddress === undefined ? "header" : "contract",
    contractAddress: contractAddress ?? null,
    registry: registry ?? null,
    validatorConfig: validatorConfig ?? null,
    policyOwner: policyOwner
      ? { address: policyOwner.address, ...describeConsortium(policyOwner.consortium) }
      : null,
    requirements,
    file: out ?? null,
    ...(out === undefined && { genesis: created.genesis }),
  };
}

export function formatCreatedGenesis(
  created: CreatedGenesis,
  out: string | undefined,
  colours: Output["colours"],
  onBesu: readonly string[] = [],
): string[] {
  const { settings, requirements, validators, quorum, offlineTolerance, byzantineTolerance } = created;
  const { contractAddress, members } = settings;
  const count = validators.length;
  const source =
    contractAddress === undefined ? "as the block headers list them" : "as getValidators() returned them";
  const faults = `${offlineTolerance || "none"} may be offline, ${byzantineTolerance || "none"} may misbehave`;
  return [
    `${colours.green("The genesis works:")} ${describeProof(created.blocks)}`,
    "",
    `Validators, ${source}:`,
    ...formatValidators(created),
    "",
    ...formatFields([
      ["Quorum", `${quorum} of ${count} must sign each block; ${faults}`],
      ["Genesis hash", created.hash],
      ["Chain", describeChain(settings)],
      ...describeMissingDate(settings, "give --timestamp 2026-01-01"),
      ["Gas", describeGas(settings)],
      ...describeFunds(settings),
      contractAddress === undefined
        ? ["Changes", "by the validators' votes in block headers"]
        : [
            "Allowlist",
            `at ${contractAddress}, with ${members.length} ${members.length === 1 ? "member" : "members"}`,
          ],
      ...describePredeploys(settings),
      ["Besu", `${requirements.besuVersion}, with these options on every node:`],
      ...requirements.besuOptions.map((option): [string, string] => ["", option]),
      ["solc", `evmVersion "${requirements.evmVersion}" or earlier`],
    ]),
    ...onBesu,
    "",
    describeFile(created, out),
  ];
}

function formatValidators({ validators, blocks, settings }: CreatedGenesis): string[] {
  const shown = validators.length > MAX_VALIDATORS_SHOWN ? validators.slice(0, SHOWN_OF_MANY) : validators;
  const turns = shown.map((validator) =>
    describeTurns(blocks.filter(({ proposer }) => proposer === validator)),
  );
  const width = Math.max(...turns.map(({ length }) => length));
  const lines = shown.map((validator, index) => {
    const name = settings.members.find((member) => member.validator === validator)?.name ?? "";
    const label = printable(name.length > MAX_NAME_LENGTH ? `${name.slice(0, MAX_NAME_LENGTH)}…` : name);
    return `  ${validator}  ${(turns[index] ?? "").padEnd(width)}  ${label}`.trimEnd();
  });
  const hidden = validators.length - shown.length;
  return hidden === 0 ? lines : [...lines, `  and ${hidden} more; --json lists them all`];
}

function describeTurns([first, ...more]: CreatedGenesis["blocks"]): string {
  if (first === undefined) return "proposed no block";
  const round = first.round === undefined ? "" : ` in round ${first.round}`;
  return `proposed block ${first.number}${round}${more.length > 0 ? `, and ${more.length} more` : ""}`;
}

function describeChain({
  chainId,
  engine,
  fork,
  blockPeriodSeconds,
  requestTimeoutSeconds,
}: GenesisSettings): string {
  const timing = `a block every ${blockPeriodSeconds} s, request timeout ${requestTimeoutSeconds} s`;
  return `id ${chainId}, ${ENGINE_NAMES[engine]}, ${formatFork(fork)}, ${timing}`;
}

function describeGas({ fees, baseFeeWei, gasLimit }: GenesisSettings): string {
  const price = {
    free: "free",
    fixed: "base fee fixed at the proposer's min-gas-price",
    market:
      baseFeeWei === undefined
        ? "priced by each node's min-gas-price"
        : `base fee from ${formatWei(baseFeeWei)}`,
  }[fees];
  return `${price}, up to ${gasLimit.toLocaleString("en-US")} in a block`;
}

function describeFunds({ fundedAccounts, blockRewardWei }: GenesisSettings): [string, string][] {
  const total = [...fundedAccounts.values()].reduce((sum, wei) => sum + wei, 0n);
  const { size } = fundedAccounts;
  const parts = [
    ...(size > 0 ? [`${formatWei(total)} in ${size} ${size === 1 ? "account" : "accounts"}`] : []),
    ...(blockRewardWei > 0n ? [`${formatWei(blockRewardWei)} to each block's proposer`] : []),
  ];
  return parts.length > 0 ? [["Funds", parts.join("; ")]] : [];
}

function describeFile({ written }: CreatedGenesis, out: string | undefined): string {
  if (out === undefined) return "Nothing was written. Add --out genesis.json to keep it.";
  return written === "unchanged" ? `${out} already holds this genesis.` : `Wrote ${out}`;
}
