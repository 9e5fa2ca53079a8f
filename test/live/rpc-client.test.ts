import { writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";

import { expect } from "chai";

import { RpcClient, type RpcClientOptions } from "../../live/rpc-client";
import { scratchFolder } from "../support/cli";
import { serve, stopServing } from "../support/served-chain";
import { rejectionOf } from "../support/simulator";

describe("the JSON-RPC client", () => {
  afterEach(stopServing);

  /** A node that answers each call with its first parameter. */
  async function start(options: RpcClientOptions = {}) {
    const served = await serve({ request: async ({ params }) => params[0] ?? null });
    return { served, rpc: new RpcClient(served.url, { retryDelayMilliseconds: 1, ...options }) };
  }
  const numbers = (length: number) => Array.from({ length }, (_, index) => index);

  it("batches reads, four batches at a time, and matches answers by id", async () => {
    const { served, rpc } = await start();
    let [open, mostOpen] = [0, 0];
    served.intercept = async () => {
      mostOpen = Math.max(mostOpen, ++open);
      await sleep(5);
      return void open--;
    };
    expect(await Promise.all(numbers(1500).map((one) => rpc.call("eth_getCode", one)))).to.deep.equal(
      numbers(1500),
    );
    expect(served.batchSizes).to.have.length(12);
    expect(mostOpen).to.be.at.most(4);
  });

  for (const limit of [10, 1]) {
    it(`comes down to a node's batch limit of ${limit}`, async () => {
      const { served, rpc } = await start();
      const error = { code: -32005, message: "Number of requests exceeds max batch size" };
      served.intercept = (_, body) => (body.length > limit ? { body: { id: null, error } } : undefined);
      expect(await Promise.all(numbers(40).map((one) => rpc.call("eth_getCode", one)))).to.deep.equal(
        numbers(40),
      );
    });
  }

  it("tries a read again, and a write never", async () => {
    const { served, rpc } = await start();
    const faults = ["cut", { status: 503 }, { status: 429 }] as const;
    served.intercept = () => faults[served.batchSizes.length - 1];
    expect(await rpc.call("eth_call", "answer")).to.equal("answer");

    served.batchSizes = [];
    served.intercept = () => ({ status: 503 });
    const writes = [1, 2].map(() => rejectionOf(rpc.call("eth_sendRawTransaction", "0x")));
    expect((await Promise.all(writes)).map(({ code }) => code)).to.deep.equal([
      "RPC_UNAVAILABLE",
      "RPC_UNAVAILABLE",
    ]);
    expect(served.batchSizes).to.deep.equal([1, 1]);
  });

  it("gives up on a node that does not answer", async () => {
    const { served, rpc } = await start({ timeoutSeconds: 0.02 });
    served.intercept = () => new Promise(() => undefined);
    expect((await rejectionOf(rpc.call("eth_chainId"))).code).to.equal("RPC_TIMEOUT");
  });

  it("names each way of failing, and never the URL's secrets or the token", async () => {
    const { served } = await start();
    const url = `${served.url.replace("//", "//alice:hunter2@")}/project-key?auth=query-key`;
    const rpc = new RpcClient(url, { jwt: "aaaa.token-body.cccc", retryDelayMilliseconds: 1 });
    const echo = { code: -32000, message: `No: ${url} aaaa.token-body.cccc \x1b[2J` };
    const cases = [
      ["RPC_UNAUTHORIZED", { status: 401, body: { error: { code: -40100 } } }],
      ["RPC_FORBIDDEN", { status: 403, body: { message: "Host not authorized." } }],
      ["RPC_BAD_ANSWER", { status: 302, headers: { location: `${served.url}/elsewhere` } }],
      ["RPC_BAD_ANSWER", { body: `<html>${url}</html>` }],
      ["RPC_BAD_ANSWER", { body: {} }],
      ["RPC_REFUSED", { body: { error: echo } }],
      ["RPC_UNREACHABLE", "cut"],
    ] as const;
    for (const [code, reply] of cases) {
      served.intercept = () => reply;
      const error = await rejectionOf(rpc.call("eth_chainId"));
      expect(error.code).to.equal(code);
      expect(error.message).to.include(served.url).and.not.include("\x1b");
      expect(inspect([error, rpc], { depth: 9 })).not.to.match(
        /alice|hunter2|project-key|query-key|token-body/,
      );
    }
  });

  it("refuses what is not an HTTP URL without repeating it", () => {
    for (const url of ["", "hunter2:8545", "ws://hunter2@127.0.0.1", "http://hunter2@"]) {
      expect(() => new RpcClient(url))
        .to.throw(/^(?!.*hunter2)/)
        .with.property("code", "RPC_URL_INVALID");
    }
  });

  it("sends a URL's login, or a token from a file that it reads again once refused", async () => {
    const { served } = await start();
    let wanted = `Basic ${btoa("alice:p@ss")}`;
    served.intercept = ({ headers }) => (headers.authorization === wanted ? undefined : { status: 401 });
    expect(await new RpcClient(served.url.replace("//", "//alice:p%40ss@")).call("eth_call", 1)).to.equal(1);

    const jwtFile = path.join(scratchFolder(), "token");
    const rpc = new RpcClient(served.url, { jwtFile });
    const files = {
      "a.b.c": Buffer.from("\ufeffa.b.c\r\n", "utf16le"),
      "d.e.f": '{"token": "d.e.f"}',
      "g.h.i": "Bearer g.h.i",
    };
    for (const [token, content] of Object.entries(files)) {
      writeFileSync(jwtFile, content);
      wanted = `Bearer ${token}`;
      expect(await rpc.call("eth_call", 2)).to.equal(2);
    }

    const misplaced = await rejectionOf(
      new RpcClient(served.url, { jwtFile: "a.secret.c" }).call("eth_chainId"),
    );
    expect(misplaced.code).to.equal("FILE_UNREADABLE");
    expect(inspect(misplaced)).not.to.include("secret");
  });
});
