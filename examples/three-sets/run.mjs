// Boots one genesis that holds all three kinds of validator set, and changes each: node examples/three-sets/run.mjs
import { fileURLToPath } from "node:url";

import { BrowserProvider, dataSlice } from "ethers";
import {
  activeKeysV1,
  createGenesis,
  createSimulator,
  firstEpoch,
  generateBlsKey,
  nextEpoch,
  readAllowlist,
  readRegistryList,
  readValidatorConfigList,
} from "quorate";
import {
  IConsensusRegistry__factory,
  IValidatorConfig__factory,
  ValidatorSmartContractAllowList__factory,
} from "quorate/typechain-types";

const beside = (name) => fileURLToPath(new URL(name, import.meta.url));

// The lists name the simulator's development accounts, whose keys are public.
const { members } = await readAllowlist(beside("allowlist.txt"));
const { genesis, settings } = await createGenesis({
  members,
  registry: await readRegistryList(beside("committee.yaml")),
  validatorConfig: {
    ...(await readValidatorConfigList(beside("nodes.csv"))),
    owner: members[0].account,
    as: "precompile", // For Besu, leave this out to get the Solidity twin.
  },
});
const provider = new BrowserProvider(await createSimulator({ genesis }), undefined, { cacheTimeout: -1 });
const owner = await provider.getSigner(members[0].account);
const newcomer = await provider.getSigner(members[4].account);

// The allowlist decides who makes this chain's blocks.
const allowlist = ValidatorSmartContractAllowList__factory.connect(settings.contractAddress, newcomer);
const validators = async () => (await provider.send("qbft_getValidatorsByBlockNumber", ["pending"])).length;
console.log(`Allowlist: ${await validators()} validators`);
await allowlist.activate("0x5555555555555555555555555555555555555555");
console.log(`  a fifth member starts its node: ${await validators()} validators`);

// The registry's committee changes with a commit, once the delay has passed.
const registry = IConsensusRegistry__factory.connect(settings.registry.address, owner);
const weights = async () =>
  (await registry.getValidatorCommittee())[0].map(({ weight }) => weight).join(", ");
console.log(`Registry: weights ${await weights()}`);
const { publicKey, proofOfPossession } = generateBlsKey();
const key = { a: dataSlice(publicKey, 0, 32), b: dataSlice(publicKey, 32, 64), c: dataSlice(publicKey, 64) };
const proof = { a: dataSlice(proofOfPossession, 0, 32), b: dataSlice(proofOfPossession, 32) };
await registry.add(newcomer, true, 25, key, proof);
await registry.commitValidatorCommittee();
console.log(`  a newcomer is committed: weights ${await weights()}`);
await provider.send("hardhat_mine", ["0x2"]);
console.log(`  two blocks later: weights ${await weights()}`);

// The precompile changes at once, but nodes that follow it take three epochs.
const config = IValidatorConfig__factory.connect(settings.validatorConfig.address, owner);
const epochs = [firstEpoch(activeKeysV1(await config.getValidators()), "v1")];
console.log(`Validator Config: ${epochs[0].signers.length} active`);
await config.changeValidatorStatusByIndex(2, false);
const reading = {
  version: "v1",
  activeKeys: activeKeysV1(await config.getValidators()),
  fullCeremonyEpoch: await config.getNextFullDkgCeremony(),
};
console.log(`  one is deactivated: ${reading.activeKeys.length} active`);
while (epochs.length < 4) epochs.push(nextEpoch(epochs.at(-1), reading));
console.log(`  signers in epochs 0 to 3: ${epochs.map(({ signers }) => signers.length).join(", ")}`);
