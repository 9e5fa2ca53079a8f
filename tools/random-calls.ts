/** Seeded calls to Validator Config. Most are plausible in the chain's present state, and the rest are near misses. */
import { Interface } from "ethers/abi";

import { type Address, ZERO_ADDRESS } from "../base/address";
import { compiledContract } from "../base/compiled";
import { bytesToHex, type Hex, hexToBytes, toWord, ZERO_WORD } from "../base/hex";
import { keccak256, keccak256Hex } from "../base/keccak";
import {
  unpack,
  V1_LAYOUT,
  V2_LAYOUT,
  VALIDATOR_CONFIG_ADDRESS as V1,
  VALIDATOR_CONFIG_V2_ADDRESS as V2,
} from "../precompiles/validator-config/layout";
import { signAddValidator, signRotateValidator } from "../precompiles/validator-config/sign";
import { addressIn } from "../storage/slots";
import type { BareChain, Message } from "./bare-chain";

export const ACTORS = Array.from({ length: 12 }, (_, index) =>
  addressIn(BigInt(keccak256Hex(Uint8Array.of(index)))),
);

type Draft = readonly [from: Address, name: string, ...values: unknown[]];

const ABIS = new Map([
  [V1, new Interface(compiledContract("IValidatorConfig").abi)],
  [V2, new Interface(compiledContract("IValidatorConfigV2").abi)],
]);
const IPV4 = ["10.0.0.1", "10.0.0.2", "203.0.113.255"];
const IPV6 = [
  "::1",
  "0:0:0:0:0:0:0:01",
  "::FFFF:102:304",
  "::1.2.3.4",
  "1:0:0:2:0:0:0:3",
  "1:0:0:2:3:0:0:4",
  "1:2:3:4:5:6:7::",
  "2001:0db8:9dcd:f7ec:90fd:5ea4:e370:fb3a",
];
const TYPOS = ["", "0", ":", ".", "]", "%", " ", "g", "é"];

export class RandomCalls {
  private drawn = 0;

  constructor(
    private readonly seed: string,
    private readonly chain: BareChain,
    private readonly chainId: bigint,
  ) {}

  /** @param v1Share The percentage of calls that go to V1. */
  async next(v1Share: number): Promise<Message & { readonly name: string }> {
    const to = this.chance(v1Share) ? V1 : V2;
    const [from, name, ...values] = await (to === V1 ? this.toV1() : this.toV2());
    const data = ABIS.get(to)?.encodeFunctionData(name, values) as Hex;
    return {
      from: this.chance(8) ? this.pick(ACTORS) : from,
      to,
      name,
      data: this.chance(8) ? this.damage(data) : data,
    };
  }

  private async toV1(): Promise<Draft> {
    const owner = this.actorAt(V1, V1_LAYOUT.owner);
    const index = this.indexInto(V1, V1_LAYOUT.count);
    const member = this.actorAt(V1, V1_LAYOUT.element(index));
    const claim = {
      privateKey: this.privateKey(),
      chainId: 0,
      validatorAddress: owner,
      ingress: "[::]:0",
      egress: "::",
    };
    const key = this.chance(85) ? (await signRotateValidator(claim)).publicKey : this.oddKey();
    const endpoints = [this.mistype(this.ipPort()), this.mistype(this.ipPort())];
    const add: Draft = [owner, "addValidator", this.address(), key, this.chance(75), ...endpoints];
    return this.pick<Draft>([
      add,
      add,
      add,
      [member, "updateValidator", member, key, ...endpoints],
      [member, "updateValidator", this.address(), key, ...endpoints],
      [owner, "changeValidatorStatus", member, this.chance(50)],
      [owner, "changeValidatorStatusByIndex", index, this.chance(50)],
      this.pick<Draft>([
        [owner, "changeOwner", this.pick(ACTORS)],
        [owner, "setNextFullDkgCeremony", this.below(3)],
      ]),
      this.pick<Draft>([
        [owner, this.pick(["owner", "getValidators", "validatorCount", "getNextFullDkgCeremony"])],
        [owner, "validators", this.address()],
        [owner, "validatorsArray", index],
      ]),
    ]);
  }

