import { concat, keccak256 } from "ethers";

import { account, named } from "./allowlist";
import { deployImplementation, fakeKey, OWNER, Registry } from "./registry";
import type { Provider } from "./transactions";

const COMMIT = "commitValidatorCommittee";
const DELAY = 5;

/**
 * Runs the scenario of `gas-baseline.json` with `size` validators, at least four, and no proxy. Keys are fixed bytes,
 * whose calldata costs what a real key's does, give or take a zero byte.
 * @returns The gas in each receipt, under the names of that file's rows. `renounceOwnership` is refused, so it has none.
 */
export async function measureRegistryGas(provider: Provider, size: number): Promise<Record<string, number>> {
  return {
    deploy: (await deployImplementation(provider)).gasUsed,
    ...(await measureEveryCall(provider, size)),
    ...(await measureWorstCases(provider, size)),
  };
}

async function measureEveryCall(provider: Provider, size: number): Promise<Record<string, number>> {
  const registry = await Registry.predeploy(provider);
  const gas: Record<string, number> = {};
  const candidate = named("candidate");

  /** A row is named for its function, and then for the case. */
  const measureFrom = async (from: string, row: string, ...args: unknown[]) => {
    const name = row.replace(/\..*/, "").replace(/^commit$/, COMMIT);
    gas[row] = (await registry.sendFrom(from, name, ...args)).gasUsed;
  };
  const change = (row: string, ...args: unknown[]) => measureFrom(OWNER, row, ...args);
  const view = (row: string, ...args: unknown[]) => measureFrom(candidate, row, ...args);

  await measureFrom(named("deployer"), "initialize", OWNER);
  for (let index = 0; index < size; index++) {
    await change(index === 0 ? "add.first" : "add.last", account(index), true, index + 1, ...fakeKey(index));
  }
  await change("commit.first");
  await view("getValidatorCommittee");
  await change("setCommitteeActivationDelay", DELAY);

  await change("changeValidatorWeight.firstEdit", account(0), 1000);
  await change("changeValidatorWeight.sameCommit", account(0), 1001);
  await change("changeValidatorActive.firstEdit", account(1), false);
  await change("changeValidatorActive.sameCommit", account(1), true);
  await change("changeValidatorLeader.firstEdit", account(2), false);
  await change("changeValidatorKey.firstEdit", account(3), ...fakeKey(1000));
  await change("changeValidatorKey.sameCommit", account(3), ...fakeKey(1001));
  await change("updateLeaderSelection", 10, true);
  await change("commit.afterEdits");
  await view("getNextValidatorCommittee");
  await view("getValidatorCommittee.whilePending");
  await registry.mine(DELAY);

  await change("changeValidatorWeight.secondCommit", account(0), 1002);
  await change("commit.afterOneEdit");
  await registry.mine(DELAY);
  await change("changeValidatorWeight.thirdCommit", account(0), 1003);
  await change("add.afterCommit", account(size), true, 1, ...fakeKey(size));
  await registry.send(COMMIT);
  await registry.mine(DELAY);

  await change("remove.firstEdit", account(size));
  await change("remove.editedBefore", account(1));
  await registry.send(COMMIT);
  await registry.mine(DELAY);
  await change("remove.deletes", account(1));

  for (const getter of ["validatorsCommit", "validatorsCommitBlock", "committeeActivationDelay"])
    await view(getter);
  for (const getter of ["numValidators", "leaderSelection", "owner", "pendingOwner"]) await view(getter);
  await view("validators", account(0));
  await view("validatorOwners", 0);
  await view("validatorPubKeyHashes", keccak256(concat(fakeKey(0)[0])));
  await change("transferOwnership", candidate);
  await measureFrom(candidate, "acceptOwnership");
  return gas;
}

/** The two cases in which the original walks the whole list to find one record. */
async function measureWorstCases(provider: Provider, size: number): Promise<Record<string, number>> {
  const registry = await Registry.create(provider);
  for (let index = 0; index < size; index++) {
    await registry.send("add", account(index), index === size - 1, index + 1, ...fakeKey(index));
  }
  await registry.send(COMMIT);
  const commit = await registry.send(COMMIT);

  for (let index = 0; index < size - 1; index++) await registry.send("remove", account(index));
  await registry.send(COMMIT);
  const read = await registry.sendFrom(named("candidate"), "getValidatorCommittee");
  return {
    "commit.onlyLastIsLeader": commit.gasUsed,
    "getValidatorCommittee.allButOneRemoved": read.gasUsed,
  };
}
