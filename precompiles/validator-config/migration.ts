/** Fills V2 from V1, one validator a call, from V1's last index down. */
import { ZERO_ADDRESS } from "../../base/address";
import { isEd25519Key } from "../../consensus/epochs";
import type { PrecompileHandlers } from "../../evm/precompile/handlers";
import type { V2_ABI } from "./abi";
import { readAddress, readUint64 } from "./cells";
import { formatIp, parseIpPort } from "./endpoints";
import type { HardforkRules } from "./hardforks";
import { V1_LAYOUT, V2_LAYOUT, type V1Validator, VALIDATOR_CONFIG_ADDRESS } from "./layout";
import { readV1Record } from "./v1-records";
import { type V2Call, V2Session } from "./v2-session";
import type { V2Config } from "./v2-store";

export function migrationHandlers(
  rules: HardforkRules,
): Pick<PrecompileHandlers<typeof V2_ABI>, "migrateValidator" | "initializeIfMigrated"> {
  return {
    async migrateValidator(call, v1Index) {
      const session = new V2Session(call, rules);
      const { config, remaining } = await progress(call, session);
      if (v1Index !== remaining - 1n) call.revert("InvalidMigrationIndex");

      const v1 = call.storageOf(VALIDATOR_CONFIG_ADDRESS);
      if (v1Index >= (await v1.read(V1_LAYOUT.count))) call.revert("Panic", 0x32n);
      const validator = await readV1Record(v1, await readAddress(v1, V1_LAYOUT.element(v1Index)));
      const { validatorAddress, publicKey } = validator;

      const index = await copy(call, session, validator);
      if (index === undefined) {
        call.emit("SkippedValidatorMigration", v1Index, validatorAddress, publicKey);
        await session.addSkipped(config);
      } else {
        call.emit("ValidatorMigrated", index, validatorAddress, publicKey);
      }
    },

    async initializeIfMigrated(call) {
      const session = new V2Session(call, rules);
      const { config, remaining } = await progress(call, session);
      if (config.v1Count === 0n || remaining > 0n) call.revert("MigrationNotComplete");

      const epoch = await readUint64(call.storageOf(VALIDATOR_CONFIG_ADDRESS), V1_LAYOUT.nextFullDkgCeremony);
      await call.storage.write(V2_LAYOUT.nextRotationEpoch, epoch);
      await session.setConfig({ ...config, initialized: true, initializedAtHeight: call.block.number });
      call.emit("Initialized", call.block.number);
    },
  };
}

/** Checks that the caller may migrate, and counts the V1 validators that are neither copied nor skipped. */
async function progress(call: V2Call, session: V2Session): Promise<{ config: V2Config; remaining: bigint }> {
  let config = await session.config();
  if (config.initialized) call.revert("AlreadyInitialized");
  if (config.owner === ZERO_ADDRESS) {
    const v1 = call.storageOf(VALIDATOR_CONFIG_ADDRESS);
    const owner = await readAddress(v1, V1_LAYOUT.owner);
    const count = await readUint64(v1, V1_LAYOUT.count);
    if (count === 0n) call.revert("EmptyV1ValidatorSet");
    // The count has one byte, as in Tempo: of 256 validators or more, only the remainder is migrated.
    config = { ...config, owner, v1Count: BigInt.asUintN(8, count) };
    await session.setConfig(config);
  }
  if (call.caller !== config.owner) call.revert("Unauthorized");
  return { config, remaining: config.v1Count - config.skippedCount - (await session.count()) };
}

/** Returns the validator's index in V2, or nothing if it is one to skip. */
async function copy(call: V2Call, session: V2Session, validator: V1Validator): Promise<bigint | undefined> {
  const { publicKey, validatorAddress, active, inboundAddress } = validator;
  const outbound = parseIpPort(validator.outboundAddress);
  if (!isEd25519Key(publicKey) || outbound === undefined) return undefined;
  if ((await session.indexOfKey(publicKey)) !== undefined) return undefined;
  if (await session.hasActiveRecord(validatorAddress)) call.revert("AddressAlreadyHasValidator");
  const ingress = session.parseIngress(inboundAddress);
  if (active && (await session.isTaken(ingress))) return undefined;

  const now = call.block.number;
  const index = await session.insert({
    publicKey,
    validatorAddress,
    ingress: inboundAddress,
    egress: formatIp(outbound.ip),
    feeRecipient: ZERO_ADDRESS,
    addedAtHeight: now,
    deactivatedAtHeight: active ? 0n : now,
  });
  if (active) await session.setTaken(ingress, true);
  return index;
}
