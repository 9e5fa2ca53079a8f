import { accounts, Allowlist, validators } from "./allowlist";
import {
  adminOf,
  type Call,
  Consortium,
  foundersOf,
  LIMITS,
  node,
  OWNER,
  word,
} from "./consortium-validators";
import { addressFor } from "./members";
import type { Provider } from "./transactions";

/** The gas in the receipt of the allowlist's `getValidators()`. */
export async function measureAllowlistRead(provider: Provider, size: number): Promise<number> {
  const list = await Allowlist.deploy(provider, accounts(size), validators(size));
  return (await list.send(OWNER, "getValidators")).gasUsed;
}

/** The gas in each receipt, in a contract that has `size` validators whenever `getValidators()` is measured. */
export async function measureConsortiumGas(
  provider: Provider,
  size: number,
): Promise<Record<string, number>> {
  const contract = await Consortium.deploy(provider, foundersOf(size));
  const gas: Record<string, number> = {};
  const measure = async (row: string, from: string, ...call: Call) => {
    gas[row] = (await contract.send(from, ...call)).gasUsed;
  };
  const [first, second, third] = [0, 1, 2].map((index) => addressFor(`validator ${index}`));

  await measure("getValidators", OWNER, "getValidators");
  await measure("addOrganisation", OWNER, "addOrganisation", word("Fifth"), adminOf("Fifth"));
  await measure("addNode", OWNER, "addNode", node(5), word("Fifth"), true, contract.proof(5, "Fifth"));
  await measure("retireNode", OWNER, "retireNode", third);
  await measure("commit", OWNER, "commit", await contract.read("draftHash"));
  await measure("getValidators.pending", OWNER, "getValidators");
  await contract.mine(LIMITS.commitDelay);
  await measure("getValidators.due", OWNER, "getValidators");

  await measure("rotateKey", adminOf("East"), "rotateKey", second, node(6), contract.proof(6, "East"));
  await measure("cancelRotation", OWNER, "cancelRotation", second);
  await measure("swapInStandby", adminOf("North"), "swapInStandby", first, node(4));
  await measure("removeOrganisation", OWNER, "removeOrganisation", word("Fifth"));
  await contract.send(OWNER, "commit", await contract.read("draftHash"));
  await measure("cancelCommit", OWNER, "cancelCommit", await contract.read("draftHash"));
  return gas;
}
