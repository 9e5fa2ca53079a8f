import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Interface } from "ethers";

import { compileFile } from "../../../genesis/predeploy/compile";
import { predeployContract } from "../../../genesis/predeploy/predeploy";
import type { PredeployOptions } from "../../../genesis/predeploy/request";
import { createSimulator } from "../../../simulator/simulator";
import { scratchFolder } from "../../support/cli";

export const [A, B, C, OWNER] = ["a0a0", "b0b0", "c0c0", "1234"].map((end) => `0x${end.padStart(40, "0")}`);

/** Header mode with one validator. */
export function genesisWith(alloc: object = {}, config: object = { londonBlock: 0, cancunTime: 0 }) {
  return {
    config: { chainId: 31337, ...config, qbft: {} },
    gasLimit: "0x5f5e100",
    difficulty: "0x1",
    extraData: `0xf83aa0${"00".repeat(32)}d594${"11".repeat(20)}c080c0`,
    alloc,
  };
}

export function saved(content: string | Buffer | object, name = "genesis.json"): string {
  const file = path.join(scratchFolder(), name);
  const isRaw = typeof content === "string" || Buffer.isBuffer(content);
  writeFileSync(file, isRaw ? content : JSON.stringify(content, null, 2));
  return file;
}

let compiling: ReturnType<typeof compileFile> | undefined;

/** A contract of Subjects.sol as an artifact, compiled once for all tests. */
export async function subject(name: string) {
  const { contracts } = await (compiling ??= compileFile(path.join(__dirname, "Subjects.sol"), "cancun"));
  const artifact: any = contracts.find(({ contractName }) => contractName === name);
  return { ...artifact, file: saved(artifact, `${name}.json`) };
}

/** Predeploys, and writes the result over the file. */
export async function predeploy(file: string, options: PredeployOptions) {
  const result = await predeployContract(file, options);
  writeFileSync(file, result.content);
  return { ...result, codes: result.findings.map(({ code }) => code) };
}

export function allocOf(file: string) {
  return JSON.parse(readFileSync(file, "utf8")).alloc;
}

/** Boots the file and calls `signature`, which names its one return type. */
export async function ask(file: string, to: string, signature: string, ...args: unknown[]) {
  const abi = new Interface([`function ${signature}`]);
  const name = signature.split("(")[0];
  const simulator = await createSimulator({ genesis: file });
  const params = [{ to, data: abi.encodeFunctionData(name, args) }, "latest"];
  const [answer] = abi.decodeFunctionResult(
    name,
    (await simulator.request({ method: "eth_call", params })) as string,
  );
  return typeof answer === "string" && answer.startsWith("0x") ? answer.toLowerCase() : answer;
}

/** The message of the error with which `attempt` fails, which must have this code. */
export async function refusal(attempt: Promise<unknown>, code: string): Promise<string> {
  const error = await attempt.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error?.code, error?.stack).to.equal(code);
  return error.message;
}
