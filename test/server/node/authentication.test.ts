import { once } from "node:events";
import { generateKeyPairSync, type KeyObject, sign } from "node:crypto";
import { writeFileSync } from "node:fs";
import path from "node:path";

import { hashSync } from "bcryptjs";
import { expect } from "chai";

import { Logging } from "../../../server/logging/logging";
import { scratchFolder } from "../../support/cli";
import { connect, eventually, httpRpc, message, nodes, post } from "../../support/node";
import { rejectionOf } from "../../support/simulator";

const UNAUTHORIZED = { code: -40100, message: "Unauthorized" };
const PASSWORD = "correct horse";
const USERS = `[Users.ada]\npassword = "${hashSync(PASSWORD, 4)}"\npermissions = ["net:*", "eth:chainId"]\n`;
const keys = generateKeyPairSync("ec", { namedCurve: "P-256" });
const PUBLIC_PEM = keys.publicKey.export({ type: "spki", format: "pem" }) as string;

function saved(content: string | Buffer): string {
  const file = path.join(scratchFolder(), "file");
  writeFileSync(file, content);
  return file;
}

/** Made by hand, so that the library that checks tokens does not also write them. */
function bearer(claims: object, key: KeyObject = keys.privateKey, alg = "ES256") {
  const encode = (part: object) => Buffer.from(JSON.stringify(part)).toString("base64url");
  const body = `${encode({ alg })}.${encode({ exp: Date.now() / 1000 + 600, permissions: ["*:*"], ...claims })}`;
  const signature = sign("sha256", Buffer.from(body), { key, dsaEncoding: "ieee-p1363" }).toString(
    "base64url",
  );
  return { authorization: `Bearer ${body}.${alg === "none" ? "" : signature}` };
}

