import { readFileSync } from "node:fs";

import { expect } from "chai";

import { verifyFile } from "../../live/verify/verify";
import { createSimulator } from "../../simulator/simulator";
import { savedAs } from "./created-network";

/**
 * Boots a genesis file with the keys in these files, and verifies one block from each. The result is who proposed,
 * ascending, and the chain for further questions.
 */
export async function sealOneRotation(genesis: string, keyFiles: readonly string[]) {
  const validatorKeys = keyFiles.map((file) => readFileSync(file, "utf8"));
  const simulator = await createSimulator({ genesis, validatorKeys, clock: () => 0 });
  const ask = (method: string, ...params: unknown[]): Promise<any> => simulator.request({ method, params });
  const headers = [await ask("eth_getBlockByNumber", "0x0", false)];
  while (headers.length <= keyFiles.length) {
    await ask("evm_mine");
    headers.push(await ask("eth_getBlockByNumber", "latest", false));
  }

  const proposers: string[] = [];
  const signers = new Set<string>();
  const { isValid, findings } = await verifyFile(savedAs("headers.json", JSON.stringify(headers)), {
    genesis,
    onBlock: (block) => {
      proposers.push(block.proposer);
      for (const signer of block.signers) signers.add(signer);
      expect(3 * block.signers.length).to.be.at.least(2 * keyFiles.length);
    },
  });
  expect(isValid, JSON.stringify(findings)).to.equal(true);
  expect(proposers).to.include.members([...signers]);
  return { hash: headers[0].hash as string, proposers: proposers.sort(), ask };
}
