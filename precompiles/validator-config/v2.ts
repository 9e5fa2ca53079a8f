/** Validator Config V2. It repeats the reads that Tempo's node repeats, in the same order, because gas shows them. */
import { ZERO_ADDRESS } from "../../base/address";
import { definePrecompile, type Precompile } from "../../evm/precompile/define";
import type { PrecompileHandlers, PrecompileView } from "../../evm/precompile/handlers";
import { V2_ABI } from "./abi";
import { readUint64 } from "./cells";
import type { HardforkRules } from "./hardforks";
import { V2_LAYOUT, VALIDATOR_CONFIG_V2_ADDRESS } from "./layout";
import { migrationHandlers } from "./migration";
import { V2Session } from "./v2-session";
import { V2Reader, type V2Record } from "./v2-store";

type Handlers = PrecompileHandlers<typeof V2_ABI>;

export function defineV2(rules: HardforkRules): Precompile {
  const common = { address: VALIDATOR_CONFIG_V2_ADDRESS, gas: rules.gas, acceptsValue: true };
  if (!rules.hasV2) return definePrecompile({ ...common, abi: [], handlers: {}, fallback: () => "0x" });
  const handlers = { ...VIEWS, ...changeHandlers(rules), ...migrationHandlers(rules) };
  return definePrecompile({ ...common, abi: V2_ABI, handlers });
}

const VIEWS = {
  owner: async ({ storage }) => (await new V2Reader(storage).config()).owner,
  isInitialized: async ({ storage }) => (await new V2Reader(storage).config()).initialized,
  getInitializedAtHeight: async ({ storage }) => (await new V2Reader(storage).config()).initializedAtHeight,
  validatorCount: ({ storage }) => new V2Reader(storage).count(),
  getNextNetworkIdentityRotationEpoch: ({ storage }) => readUint64(storage, V2_LAYOUT.nextRotationEpoch),
  getActiveValidators: ({ storage }) => new V2Reader(storage).activeRecords(),
  validatorByIndex: (call, index) =>
    find(call, async (reader) => (index < (await reader.count()) ? index : undefined)),
  validatorByAddress: (call, address) => find(call, (reader) => reader.indexOfAddress(address)),
  validatorByPublicKey: (call, publicKey) => find(call, (reader) => reader.indexOfKey(publicKey)),
} satisfies Partial<Handlers>;

async function find(
  { storage, revert }: PrecompileView<typeof V2_ABI>,
  locate: (reader: V2Reader) => Promise<bigint | undefined>,
): Promise<V2Record> {
  const reader = new V2Reader(storage);
  return reader.record((await locate(reader)) ?? revert("ValidatorNotFound"));
}

function changeHandlers(
  rules: HardforkRules,
): Omit<Handlers, keyof typeof VIEWS | keyof ReturnType<typeof migrationHandlers>> {
  return {
    async addValidator(call, validatorAddress, publicKey, ingress, egress, feeRecipient, signature) {
      const session = new V2Session(call, rules);
      await session.assertOwner();
      await session.assertNewKey(publicKey);
      await session.assertNewAddress(validatorAddress);
      const socket = session.parseEndpoints(ingress, egress);
      await session.assertFree(socket, ingress);
      const claim = { validatorAddress, ingress, egress, feeRecipient };
      session.assertProof(publicKey, signature, claim);

      await session.setTaken(socket, true);
      const index = await session.insert({
        ...claim,
        publicKey,
        addedAtHeight: call.block.number,
        deactivatedAtHeight: 0n,
      });
      call.emit("ValidatorAdded", index, validatorAddress, publicKey, ingress, egress, feeRecipient);
      return index;
    },

    async deactivateValidator(call, index) {
      const session = new V2Session(call, rules);
      const record = await session.activeRecord(index);
      // Alone among the changes, this one works during the migration.
      const { owner } = await session.config();
      if (call.caller !== owner && call.caller !== record.validatorAddress) call.revert("Unauthorized");

      await session.setTaken(session.parseIngress(record.ingress), false);
      await session.deactivate(record, call.block.number);
      call.emit("ValidatorDeactivated", index, record.validatorAddress);
    },

    async rotateValidator(call, index, publicKey, ingress, egress, signature) {
      const session = new V2Session(call, rules);
      const old = await session.recordOfCaller(index);
      const { validatorAddress } = old;
      await session.assertNewKey(publicKey);
      const socket = session.parseEndpoints(ingress, egress);
      await session.assertFree(socket, ingress);
      session.assertProof(publicKey, signature, { validatorAddress, ingress, egress });
      await session.moveIngress(old.ingress, ingress);

      const now = call.block.number;
      const copyIndex = await session.count();
      await session.append({ ...old, index: copyIndex, position: 0n, deactivatedAtHeight: now });
      await session.pointKey(old.publicKey, copyIndex);
      await session.rewrite({
        ...(await session.record(index)),
        publicKey,
        ingress,
        egress,
        addedAtHeight: now,
      });
      await session.pointKey(publicKey, index);
      call.emit(
        "ValidatorRotated",
        index,
        copyIndex,
        validatorAddress,
        old.publicKey,
        publicKey,
        ingress,
        egress,
        call.caller,
      );
    },

    async setFeeRecipient(call, index, feeRecipient) {
      const session = new V2Session(call, rules);
      await session.rewrite({ ...(await session.recordOfCaller(index)), feeRecipient });
      call.emit("FeeRecipientUpdated", index, feeRecipient, call.caller);
    },

    async setIpAddresses(call, index, ingress, egress) {
      const session = new V2Session(call, rules);
      const record = await session.recordOfCaller(index);
      session.parseEndpoints(ingress, egress);
      await session.moveIngress(record.ingress, ingress);
      await session.rewrite({ ...record, ingress, egress });
      call.emit("IpAddressesUpdated", index, ingress, egress, call.caller);
    },

    async transferValidatorOwnership(call, index, newAddress) {
      const session = new V2Session(call, rules);
      const record = await session.recordOfCaller(index);
      await session.assertNewAddress(newAddress);
      await session.rewrite({ ...record, validatorAddress: newAddress });
      await session.pointAddress(record.validatorAddress, undefined);
      await session.pointAddress(newAddress, index);
      call.emit("ValidatorOwnershipTransferred", index, record.validatorAddress, newAddress, call.caller);
    },

    async transferOwnership(call, newOwner) {
      if (newOwner === ZERO_ADDRESS) call.revert("InvalidOwner");
      const session = new V2Session(call, rules);
      const config = await session.assertOwner();
      await session.setConfig({ ...config, owner: newOwner });
      call.emit("OwnershipTransferred", config.owner, newOwner);
    },

    async setNetworkIdentityRotationEpoch(call, epoch) {
      await new V2Session(call, rules).assertOwner();
      const previous = await readUint64(call.storage, V2_LAYOUT.nextRotationEpoch);
      await call.storage.write(V2_LAYOUT.nextRotationEpoch, epoch);
      call.emit("NetworkIdentityRotationEpochSet", previous, epoch);
    },
  };
}
