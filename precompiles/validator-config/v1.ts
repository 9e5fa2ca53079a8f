/** Validator Config V1. It repeats the reads that Tempo's node repeats, in the same order, because gas shows them. */
import type { Address } from "../../base/address";
import { type Hex, ZERO_WORD } from "../../base/hex";
import { definePrecompile, type Precompile } from "../../evm/precompile/define";
import type { PrecompileCall, PrecompileHandlers } from "../../evm/precompile/handlers";
import { V1_ABI, V1_FIRST_ABI } from "./abi";
import { readAddress, readUint64 } from "./cells";
import { type InboundPolicy, isInboundAddress, parseIpPort } from "./endpoints";
import type { HardforkRules } from "./hardforks";
import { V1_LAYOUT, type V1Validator, VALIDATOR_CONFIG_ADDRESS } from "./layout";
import { eraseV1Record, readV1Record, writeV1Record } from "./v1-records";

type Call = PrecompileCall<typeof V1_FIRST_ABI>;

const INDEX_OUT_OF_BOUNDS = 0x32n;
const SELECTOR_LENGTH = "0x12345678".length;

export function defineV1(rules: HardforkRules, policy: InboundPolicy): Precompile {
  const common = {
    address: VALIDATOR_CONFIG_ADDRESS,
    gas: rules.gas,
    acceptsValue: true,
    fallback: rules.haltsOnShortCalldata ? haltOrRevert : undefined,
  };
  const { changeValidatorStatusByIndex, ...first } = handlersFor(rules, policy);
  return rules.hasStatusByIndex
    ? definePrecompile({ ...common, abi: V1_ABI, handlers: { ...first, changeValidatorStatusByIndex } })
    : definePrecompile({ ...common, abi: V1_FIRST_ABI, handlers: first });
}

function handlersFor(rules: HardforkRules, policy: InboundPolicy): PrecompileHandlers<typeof V1_ABI> {
  function assertEndpoints({ revert }: Call, inbound: string, outbound: string): void {
    if (!isInboundAddress(inbound, policy))
      revert("NotHostPort", "inboundAddress", inbound, rules.ipPortBacktrace);
    if (!parseIpPort(outbound)) revert("NotIpPort", "outboundAddress", outbound, rules.ipPortBacktrace);
  }

  async function setActive({ storage }: Call, address: Address, active: boolean): Promise<void> {
    await writeV1Record(storage, rules, address, { ...(await readV1Record(storage, address)), active });
  }

  return {
    async addValidator(call, validatorAddress, publicKey, active, inboundAddress, outboundAddress) {
      const { storage, revert } = call;
      if (publicKey === ZERO_WORD) revert("InvalidPublicKey");
      await assertOwner(call);
      if (await exists(call, validatorAddress)) revert("ValidatorAlreadyExists");
      assertEndpoints(call, inboundAddress, outboundAddress);

      const index = await storage.read(V1_LAYOUT.count);
      const record = { publicKey, active, index, validatorAddress, inboundAddress, outboundAddress };
      await writeV1Record(storage, rules, validatorAddress, record);
      await storage.write(V1_LAYOUT.element(await storage.read(V1_LAYOUT.count)), BigInt(validatorAddress));
      await storage.write(V1_LAYOUT.count, index + 1n);
    },

    async updateValidator(call, validatorAddress, publicKey, inboundAddress, outboundAddress) {
      const { caller, storage, revert } = call;
      if (publicKey === ZERO_WORD) revert("InvalidPublicKey");
      if (!(await exists(call, caller))) revert("ValidatorNotFound");
      const { active, index } = await readV1Record(storage, caller);

      if (validatorAddress !== caller) {
        if (await exists(call, validatorAddress)) revert("ValidatorAlreadyExists");
        await storage.write(V1_LAYOUT.element(index), BigInt(validatorAddress));
        await eraseV1Record(storage, caller);
      }
      assertEndpoints(call, inboundAddress, outboundAddress);
      const record = { publicKey, active, index, validatorAddress, inboundAddress, outboundAddress };
      await writeV1Record(storage, rules, validatorAddress, record);
    },

    async changeValidatorStatus(call, address, active) {
      await assertOwner(call);
      if (!(await exists(call, address))) call.revert("ValidatorNotFound");
      await setActive(call, address, active);
    },

    async changeValidatorStatusByIndex(call, index, active) {
      await assertOwner(call);
      if (index >= (await call.storage.read(V1_LAYOUT.count))) call.revert("ValidatorNotFound");
      await setActive(call, await readAddress(call.storage, V1_LAYOUT.element(index)), active);
    },

    async changeOwner(call, newOwner) {
      await assertOwner(call);
      await call.storage.write(V1_LAYOUT.owner, BigInt(newOwner));
    },

    async setNextFullDkgCeremony(call, epoch) {
      await assertOwner(call);
      await call.storage.write(V1_LAYOUT.nextFullDkgCeremony, epoch);
    },

    owner: ({ storage }) => readAddress(storage, V1_LAYOUT.owner),
    validatorCount: ({ storage }) => readUint64(storage, V1_LAYOUT.count),
    getNextFullDkgCeremony: ({ storage }) => readUint64(storage, V1_LAYOUT.nextFullDkgCeremony),
    validators: ({ storage }, address) => readV1Record(storage, address),

    async getValidators({ storage }) {
      const count = await storage.read(V1_LAYOUT.count);
      const validators: V1Validator[] = [];
      for (let index = 0n; index < count; index++) {
        const validatorAddress = await readAddress(storage, V1_LAYOUT.element(index));
        validators.push({ ...(await readV1Record(storage, validatorAddress)), validatorAddress });
      }
      return validators;
    },

    async validatorsArray({ storage, revert }, index) {
      if (index >= 2n ** 64n || index >= (await storage.read(V1_LAYOUT.count)))
        revert("Panic", INDEX_OUT_OF_BOUNDS);
      return readAddress(storage, V1_LAYOUT.element(index));
    },
  };
}

async function assertOwner({ caller, storage, revert }: Call): Promise<void> {
  if (caller !== (await readAddress(storage, V1_LAYOUT.owner))) revert("Unauthorized");
}

async function exists({ storage }: Call, address: Address): Promise<boolean> {
  return (await readV1Record(storage, address)).publicKey !== ZERO_WORD;
}

function haltOrRevert({ halt, revert }: Call, data: Hex): never {
  if (data.length < SELECTOR_LENGTH) return halt("the calldata has no selector");
  return revert("UnknownFunctionSelector", `0x${data.slice(2, SELECTOR_LENGTH)}`);
}