describe("the node's authentication", () => {
  const { start } = nodes();
  const withKey = (more: object = {}) => ({ publicKeyFile: saved(PUBLIC_PEM), algorithm: "ES256", ...more });

  it("logs a user in, holds them to their permissions, and logs no secret", async () => {
    const lines: string[] = [];
    const logging = new Logging({ write: (line) => lines.push(line), spec: "payload" });
    const credentialsFile = saved(Buffer.from(`\ufeff${USERS.replaceAll("\n", "\r\n")}`, "utf16le"));
    const { url, wsUrl } = await start({ besu: true, logging, authentication: { credentialsFile } });
    const login = (body: unknown) => post(`${url}/login`, body);
    expect((await login({ username: "ada" })).status).to.equal(400);
    expect((await login({ username: "ada", password: "wrong" })).status).to.equal(401);
    expect((await login({ username: PASSWORD, password: PASSWORD })).status).to.equal(401);
    const { token } = (await login({ username: "ada", password: PASSWORD })).json;
    const [header, claims] = token
      .split(".", 2)
      .map((part: string) => JSON.parse(Buffer.from(part, "base64url").toString()));
    expect([header.alg, claims.exp - claims.iat]).to.deep.equal(["RS256", 300]);

    const headers = { authorization: `Bearer ${token}` };
    for (const rpc of [httpRpc(url, headers), (await connect(wsUrl, headers)).rpc]) {
      expect([await rpc("eth_chainId"), await rpc("net_version")]).to.deep.equal(["0x539", "1337"]);
      expect(await rejectionOf(rpc("eth_blockNumber"))).to.deep.equal(UNAUTHORIZED);
      expect((await rejectionOf(rpc(token))).code).to.equal(-32601);
      expect((await rejectionOf(rpc("qbft_getPendingVotes"))).code).to.equal(-32604);
    }
    expect(lines.join("\n"))
      .to.include("eth_chainId")
      .and.not.include(PASSWORD)
      .and.not.include(token.slice(-20));
  });

  it("refuses a token that is missing, expired, endless, unsigned or another's", async () => {
    const { url, wsUrl } = await start({ authentication: withKey() });
    expect((await post(url, message("eth_chainId"), bearer({}))).json.result).to.equal("0x539");
    const anonymous = await post(url, message("eth_chainId"));
    expect([anonymous.status, anonymous.json]).to.deep.equal([
      401,
      { jsonrpc: "2.0", id: null, error: UNAUTHORIZED },
    ]);
    expect(await rejectionOf((await connect(wsUrl)).rpc("eth_subscribe", "newHeads"))).to.deep.equal(
      UNAUTHORIZED,
    );

    const other = generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey;
    const claims = [{ exp: 1 }, { exp: undefined }, { permissions: "*:*" }];
    for (const headers of [
      ...claims.map((some) => bearer(some)),
      bearer({}, other),
      bearer({}, other, "none"),
    ]) {
      expect((await post(url, message("eth_chainId"), headers)).status).to.equal(401);
      expect(await rejectionOf((await connect(wsUrl, headers)).rpc("eth_chainId"))).to.deep.equal(
        UNAUTHORIZED,
      );
    }
  });

  it("stops serving an open WebSocket once its token expires", async () => {
    const { wsUrl } = await start({ authentication: withKey() });
    const { rpc } = await connect(wsUrl, bearer({ exp: Date.now() / 1000 + 1.5 }));
    expect(await rpc("eth_chainId")).to.equal("0x539");
    await eventually(() =>
      rpc("eth_chainId").then(
        () => false,
        ({ code }) => code === UNAUTHORIZED.code,
      ),
    );
  });

  it("closes a WebSocket whose token has expired, in place of its next notification", async () => {
    const { wsUrl, url } = await start({ authentication: withKey() });
    const exp = Date.now() / 1000 + 1.5;
    const [expiring, lasting] = [await connect(wsUrl, bearer({ exp })), await connect(wsUrl, bearer({}))];
    for (const { rpc } of [expiring, lasting]) await rpc("eth_subscribe", "newHeads");
    await eventually(() => Date.now() > exp * 1000);
    const closed = once(expiring.socket, "close");
    await post(url, message("hardhat_mine", [3]), bearer({}));
    expect([(await closed)[0], expiring.notifications]).to.deep.equal([1008, []]);
    await eventually(() => lasting.notifications.length === 3);
  });

  it("checks each request of a batch, plugins' methods too, and leaves the open ones open", async () => {
    const plugins = [{ namespace: "demo", methods: { hello: () => "hi" } }];
    const { url } = await start({ plugins, authentication: withKey({ openMethods: ["net_version"] }) });
    const outcomes = async (headers = {}) => {
      const { json } = await post(
        url,
        ["net_version", "demo_hello", "evm_mine"].map((name) => message(name)),
        headers,
      );
      return json.map(({ result, error }: any) => result ?? error.code);
    };
    expect(await outcomes()).to.deep.equal(["1337", -40100, -40100]);
    expect(await outcomes(bearer({ permissions: ["demo:hello"] }))).to.deep.equal(["1337", "hi", -40100]);
  });

  it("refuses to start with a file that it cannot use, and does not repeat what is in it", async () => {
    const privatePem = keys.privateKey.export({ type: "pkcs8", format: "pem" });
    const cases: [object, string, string][] = [
      [{}, "BAD_OPTION", "`authentication.credentialsFile`"],
      [withKey({ algorithm: "HS256" }), "BAD_OPTION", "RS256"],
      [withKey({ algorithm: undefined }), "BAD_PUBLIC_KEY", '`authentication.algorithm: "ES256"`'],
      [{ publicKeyFile: saved(privatePem) }, "BAD_PUBLIC_KEY", "private key"],
      [{ credentialsFile: saved(`[Users.ada]\npassword = "${PASSWORD}"`) }, "BAD_CREDENTIALS", '"ada"'],
      [{ credentialsFile: saved(`[Users.ada]\npassword = ${PASSWORD}`) }, "BAD_TOML", "file:2:"],
      [{ credentialsFile: saved(USERS.replace(" = ", " =\u00a0")) }, "BAD_TOML", "no-break space"],
    ];
    for (const [authentication, code, words] of cases) {
      const error = await rejectionOf(start({ authentication }));
      expect(error.code).to.equal(code);
      expect(error.message).to.include(words).and.not.include(PASSWORD);
    }
  });
});
