/** Teaches `hardhat compile` to use the npm compiler, and to write the `compiled/` files that the package ships. */
import { mkdir, readdir, rm, writeFile } from "node:fs/promises";
import path from "node:path";

import {
  TASK_COMPILE_SOLIDITY,
  TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD,
} from "hardhat/builtin-tasks/task-names";
import { subtask } from "hardhat/config";
import type { Artifacts, SolcBuild } from "hardhat/types";
import { version } from "solc/package.json";

import type { CompiledContract } from "../base/compiled";

export const SOLC_VERSION: string = version;

subtask(TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD, (): Promise<SolcBuild> => {
  const compilerPath = require.resolve("solc/soljson.js");
  return Promise.resolve({ compilerPath, isSolcJs: true, version, longVersion: version });
});

subtask(TASK_COMPILE_SOLIDITY, async (_arguments, { artifacts, config }, runSuper) => {
  await runSuper();
  const folder = path.join(config.paths.root, "compiled");
  await mkdir(folder, { recursive: true });
  const stale = new Set(await readdir(folder));
  for (const name of await artifacts.getAllFullyQualifiedNames()) {
    if (!name.startsWith("contracts/") || name.startsWith("contracts/test/")) continue;
    const contract = await describe(name, artifacts);
    if (contract.abi.length === 0) continue;
    const file = `${contract.contractName}.json`;
    stale.delete(file);
    await writeFile(path.join(folder, file), JSON.stringify(contract));
  }
  for (const file of stale) await rm(path.join(folder, file));
});

async function describe(name: string, artifacts: Artifacts): Promise<CompiledContract> {
  const { contractName, sourceName, abi, bytecode, deployedBytecode } = await artifacts.readArtifact(name);
  const build = await artifacts.getBuildInfo(name);
  const output = build?.output.contracts[sourceName]?.[contractName] as
    { storageLayout?: unknown } | undefined;
  return {
    contractName,
    abi,
    bytecode,
    deployedBytecode,
    storageLayout: output?.storageLayout,
  } as CompiledContract;
}
