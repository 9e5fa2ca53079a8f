import { once } from "node:events";
import { createServer, type RequestListener, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { gzipSync } from "node:zlib";

import { expect } from "chai";

import { sendRequest } from "../../base/http";
import { rejectionOf } from "../support/simulator";

describe("an HTTP request", () => {
  let server: Server;
  afterEach(() => server.close().closeAllConnections());

  async function exchange(listener: RequestListener, milliseconds = 10_000) {
    await once((server = createServer(listener)).listen(0, "127.0.0.1"), "listening");
    const url = new URL(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    return text((await sendRequest(url, { body: "Zürich", signal: AbortSignal.timeout(milliseconds) })).body);
  }

  it("states its length in bytes, and reads a compressed reply", async () => {
    const reply = await exchange(async (request, response) => {
      const echo = `${request.headers["content-length"]} ${await text(request)}`;
      response.setHeader("content-encoding", "gzip").end(gzipSync(echo));
    });
    expect(reply).to.equal("7 Zürich");
  });

  for (const encoding of ["identity", "gzip"]) {
    const start = gzipSync("The whole reply").subarray(0, 12);

    it(`fails if a reply in ${encoding} is cut`, async () => {
      const cut = exchange((_, response) =>
        response.setHeader("content-encoding", encoding).write(start, () => response.socket!.end()),
      );
      expect(await rejectionOf(cut)).to.include({ code: "ECONNRESET" });
    });

    it(`ends in time if a reply in ${encoding} stops half-way`, async () => {
      const stuck = exchange(
        (_, response) => response.setHeader("content-encoding", encoding).write(start),
        150,
      );
      expect((await rejectionOf(stuck)).code).to.be.oneOf(["ABORT_ERR", "ECONNRESET"]);
    });
  }
});
