import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, type RequestListener, type Server } from "node:http";
import { createServer as createTlsServer, globalAgent } from "node:https";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { text } from "node:stream/consumers";
import { gzipSync } from "node:zlib";

import { expect } from "chai";

import { sendRequest } from "../../base/http";
import { scratchFolder } from "../support/cli";
import { describeWith } from "../support/operations";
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

describeWith("openssl", "an HTTPS request", () => {
  const folder = scratchFolder();
  let server: Server;
  afterEach(() => {
    delete globalAgent.options.ca;
    server.close().closeAllConnections();
  });

  it("is answered by a server whose certificate is trusted and is for that host, and by no other", async () => {
    const words =
      "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=node -addext subjectAltName=IP:127.0.0.1 -keyout key -out cert";
    execFileSync("openssl", words.split(" "), { cwd: folder, stdio: "pipe" });
    const [key, cert] = ["key", "cert"].map((name) => readFileSync(path.join(folder, name)));
    server = createTlsServer({ key, cert }, async (request, response) =>
      response.setHeader("content-encoding", "gzip").end(gzipSync(`${request.url} ${await text(request)}`)),
    );
    await once(server.listen(0, "127.0.0.1"), "listening");
    const url = new URL(`https://127.0.0.1:${(server.address() as AddressInfo).port}/rpc`);
    const send = (headers = {}) =>
      sendRequest(url, { body: "Zürich", headers, maxBytes: 100, signal: AbortSignal.timeout(10_000) });

    expect(await rejectionOf(send())).to.include({ code: "DEPTH_ZERO_SELF_SIGNED_CERT" });
    globalAgent.options.ca = cert;
    const { status, body } = await send();
    expect([status, await text(body)]).to.deep.equal([200, "/rpc Zürich"]);
    expect(await rejectionOf(send({ host: "other.test" }))).to.include({
      code: "ERR_TLS_CERT_ALTNAME_INVALID",
    });
  });
});
