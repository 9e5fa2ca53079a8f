import path from "node:path";

import type { Diagnosis } from "../../live/doctor/diagnosis";
import { RpcClient, RpcRefusal } from "../../live/rpc-client";
import { quorateIn } from "./in-process";
import { simulatedNetwork, type SimulatedNetworkDescription } from "./simulated-network";

export const MEMBERS = ["North", "East", "South", "West"];
export const PLAIN_APIS = { options: { "rpc-http-api": ["ETH", "NET", "WEB3"] } };
export const WITH_ADMIN = { options: { "rpc-http-api": ["ETH", "NET", "WEB3", "ADMIN"] } };

/** Four members with a validator each, and North's Gateway, with blocks up to the present. */
export async function consortium(description: SimulatedNetworkDescription = {}) {
  const network = await simulatedNetwork({
    organisations: MEMBERS,
    validators: MEMBERS.map((name) => ({ name, organisation: name })),
    rpcNodes: [{ name: "Gateway", organisation: "North" }],
    all: PLAIN_APIS,
    ageSeconds: 40,
    ...description,
  });
  await network.waitUntilNow();
  const print = (line: string) => quorateIn(network.folder, `doctor ${line}`);
  async function run(line: string): Promise<Diagnosis & { status: number; error?: any }> {
    const { status, json } = await print(`${line} --json`);
    return { ...json, status };
  }
  const rpcOf = (...names: string[]) => `--rpc ${names.map(network.urlOf).join(" ")}`;
  return { network, print, run, rpcOf, everyUrl: rpcOf(...network.names) };
}

/** As "West forks", or "margin" for the network's own. */
export function checksThatAre(
  result: "error" | "warning" | "not-checked",
  { nodes, checks }: Diagnosis,
): string[] {
  const namesIn = (all: Diagnosis["checks"]) =>
    all.flatMap((one) => ((one.result === "wrong" ? one.severity : one.result) === result ? one.check : []));
  return [
    ...nodes.flatMap((node) => namesIn(node.checks).map((check) => `${node.name} ${check}`)),
    ...namesIn(checks),
  ];
}

/** What four real nodes answered. test/on-besu/doctor.test.ts writes it again if QUORATE_RECORD is set. */
export const RECORDING = path.join(__dirname, "../recordings/besu/doctor.json");

export const callKey = (method: string, params: unknown[]) => `${method} ${JSON.stringify(params)}`;

/** It keeps the first answer to each call, and gives that again, so that the node seems to stand still. */
export class RecordingClient extends RpcClient {
  readonly answers: Record<string, { result: unknown } | { error: { code: number; message: string } }> = {};

  override async call(method: string, ...params: unknown[]): Promise<unknown> {
    const answer = (this.answers[callKey(method, params)] ??= await super.call(method, ...params).then(
      (result) => ({ result }),
      (error: RpcRefusal) => ({ error: { code: error.rpcCode, message: error.reason.slice(1, -1) } }),
    ));
    if ("result" in answer) return answer.result;
    throw new RpcRefusal(this.name, method, answer.error.code, answer.error.message);
  }
}
