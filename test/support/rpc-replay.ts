/** Replays recorded JSON-RPC sessions of Besu against `quorate node --besu`, over loopback. */
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { request as httpRequest } from "node:http";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";

import { Command } from "commander";
import { WebSocket } from "ws";

import { addNodeFlags, gatherNodeFlags } from "../../cli/commands/node/flags";
import { nodeOptionsFrom } from "../../cli/commands/node/options";
import { type RunningNode, startNode } from "../../server/node/node";
import { eventually, message } from "./node";

export interface Session {
  name: string;
  genesis: string;
  flags: string[];
  files?: Record<string, string>;
  headers?: Record<string, string>;
  waitForBlock: number;
  steps: any[];
}

export interface Exchange {
  /** The session's and the step's index, as "0.12". */
  place: string;
  step: any;
  ours: any;
  isSame: boolean;
}

/** The fields of a step that hold what happened. */
const OUTCOME = ["status", "response", "text", "allowOrigin", "mined", "blockNumber"];

/** The node that the session's flags ask for. It makes a block as soon as a transaction can run. */
export async function startFor(session: Session, folder: string, release: string, validatorKey: string) {
  const files = { ...session.files, "genesis.json": session.genesis };
  for (const [name, text] of Object.entries(files)) writeFileSync(path.join(folder, name), text);
  const own = ["--besu", `--besu-version=${release}`, "--genesis=genesis.json", "--port=0", "--mining=auto"];
  const words = [...own, ...session.flags].map((word) =>
    word.replace(/(?<==).*/, (value) => (value in files ? path.join(folder, value) : value)),
  );
  const command = new Command().exitOverride();
  addNodeFlags(command);
  const options = await nodeOptionsFrom(gatherNodeFlags(command.parse(words, { from: "user" }).opts()), {});
  const node = await startNode({ ...options, validatorKeys: [validatorKey] });
  await node.simulator.request({ method: "hardhat_mine", params: [session.waitForBlock] });
  return node;
}

export async function replay(session: Session, index: number, node: RunningNode): Promise<Exchange[]> {
  const client = new SessionClient(node, session.headers);
  const exchanges: Exchange[] = [];
  try {
    for (const [at, step] of session.steps.entries()) {
      const ours = await client.run(step);
      exchanges.push({ place: `${index}.${at}`, step, ours, isSame: isSame(step, ours) });
    }
  } finally {
    client.close();
  }
  return exchanges;
}

/** Whether the client got what it asked for. For a batch, any one result counts. */
export function succeeded({ status, response, mined }: any): boolean {
  const replies = [response ?? {}].flat();
  return mined ?? ((status ?? 200) < 300 && replies.some((reply) => !reply.error && reply.result !== null));
}

/** Plays a session's steps to any node. */
export class SessionClient {
  private readonly kept = new Map<string, string>();
  private readonly frames: any[] = [];
  private socket: WebSocket | undefined;

  constructor(
    private readonly node: Pick<RunningNode, "url" | "wsUrl">,
    private readonly headers: Record<string, string> = {},
  ) {}

  async run(recorded: any): Promise<any> {
    const asked = JSON.stringify({ ...recorded, response: undefined });
    if (asked.includes("$hash2"))
      this.kept.set("hash2", (await this.call("eth_getBlockByNumber", "0x2", false)).hash);
    const step = JSON.parse(asked.replace(/\$(\w+)/g, (whole, name) => this.kept.get(name) ?? whole));
    const outcome = await this.outcomeOf(step);
    if (step.keepAs) this.kept.set(step.keepAs, outcome.response?.result ?? outcome.response?.token);
    return outcome;
  }

  close() {
    this.socket?.terminate();
  }

  private async outcomeOf(step: any): Promise<any> {
    if (step.request) return this.http({ body: JSON.stringify(step.request) });
    if (step.http) return this.http(step.http);
    if (step.wsConnect) return this.greet(step.wsConnect);
    if (step.waitForReceipt) return this.receipt(step);
    if (step.notificationOf) {
      const id = this.kept.get(step.notificationOf);
      return { response: await this.take((frame) => frame.params?.subscription === id) };
    }
    if (this.socket === undefined) {
      this.socket = new WebSocket(this.node.wsUrl, { headers: this.headers });
      this.socket.on("message", (data) => this.frames.push(JSON.parse(String(data))));
      await once(this.socket, "open");
    }
    this.socket.send(typeof step.ws === "string" ? step.ws : JSON.stringify(step.ws));
    return { response: await this.take((frame) => frame.method === undefined) };
  }

  private async take(isWanted: (frame: any) => boolean) {
    const frame = await eventually(() => this.frames.find(isWanted));
    return this.frames.splice(this.frames.indexOf(frame), 1)[0];
  }

  /** A block that can be made is queued before the hash is sent, so one that is not there by now is not coming. */
  private async receipt({ waitForReceipt, mined }: any) {
    const look = () => this.call("eth_getTransactionReceipt", waitForReceipt);
    const receipt = await (mined ? eventually(look) : look());
    return { mined: receipt !== null, blockNumber: receipt?.blockNumber };
  }

  private async call(method: string, ...params: unknown[]) {
    return (await this.http({ body: JSON.stringify(message(method, params)) })).response.result;
  }

  private async http({ method = "POST", path: where = "/", headers, batchOf, padTo, body }: any) {
    const chainId = (id: number) => message("eth_chainId", [], id);
    const request = httpRequest(this.node.url + where, {
      method,
      headers: this.headersWith(headers),
      agent: false,
    });
    if (batchOf) request.end(JSON.stringify(Array.from({ length: batchOf }, (_, id) => chainId(id))));
    else request.end(padTo ? JSON.stringify(chainId(1)).padEnd(padTo) : body);
    const [reply] = await once(request, "response");
    const text = Buffer.concat(await reply.toArray()).toString();
    const content = /^[[{]/.test(text) ? { response: JSON.parse(text) } : { text };
    return {
      status: reply.statusCode,
      allowOrigin: reply.headers["access-control-allow-origin"],
      ...content,
    };
  }

  private greet(headers: object) {
    const socket = new WebSocket(this.node.wsUrl, { headers: this.headersWith(headers) });
    return new Promise((resolve, reject) => {
      socket.on("error", reject);
      socket.on("unexpected-response", (_request, { statusCode }) => resolve({ status: statusCode }));
      socket.on("open", () => socket.send(JSON.stringify(message("eth_chainId"))));
      socket.on("message", (data) => resolve({ status: 101, response: JSON.parse(String(data)) }));
    }).finally(() => socket.terminate());
  }

  private headersWith(own: object = {}): Record<string, string> {
    const all = Object.entries({ "content-type": "application/json", ...this.headers, ...own });
    return Object.fromEntries(all.filter(([, value]) => value !== null));
  }
}

function isSame(step: any, ours: any): boolean {
  const [theirs, own] = [step, ours].map((outcome) => {
    const copy = JSON.parse(JSON.stringify(Object.fromEntries(OUTCOME.map((key) => [key, outcome[key]]))));
    for (const dotted of step.volatile ?? []) keepOnlyType(copy, dotted.split("."));
    return copy;
  });
  return isDeepStrictEqual(theirs, own);
}

function keepOnlyType(object: any, [key = "", ...rest]: string[]): void {
  if (typeof object !== "object" || object === null || !(key in object)) return;
  if (rest.length > 0) keepOnlyType(object[key], rest);
  else object[key] = object[key] === null ? null : typeof object[key];
}
