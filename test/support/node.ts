import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { request as httpRequest } from "node:http";
import path from "node:path";
import { setTimeout } from "node:timers/promises";

import { WebSocket } from "ws";

import { type NodeOptions, type RunningNode, startNode } from "../../index";
import { ROOT } from "./cli";
import type { Rpc } from "./simulator";

type Headers = Record<string, string>;

/** JUMPDEST, PUSH1 0, JUMP. */
export const ENDLESS_LOOP = "0x5b600056";

export const message = (method: string, params: unknown[] = [], id: unknown = 1) => ({
  jsonrpc: "2.0",
  id,
  method,
  params,
});

/** Not `fetch`, which will not send a Host or an Origin of our choosing. */
export async function post(url: string, body: unknown, headers: Headers = {}, method = "POST") {
  const request = httpRequest(url, { method, headers, agent: false });
  request.end(typeof body === "string" ? body : JSON.stringify(body));
  const [response] = await once(request, "response");
  request.on("error", () => undefined);
  const text = Buffer.concat(await response.toArray()).toString();
  return {
    status: response.statusCode,
    headers: response.headers,
    json: /^[[{]/.test(text) ? JSON.parse(text) : undefined,
  };
}

function resultOf({ result, error }: any) {
  if (error) throw error;
  return result;
}

/** It rejects with the reply's `error`. */
export function httpRpc(url: string, headers?: Headers): Rpc {
  return async (method, ...params) => resultOf((await post(url, message(method, params), headers)).json);
}

export async function connect(url: string, headers?: Headers) {
  const socket = new WebSocket(url, { headers });
  const waiting = new Map<number, (reply: unknown) => void>();
  const notifications: any[] = [];
  let lastId = 0;
  socket.on("message", (data) => {
    const reply = JSON.parse(String(data));
    if (reply.method) notifications.push(reply.params);
    else waiting.get(reply.id)?.(reply);
  });
  await once(socket, "open");
  socket.on("error", () => undefined);
  const rpc: Rpc = (method, ...params) =>
    new Promise((resolve) => {
      waiting.set(++lastId, resolve);
      socket.send(JSON.stringify(message(method, params, lastId)));
    }).then(resultOf);
  return { socket, rpc, notifications };
}

export async function eventually<Value>(look: () => Value | Promise<Value>): Promise<NonNullable<Value>> {
  for (let tries = 0; tries < 1000; tries++) {
    const value = await look();
    if (value) return value;
    await setTimeout(20);
  }
  throw new Error(`It never came about: ${look}`);
}

/** Call it in a `describe`. What its two starters start is stopped after each test. */
export function nodes() {
  const running: RunningNode[] = [];
  const children: ChildProcess[] = [];
  afterEach(async () => {
    for (const child of children.splice(0)) child.kill("SIGKILL");
    await Promise.allSettled(running.splice(0).map((node) => node.close()));
  });

  async function start(options: NodeOptions = {}) {
    const node = await startNode({ port: 0, ...options });
    running.push(node);
    return { ...node, rpc: httpRpc(node.url) };
  }

  /** The built command, once it has said where it listens. */
  async function launch(words: string[], wrapper: string[] = []) {
    const main = path.join(ROOT, "dist", "cli", "main.js");
    const [program, ...rest] = [...wrapper, process.execPath, main, "node", "--port", "0", ...words];
    const child = spawn(program!, rest);
    children.push(child);
    const printed = { stdout: "", stderr: "" };
    child.stdout.on("data", (data) => (printed.stdout += data));
    child.stderr.on("data", (data) => (printed.stderr += data));
    const exited = once(child, "close").then(([status]) => status);
    const url = await eventually(() => {
      if (child.exitCode !== null) throw new Error(printed.stderr);
      return /http:\/\/127[\d.:]+/.exec(printed.stdout)?.[0];
    });
    return { child, printed, exited, url, wsUrl: url.replace("http", "ws"), rpc: httpRpc(url) };
  }

  return { start, launch };
}
