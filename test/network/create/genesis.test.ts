import { readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Interface } from "ethers";
import { type Fork, includesFork } from "../../../consensus/forks";

import { OFFERED_FORKS } from "../../../genesis/build/options";
import { checkGenesis } from "../../../index";
import { createNetwork, type CreateNetworkOptions } from "../../../network/create/create";
import type { NetworkDescription } from "../../../network/description";
import { ROOT } from "../../support/cli";
import { addressOfKey, newFolder, savedAs } from "../../support/created-network";
import { sealOneRotation } from "../../support/sealed-chain";

async function createAndSeal(source: Omit<CreateNetworkOptions, "out">) {
  const out = newFolder();
  const { network } = await createNetwork({ ...source, out });
  const keyFiles = network.genesisValidators.map(({ name }) => path.join(out, "nodes", name, "data", "key"));
  const genesis = path.join(out, "genesis.json");
  const { hash, proposers, ask } = await sealOneRotation(genesis, keyFiles);
  expect(hash).to.equal(network.genesisHash);
  expect(proposers).to.deep.equal(keyFiles.map(addressOfKey).sort());
  expect((await checkGenesis(genesis)).findings.filter(({ severity }) => severity === "error")).to.deep.equal(
    [],
  );
  return { out, network, ask };
}

describe("a network's genesis, booted with the folder's keys, makes validly sealed blocks", () => {
  const KINDS: NetworkDescription[] = [{ mode: "contract" }, { mode: "header" }, { consensus: "ibft2" }];
  const FEES = ["free", "market", "fixed"] as const;
  const mayFixFees = (fork: Fork) => includesFork(fork, "london") && !includesFork(fork, "prague");

  // Every fork, and every pair of a kind and a fee policy.
  const descriptions = [
    ...OFFERED_FORKS.map((fork, at) => ({
      ...KINDS[at % 3],
      fork,
      fees: FEES[at % (mayFixFees(fork) ? 3 : 2)],
    })),
    ...KINDS.flatMap((kind) =>
      FEES.map((fees) => ({ ...kind, fees, ...(fees === "fixed" && { fork: "cancun" as const }) })),
    ),
    { validators: 1, rpcNodes: 0 },
    { validators: 7, blockPeriod: 60, blockReward: "1 ether", timestamp: 1_700_000_000 },
  ];
  for (const description of descriptions)
    it(`with ${JSON.stringify(description)}`, () => createAndSeal({ description }));

  for (const example of ["consortium.yaml", "one-machine.yaml"])
    it(`from the example ${example}`, () =>
      createAndSeal({ file: path.join(ROOT, "examples/network", example) }));

  it("from the file in the manual", () => {
    const [, text] = /```yaml\n(.*?)```/s.exec(readFileSync(path.join(ROOT, "docs/networks.md"), "utf8"))!;
    return createAndSeal({ file: savedAs("network.yaml", text) });
  });

  it("and has the balances and contracts that were asked for", async () => {
    const [holder, own, copied] = ["aa", "bb", "cc"].map((byte) => `0x${byte.repeat(20)}`);
    // The constructor stores its argument in slot 0, and the code returns that slot.
    const bytecode = "0x60206020380360003960005160005560" + "0b80601a6000396000f3" + "60005460005260206000f3";
    const abi = ["constructor(uint256 first)", "function first() view returns (uint256)"];
    const artifact = savedAs(
      "First.json",
      JSON.stringify({ abi: JSON.parse(new Interface(abi).formatJson()), bytecode }),
    );
    const file = savedAs(
      "network.yaml",
      `accounts: { treasury: 1.5 ether, ${holder}: 123456789012345678901234567890 }
alloc:
  ${copied}: { code: 0x00, storage: { 0x01: 0x02 } }
predeploys:
  - { source: First.json, address: ${own}, args: [42] }
`,
      path.dirname(artifact),
    );
    const { out, ask } = await createAndSeal({ file });
    const treasury = addressOfKey(path.join(out, "accounts/treasury.key"));
    const answers = [
      await ask("eth_getBalance", treasury, "latest"),
      await ask("eth_getBalance", holder, "latest"),
      await ask("eth_getStorageAt", copied, "0x1", "latest"),
      await ask("eth_call", { to: own }, "latest"),
    ];
    expect(answers.map(BigInt)).to.deep.equal([15n * 10n ** 17n, 123456789012345678901234567890n, 2n, 42n]);
    expect((await createNetwork({ file, out })).written).to.deep.equal([]);
  });
});
