/** Moving Validator Config's validators from V1 to V2. */
import { QuorateError, quote } from "../base/errors";
import { parseIpPort } from "../precompiles/validator-config/endpoints";
import {
  V2_LAYOUT,
  VALIDATOR_CONFIG_ADDRESS,
  VALIDATOR_CONFIG_V2_ADDRESS,
} from "../precompiles/validator-config/layout";
import { readField } from "../storage/slots";
import { LiveContract } from "./contract";
import { openWriter, type TransactionOptions } from "./open-writer";
import type { RpcClient } from "./rpc-client";
import type { Write, WriteResult } from "./write/writer";

/** Sends what is left of the migration. `stepsLeft` is above zero only after a dry run. */
export async function migrateValidatorConfig(
  rpc: RpcClient,
  options: TransactionOptions,
): Promise<{ results: WriteResult[]; stepsLeft: number }> {
  const steps = await migrationSteps(rpc);
  const writer = await openWriter(rpc, options);
  const results = [];
  // Each builds on the one before, so a dry run can try only the first.
  for (const step of options.dryRun ? steps.slice(0, 1) : steps) results.push(await writer.send(step));
  return { results, stepsLeft: options.dryRun ? steps.length : 0 };
}

/** What is left to send, in order. It is read from the chain, so a migration that was broken off goes on from there. */
async function migrationSteps(rpc: RpcClient): Promise<Write[]> {
  const v2 = await LiveContract.at(rpc, "validator-config-v2", VALIDATOR_CONFIG_V2_ADDRESS);
  if ((await v2.ask<[boolean]>("isInitialized"))[0]) return [];
  const v1 = await LiveContract.at(rpc, "validator-config", VALIDATOR_CONFIG_ADDRESS);
  const [records] = await v1.ask<[{ validatorAddress: string; inboundAddress: string }[]]>("getValidators");

  // No function tells how many were skipped, or how many V1 had when the migration began.
  const [config = 0n] = await v2.reader.storageAt(v2.address, [V2_LAYOUT.config]);
  const total = Number(readField(config, ...V2_LAYOUT.configFields.v1Count)) || records.length;
  const done = Number(
    (await v2.ask<[bigint]>("validatorCount"))[0] + readField(config, ...V2_LAYOUT.configFields.skippedCount),
  );
  const left = Array.from(records).slice(0, total - done);

  const blocker = left.find(({ inboundAddress }) => parseIpPort(inboundAddress) === undefined);
  if (blocker) {
    const fact = `V2 takes no host names, and ${blocker.validatorAddress} has the inbound address ${quote(blocker.inboundAddress)}.`;
    throw new QuorateError("MIGRATION_BLOCKED", {
      problem: `${fact} Nothing was sent`,
      fix: "Have it run updateValidator with an IP address first",
    });
  }
  return [
    ...left.map((_, index) => v2.write("migrateValidator", [index], `migrateValidator(${index})`)).reverse(),
    v2.write("initializeIfMigrated", [], "initializeIfMigrated()"),
  ];
}
