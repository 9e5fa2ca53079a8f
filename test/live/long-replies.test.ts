import { once } from "node:events";
import { createServer, type RequestListener, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { Readable } from "node:stream";
import { createGzip } from "node:zlib";

import { expect } from "chai";

import { RpcClient } from "../../live/rpc-client";
import { remoteSigners } from "../../live/write/remote-signer";
import { serve, stopServing } from "../support/served-chain";
import { rejectionOf } from "../support/simulator";

const MIB = 2 ** 20;

describe("a reply that we read", () => {
  const servers: Server[] = [];
  afterEach(() => {
    for (const server of servers.splice(0)) server.close().closeAllConnections();
    stopServing();
  });

  async function clientOf(listener: RequestListener) {
    const server = createServer(listener).listen(0, "127.0.0.1");
    await once(servers[servers.push(server) - 1]!, "listening");
    return new RpcClient(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  }

  function* endless() {
    const chunk = Buffer.alloc(MIB, "a");
    for (;;) yield chunk;
  }

  it("is broken off if it never ends, from a node or a signer, compressed or not", async () => {
    let requests = 0;
    const plain = await clientOf(
      (_, response) => requests++ === 0 && Readable.from(endless()).pipe(response),
    );
    const compressed = await clientOf((_, response) =>
      Readable.from(endless())
        .pipe(createGzip({ level: 1 }))
        .pipe(response.writeHead(200, { "content-encoding": "gzip" })),
    );
    for (const ask of [() => plain.call("eth_blockNumber"), () => remoteSigners(compressed)])
      expect((await rejectionOf(ask())).message).to.include("longer than 16 MiB");
    expect(requests).to.equal(1);
  });

  it("is asked for in smaller batches if the answers are too long together", async () => {
    const code = `0x${"60".repeat(3 * MIB)}`;
    const node = await serve({ request: async () => code });
    const rpc = new RpcClient(node.url);
    const answers = await Promise.all([1, 2, 3].map((one) => rpc.call("eth_getCode", one)));
    expect([answers.every((answer) => answer === code), node.batchSizes[0]]).to.deep.equal([true, 3]);
  });
});
