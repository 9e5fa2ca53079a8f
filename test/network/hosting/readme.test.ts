import { expect } from "chai";

import { quorate } from "../../support/cli";
import { createFrom, filesIn } from "../../support/created-network";
import { nodes } from "../../support/node";

describe("a network's README", () => {
  const { launch } = nodes();

  /** Runs its simulator command, on a free port. */
  function serve(readme: string, folder: string) {
    const [, flags] = /^quorate node \. (.*)$/m.exec(readme)!;
    return launch([folder, ...flags!.replace(/ --port \d+/, "").split(" ")]);
  }

  it("has commands that serve the chain and find it healthy", async () => {
    const { out, read } = await createFrom({ consensus: "ibft2", blockPeriod: 1 });
    const readme = read("README.md");
    const { url, rpc } = await serve(readme, out);
    expect(readme).to.include((await rpc("eth_getBlockByNumber", "0x0", false)).hash);
    expect(readme).to.include("a block needs 3 of 4 validators, so 1 may be offline");

    const [, status, port] = /^quorate (status --rpc \S+:(\d+) .*)$/m.exec(readme)!;
    expect(readme).to.include(` --port ${port} `);
    expect(read("nodes/rpc1/config.toml")).to.include(`rpc-http-port = ${port}\n`);
    const report = quorate(status!.replace(/http:\S+/, url).split(" "), { cwd: out });
    expect(report.status, report.stdout + report.stderr).to.equal(0);
  });

  it("leads with network up where all hosts are local, and otherwise offers a trial", async () => {
    const commandsFor = async (hosts?: Record<string, string>) =>
      Array.from(
        (await createFrom({ validators: 1, hosts })).read("README.md").matchAll(/```sh\n(.*)/g),
        ([, line]) => line,
      );
    for (const hosts of [undefined, { a: "127.0.0.1", b: "localhost" }])
      expect((await commandsFor(hosts))[0]).to.equal("quorate network up .");
    const [first, ...rest] = await commandsFor({ b: "203.0.113.11" });
    expect(first).to.match(/^ansible-playbook/);
    expect(rest.filter((line) => line!.includes("network up"))).to.deep.equal([
      "quorate network up . --trial",
    ]);
  });

  it("offers nothing to start when every validator is somebody else's", async () => {
    const address = `0x${"ab".repeat(20)}` as const;
    const { out, read } = await createFrom({ validators: [{ name: "theirs", address }], rpcNodes: 0 });
    expect(Object.keys(filesIn(out)).filter((name) => /compose|ansible|monitoring/.test(name))).to.deep.equal(
      [],
    );
    expect(read("README.md")).not.to.match(/docker|ansible/);
    const { rpc } = await serve(read("README.md"), out);
    expect(await rpc("qbft_getValidatorsByBlockNumber", "latest")).to.deep.equal([address]);
  });
});
