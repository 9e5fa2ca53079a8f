import { spawnSync } from "node:child_process";
import { X509Certificate } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import { get, type RequestOptions } from "node:https";
import path from "node:path";

import { expect } from "chai";

import { createOrganisation, type OrganisationOptions } from "../../../index";
import { scratchFolder } from "../../support/cli";
import { secretsIn } from "../../support/secrets";
import { describeWith, startService, stopOperations } from "../../support/operations";
import { rejectionOf } from "../../support/simulator";

const DAY = 86_400_000;

describe("an organisation's TLS certificates", () => {
  const folder = scratchFolder();
  const file = (name: string) => path.join(folder, name);
  const read = (name: string) => readFileSync(file(name), "utf8");
  const identity = (name: string) => ({ cert: read(`${name}.pem`), key: read(`${name}.key`) });
  const create = (name: string, options: Partial<OrganisationOptions> = {}) =>
    createOrganisation({ name, out: file(name), validators: ["node"], ...options });

  before(async () => {
    await create("North", { host: "north.example.com", alternativeNames: ["203.0.113.7"] });
    await create("South");
  });
  afterEach(stopOperations);

  it("let its operator into the operations service, and nobody else", async () => {
    const { url } = await startService({
      tls: {
        certFile: file("North/nodes/node/tls.pem"),
        keyFile: file("North/nodes/node/tls.key"),
        clientRootCaFiles: [file("North/tls/ca.pem")],
        clientAuthRequired: false,
      },
    });
    const ca = JSON.parse(read("North/North.org.json")).tlsAuthority;
    const ask = (options: RequestOptions) =>
      new Promise((resolve) => {
        get(`${url}/metrics`, { agent: false, ca, ...options }, (response) =>
          resolve(response.resume().statusCode),
        ).on("error", ({ code }: any) => resolve(code));
      });
    const operator = identity("North/tls/client");
    expect(await ask(operator)).to.equal(200);
    expect(await ask({ ...operator, servername: "north.example.com" })).to.equal(200);
    expect(await ask({ ...operator, servername: "south.example.com" })).to.equal(
      "ERR_TLS_CERT_ALTNAME_INVALID",
    );
    expect(await ask({})).to.equal(401);
    expect(await ask(identity("South/tls/client"))).to.equal("ECONNRESET");
    expect(await ask(identity("North/nodes/node/tls"))).to.equal("ECONNRESET");
  });

  it("are issued again, for the same keys, only near their end or for a new host", async () => {
    const start = Date.now();
    const after = (days: number, host?: string) =>
      create("East", { now: new Date(start + days * DAY), host });
    await after(0);
    const secrets = secretsIn(file("East"));
    expect((await after(790)).written).to.deep.equal([]);
    expect((await after(800)).written).to.have.members(["tls/client.pem", "nodes/node/tls.pem"]);
    expect((await after(801, "east.example.com")).written).to.have.members([
      "nodes/node/tls.pem",
      "East.org.json",
    ]);
    expect(new X509Certificate(read("East/nodes/node/tls.pem")).checkHost("east.example.com")).to.be.a(
      "string",
    );
    expect((await after(3640)).written).to.include("tls/ca.pem");
    expect(secretsIn(file("East"))).to.deep.equal(secrets);
  });

  it("need the authority's key only when one is to be issued", async () => {
    await create("West");
    rmSync(file("West/tls/ca.key"));
    expect((await create("West")).written).to.deep.equal([]);
    expect((await rejectionOf(create("West", { rpcNodes: 1 }))).code).to.equal("TLS_INVALID");
  });

  describeWith("openssl", "under openssl verify", () => {
    const passes = (words: string) => {
      const all = `verify -x509_strict -auth_level 2 -CAfile North/tls/ca.pem ${words}`.split(" ");
      return spawnSync("openssl", all, { cwd: folder }).status === 0;
    };
    const server = "North/nodes/node/tls.pem";

    for (const [words, expected] of [
      ["-check_ss_sig North/tls/ca.pem", true],
      ["-purpose sslclient North/tls/client.pem", true],
      [`-purpose sslserver -verify_hostname north.example.com ${server}`, true],
      [`-purpose sslserver -verify_ip 203.0.113.7 ${server}`, true],
      [`-verify_hostname south.example.com ${server}`, false],
      [`-purpose sslclient ${server}`, false],
      ["-purpose sslserver North/tls/client.pem", false],
      ["South/tls/client.pem", false],
    ] as const) {
      it(`${expected ? "pass" : "fail"} ${words}`, () => expect(passes(words)).to.equal(expected));
    }
  });
});