  private async toV2(): Promise<Draft> {
    const config = unpack(V2_LAYOUT.configFields, this.chain.slot(V2, V2_LAYOUT.config));
    const owner = this.actorAt(config.owner === 0n ? V1 : V2, 0n);
    if (config.initialized === 0n && this.chance(60)) {
      const total = config.owner === 0n ? this.chain.slot(V1, V1_LAYOUT.count) : config.v1Count;
      const left = total - config.skippedCount - this.chain.slot(V2, V2_LAYOUT.count);
      if (left > 0n && this.chance(90)) return [owner, "migrateValidator", left - 1n];
      return [owner, "initializeIfMigrated"];
    }

    const index = this.indexInto(V2, V2_LAYOUT.count);
    const record = V2_LAYOUT.record(index);
    const member = this.actorAt(V2, record.validatorAddress);
    const either = this.pick([owner, member]);
    const [validatorAddress, feeRecipient] = [this.address(), this.address()];
    const claim = {
      privateKey: this.privateKey(),
      chainId: this.chainId,
      ingress: this.ipPort(),
      egress: this.pick([...IPV4, ...IPV6]),
    };
    const added = await signAddValidator({ ...claim, validatorAddress, feeRecipient });
    const rotated = await signRotateValidator({ ...claim, validatorAddress: member });
    const key = this.chance(90) ? added.publicKey : this.oddKey();
    const endpoints = [this.mistype(claim.ingress), this.mistype(claim.egress)];
    const spoil = (signature: Hex): Hex => (this.chance(90) ? signature : this.damage(signature));
    const add: Draft = [
      owner,
      "addValidator",
      validatorAddress,
      key,
      ...endpoints,
      feeRecipient,
      spoil(added.signature),
    ];
    return this.pick<Draft>([
      add,
      add,
      add,
      [either, "rotateValidator", index, key, ...endpoints, spoil(rotated.signature)],
      [either, "deactivateValidator", index],
      [either, "setFeeRecipient", index, feeRecipient],
      [either, "setIpAddresses", index, ...endpoints],
      [either, "transferValidatorOwnership", index, validatorAddress],
      this.pick<Draft>([
        [owner, "transferOwnership", validatorAddress],
        [owner, "setNetworkIdentityRotationEpoch", this.below(3)],
        [owner, "migrateValidator", index],
      ]),
      this.pick<Draft>([
        [owner, this.pick(["owner", "isInitialized", "getInitializedAtHeight", "validatorCount"])],
        [owner, this.pick(["getActiveValidators", "getNextNetworkIdentityRotationEpoch"])],
        [owner, "validatorByIndex", index],
        [owner, "validatorByAddress", validatorAddress],
        [owner, "validatorByPublicKey", toWord(this.chain.slot(V2, record.publicKey))],
      ]),
    ]);
  }

  /** The address in a slot, if it is one that can send. */
  private actorAt(contract: Address, slot: bigint): Address {
    const address = addressIn(this.chain.slot(contract, slot));
    return ACTORS.includes(address) ? address : this.pick(ACTORS);
  }

  /** Often a recent one, which is likelier to be active, and now and then one past the end. */
  private indexInto(contract: Address, lengthSlot: bigint): bigint {
    const length = Number(this.chain.slot(contract, lengthSlot));
    return BigInt(length - this.below(Math.min(length, this.pick([8, length])) + 1));
  }

  private address(): Address {
    return this.chance(5) ? ZERO_ADDRESS : this.pick(ACTORS);
  }

  /** Some come up again. */
  private privateKey(): Uint8Array {
    return this.chance(15) ? new Uint8Array(32).fill(this.below(2)) : this.bytes();
  }

  private oddKey(): Hex {
    return this.pick<Hex>([
      ZERO_WORD,
      bytesToHex(this.bytes()),
      `0x01${"00".repeat(31)}`,
      `0x${"ff".repeat(32)}`,
    ]);
  }

  private ipPort(): string {
    const host = this.chance(50)
      ? this.pick(IPV4)
      : `[${this.pick(IPV6)}${this.pick(["", "", "%0", "%07"])}]`;
    return `${host}:${"0".repeat(this.pick([0, 0, 0, 20, 60]))}${this.pick([0, 80, 65535, this.below(65536)])}`;
  }

  private mistype(text: string): string {
    if (this.chance(90)) return text;
    const at = this.below(text.length);
    return text.slice(0, at) + this.pick(TYPOS) + text.slice(at + this.below(2));
  }

  private damage(hex: Hex): Hex {
    const bytes = hexToBytes(hex);
    const at = this.below(bytes.length);
    const changed = bytesToHex(bytes.with(at, this.below(256)));
    return this.pick<Hex>([changed, changed, bytesToHex(bytes.subarray(0, at)), `${hex}ff`]);
  }

  private pick<Choice>(choices: readonly Choice[]): Choice {
    return choices[this.below(choices.length)] as Choice;
  }

  private chance(percent: number): boolean {
    return this.below(100) < percent;
  }

  private below(limit: number): number {
    return Buffer.from(this.bytes()).readUInt32BE() % limit;
  }

  private bytes(): Uint8Array {
    return keccak256(Buffer.from(`${this.seed} ${this.drawn++}`));
  }
}
