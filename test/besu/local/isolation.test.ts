import { appendFileSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { computeAddress } from "ethers";
import { createColors } from "picocolors";
import { parse } from "smol-toml";

import { networkStatus } from "../../../besu/local/named-status";
import { networkSources } from "../../../besu/local/sources";
import { formatStatus } from "../../../cli/commands/status/format";
import { addressOfKey, codesOf, createFrom, filesIn } from "../../support/created-network";
import { quorateIn } from "../../support/in-process";
import { localFolders, onFreePorts, standInBesu } from "../../support/local-network";

/** The stand-in dials nobody, so these are only ever text. */
const HOSTS = { north: "203.0.113.11", south: "south.invalid" };
const ELSEWHERE = /203\.0\.113|10\.213|\.invalid|0\.0\.0\.0|"::"|"\*"/;

describe("a network on this machine", () => {
  const create = localFolders();
  standInBesu();

  it("is given no host from the user's files, and keeps their other options and their lists", async () => {
    const [a, b, c] = await onFreePorts("a", "b", "c");
    const permissions = { nodes: true, accounts: true };
    const { out, network, read, addOptions, editGenesis } = await create({
      validators: [a],
      rpcNodes: [b],
      bootnodes: [c],
      permissions,
    });
    const outsider = `enode://${network.nodes[2]!.publicKey.slice(2)}@203.0.113.9:30303`;
    const outward = {
      ethstats: "node:secret@stats.invalid:443",
      "metrics-push-enabled": true,
      "discovery-dns-url": "enrtree://KEY@nodes.invalid",
      "p2p-interface-ipv6": "::",
      "era1-data-uri": "https://era.invalid",
      "plugin-stream-brokers": ["broker.invalid:9092"],
      "plugin-stream-host": "broker",
      profile: "ours",
    };
    const lines = Object.entries(outward).map(([name, value]) => `${name} = ${JSON.stringify(value)}`);
    const [graphql] = await onFreePorts("");
    addOptions(
      "a",
      `${lines.join("\n")}
metrics-push-host = "push.invalid"
engine-host-allowlist = ["*"]
[more]
graphql-http-enabled = true
graphql-http-host = "0.0.0.0"
graphql-http-port = ${graphql.ports.rpc}
target-gas-limit = 9007199254740993`,
    );
    editGenesis(
      ({ config }) => (config.Discovery = { bootnodes: [outsider], dns: "enrtree://KEY@nodes.invalid" }),
    );
    const list = path.join(out, "nodes/a/data/permissions_config.toml");
    writeFileSync(
      list,
      read("nodes/a/data/permissions_config.toml").replace(`"${network.nodes[2]!.enode}"`, ""),
    );
    // Containers may share a port that they do not publish.
    writeFileSync(
      path.join(out, "nodes/b/config.toml"),
      read("nodes/b/config.toml").replace(b.ports.p2p, a.ports.p2p),
    );
    const before = filesIn(out);

    const { json } = await quorateIn(out, "network up . --json");
    expect(filesIn(out)).to.deep.include(before);
    const given = filesIn(path.join(out, ".quorate", "nodes"));
    expect(Object.values(given).join()).not.to.match(ELSEWHERE);
    expect(codesOf(json)).to.deep.equal(["OPTIONS_LEFT_OUT"]);
    expect(json.findings[0].message).to.equal(
      `On this machine a runs without ${Object.keys(outward).join(", ")}.`,
    );

    const [ofA, ofB] = ["a", "b"].map((name) =>
      parse(given[`${name}/config.toml`]!, { integersAsBigInt: "asNeeded" }),
    );
    expect(ofA).to.include({
      "target-gas-limit": 9007199254740993n,
      "graphql-http-port": graphql.ports.rpc,
      "p2p-port": a.ports.p2p,
      "genesis-file": path.join(out, ".quorate/nodes/a/genesis.json"),
    });
    expect(ofB!["p2p-port"]).not.to.equal(a.ports.p2p);
    const [enodeOfA, enodeOfB] = [ofA, ofB].map(
      (options, index) =>
        `enode://${network.nodes[index]!.publicKey.slice(2)}@127.0.0.1:${options!["p2p-port"]}`,
    );
    expect(JSON.parse(given["a/static-nodes.json"]!)).to.deep.equal([enodeOfB]);
    expect({ ...parse(given["a/permissions_config.toml"]!) }).to.deep.equal({
      "nodes-allowlist": [enodeOfA, enodeOfB],
      "accounts-allowlist": network.permissions.accounts,
    });
  });

  it("runs a folder for other machines only as a trial, with no real key or data, and reports it under the real names", async () => {
    const theirs = { name: "theirs", address: `0x${"ab".repeat(20)}` } as const;
    const description = {
      hosts: HOSTS,
      validators: ["a", theirs],
      rpcNodes: 0,
      blockPeriod: 1,
      permissions: { nodes: true, accounts: true },
    };
    const { out, network, read } = await create(description);
    const refused = await quorateIn(out, "network up . --json");
    expect([refused.status, refused.json.error.code]).to.deep.equal([2, "NETWORK_ELSEWHERE"]);
    expect(existsSync(path.join(out, ".quorate"))).to.equal(false);

    const realKeys = Object.entries(filesIn(out)).flatMap(([name, text]) =>
      name.endsWith("key") ? text.slice(2) : [],
    );
    const { json } = await quorateIn(out, "network up . --trial --json");
    const trial = path.join(out, json.trialFolder);
    const given = Object.values(filesIn(trial)).join();
    const addresses = network.genesisValidators.map(({ address }) => address);
    for (const real of [...realKeys, path.join(out, "nodes")]) expect(given).not.to.include(real);
    for (const real of [...addresses, ...network.accounts.map(({ address }) => address)])
      expect(read(`${json.trialFolder}/genesis.json`)).not.to.include(real.slice(2));
    expect(given).not.to.match(ELSEWHERE);
    expect(readdirSync(path.join(out, "nodes/a/data"))).not.to.include("database");
    expect(read(`${json.trialFolder}/nodes/a/permissions_config.toml`)).to.include(
      addressOfKey(path.join(trial, "accounts/a-admin.key")),
    );

    const status = await networkStatus(await networkSources(out), [], {});
    expect(status.nodes.map(({ name, rpcUrl, address }) => [name, rpcUrl, address])).to.deep.equal(
      json.nodes.map(({ name, rpcUrl }, index) => [name, rpcUrl, addresses[index]]),
    );
    expect(status.validators.map(({ address }) => address)).to.deep.equal(addresses.toSorted());
    const text = formatStatus(status, createColors(false)).join("\n");
    expect(text).to.include("local trial").and.include(`${theirs.address}  theirs`);
    for (const key of Object.values(filesIn(path.join(trial, "keys"))))
      expect(text + JSON.stringify(status)).not.to.include(computeAddress(key).toLowerCase());
    // Another node's URL means the real chain.
    expect((await networkSources(out, ["http://south.invalid:8545"])).genesis).to.equal(
      path.join(out, "genesis.json"),
    );

    const genesis = read(`${json.trialFolder}/genesis.json`);
    await createFrom({ ...description, rpcNodes: ["late"] }, { out });
    const grown = await quorateIn(out, "network up . --trial --json");
    expect(grown.json.nodes.map(({ state }) => state)).to.deep.equal(["running", "running", "started"]);
    expect(read(`${json.trialFolder}/genesis.json`)).to.equal(genesis);
  });

  it("is looked for where its folder puts it, when up is not running it", async () => {
    const urlsOf = async (folder: string) =>
      (await networkSources(folder)).nodes.map(({ name, rpcUrl }) => ({ name, rpcUrl }));
    const local = await createFrom({ validators: 1, ports: { band: 2 } });
    expect(await urlsOf(local.out)).to.deep.equal([
      { name: "validator1", rpcUrl: "http://127.0.0.1:19001" },
      { name: "rpc1", rpcUrl: "http://127.0.0.1:19006" },
    ]);

    const validators = [
      { name: "open", host: "south" },
      { name: "closed", host: "north" },
    ];
    const { out, read } = await createFrom({
      hosts: HOSTS,
      validators,
      rpcNodes: [{ name: "gate", host: "north" }],
    });
    const config = "nodes/open/config.toml";
    writeFileSync(path.join(out, config), read(config).replace(/rpc-http-host.*/, ""));
    appendFileSync(path.join(out, config), 'rpc-http-host = "0.0.0.0"');
    expect(await urlsOf(out)).to.deep.equal([
      { name: "open", rpcUrl: "http://south.invalid:17001" },
      { name: "gate", rpcUrl: `http://127.0.0.1:${/ssh -N -L (\d+)/.exec(read("README.md"))![1]}` },
    ]);
  });
});
