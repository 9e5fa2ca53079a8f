/** Runs the scripts in scripts/ as their users do. */
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { ROOT, scratchFolder } from "./cli";
import { ORGS } from "./running-chain";

export const HARDHAT = require.resolve("hardhat/internal/cli/bootstrap.js");
export const INHERITED = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(BESU|DEPLOY|HARDHAT)_/.test(name)),
);

export function hardhatRun(script: string, variables: Record<string, string>) {
  const words = [HARDHAT, "run", "--no-compile", `scripts/deploy-${script}.ts`, "--network", "besu"];
  return new Promise<{ status: number; output: string }>((resolve) => {
    execFile(
      process.execPath,
      words,
      { cwd: ROOT, env: { ...INHERITED, ...variables } },
      (error, stdout, stderr) => resolve({ status: Number(error?.code ?? 0), output: stdout + stderr }),
    );
  });
}

export async function deployWith(script: string, url: string, chainId: bigint, key: string = ORGS[0]!.key) {
  const file = path.join(scratchFolder(), "deployments.json");
  const variables = { BESU_RPC_URL: url, BESU_PRIVATE_KEY: key, BESU_CHAIN_ID: `${chainId}` };
  const { status, output } = await hardhatRun(script, { ...variables, DEPLOY_DEPLOYMENTS: file });
  expect(status, output).to.equal(0);
  expect(output).not.to.contain(key.slice(2));
  return { output, contracts: JSON.parse(readFileSync(file, "utf8")).chains[0].contracts };
}
