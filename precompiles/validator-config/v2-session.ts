import { type Address, ZERO_ADDRESS } from "../../base/address";
import { type Hex, hexToBytes, ZERO_WORD } from "../../base/hex";
import { isEd25519Key } from "../../consensus/epochs";
import type { PrecompileCall } from "../../evm/precompile/handlers";
import type { V2_ABI } from "./abi";
import { type IpPort, parseIp, parseIpPort } from "./endpoints";
import type { HardforkRules } from "./hardforks";
import { type Claim, MAX_SIGNED_TEXT_BYTES, verifyClaim } from "./proof";
import { markSlot, type V2Config, type V2Record, V2Store } from "./v2-store";

export type V2Call = PrecompileCall<typeof V2_ABI>;

const SIGNATURE_BYTES = 64;

/** V2's storage as one call sees it, with the checks that its functions share. A check that fails reverts. */
export class V2Session extends V2Store {
  constructor(
    private readonly call: V2Call,
    rules: HardforkRules,
  ) {
    super(call.storage, rules);
  }

  /** @param orElse A second address that may call. */
  async assertOwner(orElse?: Address): Promise<V2Config> {
    const { caller, revert } = this.call;
    const config = await this.config();
    if (!config.initialized) revert("NotInitialized");
    if (caller !== config.owner && caller !== orElse) revert("Unauthorized");
    return config;
  }

  async activeRecord(index: bigint): Promise<V2Record> {
    if (index >= (await this.count())) this.call.revert("ValidatorNotFound");
    const record = await this.record(index);
    if (record.deactivatedAtHeight !== 0n) this.call.revert("ValidatorAlreadyDeactivated");
    return record;
  }

  /** An active record that the caller may change: its own, or any if it is the owner. */
  async recordOfCaller(index: bigint): Promise<V2Record> {
    const record = await this.activeRecord(index);
    await this.assertOwner(record.validatorAddress);
    return record;
  }

  async assertNewKey(publicKey: Hex): Promise<void> {
    if (publicKey === ZERO_WORD) this.call.revert("InvalidPublicKey");
    if ((await this.indexOfKey(publicKey)) !== undefined) this.call.revert("PublicKeyAlreadyExists");
  }

  async assertNewAddress(address: Address): Promise<void> {
    if (address === ZERO_ADDRESS) this.call.revert("InvalidValidatorAddress");
    if (await this.hasActiveRecord(address)) this.call.revert("AddressAlreadyHasValidator");
  }

  parseIngress(ingress: string): IpPort {
    return parseIpPort(ingress) ?? this.call.revert("NotIpPort", ingress, this.rules.ipPortBacktrace);
  }

  /** Checks both, and returns the ingress. */
  parseEndpoints(ingress: string, egress: string): IpPort {
    const socket = this.parseIngress(ingress);
    if (!parseIp(egress)) this.call.revert("NotIp", egress, "input was not a valid IP address");
    return socket;
  }

  async assertFree(socket: IpPort, ingress: string): Promise<void> {
    if (await this.isTaken(socket)) this.call.revert("IngressAlreadyExists", ingress);
  }

  async moveIngress(from: string, to: string): Promise<void> {
    const [old, next] = [this.parseIngress(from), this.parseIngress(to)];
    if (markSlot(old) === markSlot(next)) return;
    await this.assertFree(next, to);
    await this.setTaken(old, false);
    await this.setTaken(next, true);
  }

  assertProof(publicKey: Hex, signature: Hex, claim: Omit<Claim, "chainId">): void {
    const { chainId, halt, revert } = this.call;
    const bytes = hexToBytes(signature);
    if (bytes.length !== SIGNATURE_BYTES) revert("InvalidSignatureFormat");
    // Tempo defines no result for this. Only leading zeros can make a valid ingress so long.
    if (claim.ingress.length > MAX_SIGNED_TEXT_BYTES) halt("the ingress is too long to sign");
    if (!isEd25519Key(publicKey)) revert("InvalidPublicKey");
    if (!verifyClaim(publicKey, bytes, { ...claim, chainId })) revert("InvalidSignature");
  }
}
