import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { expect } from "chai";

import { doctor } from "../../live/doctor/doctor";
import { checksThatAre, MEMBERS, RECORDING, RecordingClient } from "../support/doctor";
import { quorateIn } from "../support/in-process";
import { localFolders, onFreePorts } from "../support/local-network";
import { describeOnBesu } from "../support/real-besu";

describeOnBesu("doctor", () => {
  const create = localFolders();

  it("names the one validator of four that has osakaTime, and lets it be mended", async () => {
    const { out, read, network } = await create({
      fork: "prague",
      organisations: MEMBERS,
      validators: await onFreePorts(...MEMBERS.map((name) => ({ name, organisation: name }))),
    });
    const edit = (file: string, from: RegExp, to: string) =>
      writeFileSync(path.join(out, file), read(file).replace(from, to));
    const quorate = async (line: string) => {
      const { status, json, output } = await quorateIn(out, `${line} --json`);
      return { ...json, status, output };
    };
    const osakaTime = Math.floor(Date.now() / 1000) + 3600;
    const genesis = JSON.parse(read("genesis.json"));
    const ownGenesis = path.join(out, "nodes/West/genesis.json");
    writeFileSync(ownGenesis, JSON.stringify({ ...genesis, config: { ...genesis.config, osakaTime } }));
    edit("nodes/West/config.toml", /^genesis-file = .*/m, 'genesis-file = "genesis.json"');
    edit("nodes/North/config.toml", /^rpc-http-api = \[/m, 'rpc-http-api = ["ADMIN", "MINER", ');
    edit("nodes/South/config.toml", /^rpc-http-api = \[[^\]]*\]/m, 'rpc-http-api = ["ETH", "NET", "WEB3"]');
    const up = await quorate("network up .");
    expect(up.status, up.output).to.equal(0);
    const urls: string[] = up.nodes.map(({ rpcUrl }) => rpcUrl);

    const settled = async () => {
      for (let tries = 0; ; tries++) {
        const diagnosis = await quorate("doctor --network .");
        const isSettled = diagnosis.nodes.every(
          ({ blocks, peerCount }) => blocks.presence === "proposed" && peerCount === 3,
        );
        if (isSettled || tries === 30) return diagnosis;
        await sleep(3000);
      }
    };
    const before = await settled();
    expect(checksThatAre("error", before), before.output).to.deep.equal(["West forks", "West settings"]);
    expect(before.nodes.map(({ address }) => address)).to.deep.equal(
      network.nodes.map(({ address }) => address),
    );
    expect(before.nodes[0].peers).to.have.members(network.nodes.slice(1).map(({ address }) => address));
    for (const { startedAt, peerLimit } of before.nodes)
      expect([startedAt > osakaTime - 3610, peerLimit]).to.deep.equal([true, 25]);

    const clients = urls.map((url) => new RecordingClient(url));
    const at = Date.now();
    const byUrl = await doctor(clients, { now: () => at + 2000 });
    if (process.env.QUORATE_RECORD) {
      const page = await (await fetch(`http://127.0.0.1:${network.nodes[0]!.ports.metrics}/metrics`)).text();
      const metrics = page
        .split("\n")
        .filter((line) => /^(# \w+ )?(ethereum_|process_start|besu_peers_peer_count)/.test(line));
      const nodes = network.nodes.map(({ name, address }, index) => ({
        name,
        address,
        answers: clients[index]!.answers,
      }));
      writeFileSync(
        RECORDING,
        `${JSON.stringify({ client: before.nodes[0].client, at, osakaTime, metrics, nodes })}\n`,
      );
    }

    expect(checksThatAre("error", byUrl), JSON.stringify(byUrl.findings)).to.deep.equal([`${urls[3]} forks`]);

    for (const name of MEMBERS) {
      const line = `doctor --network . --rpc ${name} --key-file accounts/${name}-admin.key --report ${name}.json`;
      expect((await quorate(line)).status).to.equal(0);
    }
    const reported = await quorate(`doctor East.json South.json West.json --rpc ${urls[0]} North.json`);
    expect(checksThatAre("error", reported), reported.output).to.deep.equal(["West forks", "West settings"]);

    expect((await quorate(`doctor --rpc ${urls.join(" ")} --can-spare ${urls[3]}`)).status).to.equal(0);
    writeFileSync(ownGenesis, readFileSync(path.join(out, "genesis.json")));
    const restart = await quorate("network restart . West");
    expect(restart.status, restart.output).to.equal(0);
    const after = await settled();
    expect([after.status, after.ready], after.output).to.deep.equal([0, true]);

    await quorate("network down . South");
    expect((await quorate("doctor --network . --can-spare East")).spare).to.include({ code: "WOULD_HALT" });
  });
});
