// Run with: npx ts-node -T examples/precompile/main.ts
import { BrowserProvider, Contract } from "ethers";
import { createSimulator } from "quorate";

import { quota } from "./quota";

async function main() {
  // A clock that stands still keeps midnight from coming in between.
  const simulator = await createSimulator({ precompiles: [quota], clock: () => 0 });
  const signer = await new BrowserProvider(simulator).getSigner();
  const contract = new Contract(quota.address, JSON.stringify(quota.abi), signer);
  const remaining = () => contract.getFunction("remaining")(signer);
  const spend = contract.getFunction("spend");

  await spend(70);
  console.log(`After spending 70: ${await remaining()} left`);

  await spend
    .staticCall(31)
    .catch(({ revert }) => console.log(`Spending 31 more: ${revert.name}(${revert.args})`));

  await simulator.request({ method: "evm_mine", params: [86_400] });
  console.log(`The next day: ${await remaining()} left`);
}

void main();
