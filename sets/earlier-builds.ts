/** Our contracts as earlier releases built them. Chains keep that code for good, so it must still be known as ours. */
import type { Hex } from "../base/hex";

interface Build {
  readonly name: string;
  readonly codeHash: Hex;
  readonly creationCodeHash: Hex;
}

/** The code itself is in test/fixtures/contracts-1. */
export const EARLIER_BUILDS: readonly Build[] = [
  {
    name: "ConsensusRegistry",
    codeHash: "0x030fefc326300ebcd08407b4542859ad47a9f216b19305edaf6f67426ea27c74",
    creationCodeHash: "0x6ecb7b71391210fe130fd0bbed1355c643f4b509ffe5b15d05426bfc6b5d4913",
  },
  {
    name: "ConsensusRegistryProxy",
    codeHash: "0xbf29cd512fb6e2c5df79196799effda26cb1a578a70b51ab57b519ba721c8c0a",
    creationCodeHash: "0xc12b568761b0afeee437b03b5ba5dcf592e5f2efc3fa264646700b03f72b436c",
  },
  {
    name: "PolicyOwner",
    codeHash: "0xfa377cc5f0071d8f3d02ac7982f5760e088346fb8029cec9e5c79e03708bd0f4",
    creationCodeHash: "0x8919d82fdd5760e66126ea2116b1a5d6876da7a7053c27b3d58f3a9cf318f7af",
  },
  {
    name: "ValidatorConfig",
    codeHash: "0x9ce951cdf659f1d70e0823020764539262f988110a0fc2dffd2ea4c4fddb11c5",
    creationCodeHash: "0x34d7947dea1dc77bfe44eed9d5941e1414f961a20ad972a4adb2abc842c70d07",
  },
  {
    name: "ValidatorConfigIpOnly",
    codeHash: "0x57d5df99218430a86b0d984a3ea271df311896cc0341bb256baa8c726950f800",
    creationCodeHash: "0xb9c84b1cbae68d5dad6920c8b46618a5319d3354af1b848fd71609765ed53732",
  },
];
