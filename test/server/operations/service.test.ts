import { expect } from "chai";

import { validatorControls } from "../../../live/validator-controls";
import { version } from "../../../package.json";
import { isLoopback, parseEndpoint } from "../../../server/operations/endpoint";
import { watchSimulator } from "../../../server/operations/simulator-watch";
import { Provider } from "../../../simulator/provider";
import { createParts } from "../../../simulator/simulator";
import { startService, stopOperations } from "../../support/operations";
import { genesisWith, rejectionOf } from "../../support/simulator";

async function ask(url: string, method = "GET", body?: string) {
  const response = await fetch(url, { method, body });
  const text = await response.text();
  return text === "" ? [response.status] : [response.status, JSON.parse(text)];
}

describe("the operations service", () => {
  afterEach(stopOperations);

  it("reports the version, and refuses other methods and paths as Fabric does", async () => {
    const { url } = await startService();
    expect(await ask(`${url}/version?x`)).to.deep.equal([
      200,
      { CommitSHA: "development build", Version: version },
    ]);
    expect(await ask(`${url}/version`, "POST")).to.deep.equal([
      400,
      { Error: "invalid request method: POST" },
    ]);
    expect(await ask(`${url}/logspec`, "POST")).to.deep.equal([
      400,
      { error: "invalid request method: POST" },
    ]);
    expect(await ask(`${url}/healthz`, "PUT")).to.deep.equal([405]);
    expect(await ask(`${url}/healthz/x`)).to.deep.equal([404]);
  });

  it("gives each request its id back, or a fresh one", async () => {
    const { url } = await startService();
    const idOf = async (headers = {}) =>
      (await fetch(`${url}/version`, { headers })).headers.get("x-request-id");
    expect(await idOf({ "X-Request-Id": "probe-1" })).to.equal("probe-1");
    expect(await idOf())
      .to.be.a("string")
      .and.not.equal(await idOf());
  });

  it("changes the logging while it runs", async () => {
    const { url, logging, entries, scrape } = await startService();
    const put = (body: string) => ask(`${url}/logspec`, "PUT", body);
    expect(await put('{"spec":"WARNING:b,a=debug"}')).to.deep.equal([204]);
    logging.logger("a.x").debug("shown");
    logging.logger("c").debug("hidden");
    expect(entries.at(-1).msg).to.equal("shown");
    expect((await scrape())['quorate_logging_entries_written_total{level="debug"}']).to.equal(1);

    expect(await put('{"spec":"a=loud"}')).to.deep.equal([
      400,
      { error: "invalid logging specification 'a=loud': bad segment 'a=loud'" },
    ]);
    for (const body of ["", "{", "[]", '{"spec":5}', "[".repeat(20_000)]) {
      const [status, answer] = await put(body);
      expect([status, Object.keys(answer)]).to.deep.equal([400, ["error"]]);
    }
    expect((await put(`{"spec":"${"a".repeat(70_000)}"}`))[0]).to.equal(413);
    expect(await ask(`${url}/logspec`)).to.deep.equal([200, { spec: "a=debug:b=debug:warn" }]);
    await put("{}");
    expect(logging.spec).to.equal("info");
  });

  it("runs every check, and gives up on one that hangs", async () => {
    const { url, operations } = await startService({ clock: () => 0, healthTimeoutSeconds: 0.05 });
    const { health } = operations;
    const time = "1970-01-01T00:00:00.000Z";
    health.register("fine", () => undefined);
    expect(await ask(`${url}/healthz`)).to.deep.equal([200, { status: "OK", time }]);
    health.register("disk", () => "full");
    health.register("rpc", () => Promise.reject(new Error("no http://u:p@node")));
    const failed = [
      { component: "disk", reason: "full" },
      { component: "rpc", reason: "no http://node" },
    ];
    expect(await ask(`${url}/healthz`)).to.deep.equal([
      503,
      { status: "Service Unavailable", time, failed_checks: failed },
    ]);
    expect(() => health.register("disk", () => undefined)).to.throw(RangeError);
    health.register("stuck", () => new Promise(() => undefined));
    expect(await ask(`${url}/healthz`)).to.deep.equal([408]);
  });

  it("has /metrics only for Prometheus", async () => {
    expect((await (await startService()).scrape())[`quorate_version{version="${version}"}`]).to.equal(1);
    const { url } = await startService({ metrics: { provider: "disabled" } });
    expect(await ask(`${url}/metrics`)).to.deep.equal([404]);
  });

  it("says that a port is taken", async () => {
    const listenAddress = parseEndpoint(new URL((await startService()).url).host);
    const error = await rejectionOf(startService({ listenAddress }));
    expect(error.code).to.equal("CANNOT_LISTEN");
    expect(error.message).to.include("in use");
  });

  it("reads addresses, and knows loopback", () => {
    const texts = ["9443", ":9443", "[::1]:0", "ops.example:1", "host", "host:65536", "http://host:1"];
    const hosts = texts.map((text) => parseEndpoint(text)?.host);
    expect(hosts).to.deep.equal(["127.0.0.1", "", "::1", "ops.example", undefined, undefined, undefined]);
    const addresses = ["127.0.0.2", "::1", "::ffff:127.0.0.1", "::", "0.0.0.0", "192.0.2.1"];
    expect(addresses.filter(isLoopback)).to.deep.equal(addresses.slice(0, 3));
  });

  it("reports on a simulated chain", async () => {
    const { operations, scrape, failures } = await startService();
    const parts = await createParts({ genesis: genesisWith({}), clock: () => 0 });
    const provider = new Provider(parts);
    const controls = validatorControls(provider);
    watchSimulator(operations, parts.node, controls.health);
    const [a, b, c] = (await controls.health()).validators as [string, string, string];

    await controls.offline(b);
    await controls.wait(20);
    expect(await failures()).to.deep.equal({});
    expect(await scrape()).to.include({
      quorate_chain_head_number: 6,
      quorate_chain_failures_tolerated: 0,
      [`quorate_validator_turns_missed_total{validator="${b}"}`]: 2,
      [`quorate_validator_blocks_proposed_total{validator="${a}"}`]: 2,
    });

    await provider.request({ method: "qbft_proposeValidatorVote", params: [b, false] });
    await controls.wait(30);
    const series = await scrape();
    expect(series).to.include({ quorate_chain_set_changes_total: 1, quorate_chain_validators: 3 });
    expect(Object.keys(series).join()).to.not.include(b);

    await controls.offline(a, c);
    expect(await failures()).to.have.keys("blocks", "quorum");
    expect((await failures()).quorum).to.include(
      `1 of 3 validators take part, and a block needs 2. Missing: ${a}, ${c}`,
    );
  });
});
