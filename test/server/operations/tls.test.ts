import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { Agent, type AgentOptions, get } from "node:https";
import path from "node:path";

import { expect } from "chai";

import type { TlsSettings } from "../../../server/operations/tls";
import { scratchFolder } from "../../support/cli";
import { describeWith, startService, stopOperations } from "../../support/operations";
import { rejectionOf } from "../../support/simulator";

const PATHS = ["/healthz", "/version", "/logspec", "/metrics"];

describeWith("openssl", "the operations service under TLS", () => {
  const folder = scratchFolder();
  const file = (name: string) => path.join(folder, name);
  const read = (name: string) => readFileSync(file(name), "utf8");
  const identity = (name: string) => ({ cert: read(`${name}.pem`), key: read(`${name}.key`) });

  function issue(name: string, authority?: string) {
    const signing = authority
      ? `-CA ${authority}.pem -CAkey ${authority}.key -addext subjectAltName=IP:127.0.0.1`
      : "";
    const words = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem ${signing}`;
    execFileSync("openssl", words.trim().split(" "), { cwd: folder, stdio: "pipe" });
  }

  const start = (settings: Partial<TlsSettings> = {}) =>
    startService({
      tls: {
        certFile: file("server.pem"),
        keyFile: file("server.key"),
        clientAuthRequired: false,
        clientRootCaFiles: [file("clients.pem")],
        ...settings,
      },
    });

  /** One after another, so that each connection resumes the session of the last. */
  async function statuses(url: string, options: AgentOptions = {}) {
    const agent = new Agent({ ca: read("servers.pem"), ...options });
    const results = [];
    for (const route of PATHS) {
      const status = new Promise((resolve) => {
        get(url + route, { agent }, (response) =>
          response.resume().on("end", () => resolve(response.statusCode)),
        ).on("error", () => resolve("closed"));
      });
      results.push(await status);
    }
    return results;
  }

  before(() => {
    for (const authority of ["servers", "clients"]) issue(authority);
    issue("server", "servers");
    issue("operator", "clients");
    issue("stranger", "servers");
  });
  afterEach(stopOperations);

  for (const maxVersion of ["TLSv1.2", "TLSv1.3"] as const) {
    it(`keeps /logspec and /metrics for trusted certificates, in ${maxVersion}`, async () => {
      const { url } = await start();
      expect(await statuses(url, { maxVersion })).to.deep.equal([200, 200, 401, 401]);
      expect(await statuses(url, { maxVersion, ...identity("operator") })).to.deep.equal([
        200, 200, 200, 200,
      ]);
      expect(await statuses(url, { maxVersion, ...identity("stranger") })).to.deep.equal(
        PATHS.map(() => "closed"),
      );
    });
  }

  it("demands a certificate on every path if told to", async () => {
    const { url } = await start({ clientAuthRequired: true });
    for (const client of [{}, identity("stranger")])
      expect(await statuses(url, client)).to.deep.equal(PATHS.map(() => "closed"));
    expect(await statuses(url, identity("operator"))).to.deep.equal([200, 200, 200, 200]);
  });

  it("trusts nobody without an authority, and says so", async () => {
    const { url, entries } = await start({ clientRootCaFiles: [] });
    expect(entries[0].level).to.equal("warn");
    expect(await statuses(url, identity("operator"))).to.deep.equal(PATHS.map(() => "closed"));
  });

  it("reads a bundle as Windows saves it", async () => {
    const text = `\ufeff${read("servers.pem")}${read("clients.pem")}`.replaceAll("\n", " \r\n");
    writeFileSync(file("bundle.pem"), text, "utf16le");
    const { url } = await start({ clientRootCaFiles: [file("bundle.pem")] });
    expect(await statuses(url, identity("operator"))).to.deep.equal([200, 200, 200, 200]);
  });

  it("names the file that is wrong, and shows nothing of a key", async () => {
    execFileSync("openssl", "pkey -in server.key -aes128 -passout pass:test -out locked.key".split(" "), {
      cwd: folder,
    });
    const cases = [
      [{ keyFile: file("operator.key") }, "operator.key is not the key of"],
      [{ keyFile: file("locked.key") }, "without a passphrase"],
      [{ certFile: file("server.key") }, "server.key does not hold a certificate"],
      [{ clientRootCaFiles: [file("absent.pem")] }, "no such file"],
    ] as const;
    for (const [settings, words] of cases) {
      const { name, message } = await rejectionOf(start(settings));
      expect(name).to.equal("InputError");
      expect(message).to.include(words).and.not.include("BEGIN");
    }
  });
});
