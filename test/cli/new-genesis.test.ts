import { existsSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { buildGenesis, createOrganisation } from "../../index";
import { scratchFolder } from "../support/cli";
import { quorateIn } from "../support/in-process";
import { someMembers } from "../support/members";

describe("what is said of a new genesis", () => {
  const members = someMembers(4);

  it("is who proposed in which round, where IBFT 2.0's timeout ends before the block is due", async () => {
    const folder = scratchFolder();
    writeFileSync(
      path.join(folder, "list.txt"),
      members.map((one) => `${one.account}, ${one.validator}\n`).join(""),
    );
    const create =
      "genesis create list.txt --out genesis.json --engine ibft2 --block-period 8 --request-timeout 2";
    const { status, stdout, stderr } = await quorateIn(folder, create);
    expect(status).to.equal(0);
    expect(JSON.parse(readFileSync(path.join(folder, "genesis.json"), "utf8"))).to.deep.equal(
      buildGenesis({ members, engine: "ibft2", blockPeriodSeconds: 8, requestTimeoutSeconds: 2 }),
    );
    expect(stderr).to.include("includes the block period of 8 s");
    // Real nodes took round 3 for every block, which among four is always the same validator's.
    const last = members.map(({ validator }) => validator).sort()[3];
    expect(stdout).to.include("4 blocks, but in round 3, and from 1 of 4 validators.");
    expect(stdout).to.include(`${last}  proposed block 1 in round 3, and 3 more`);
    expect(stdout.match(/proposed no block/g)).to.have.length(3);

    const network = await quorateIn(
      folder,
      "network create --out net --consensus ibft2 --block-period 5 --request-timeout 4",
    );
    expect([network.status, existsSync(path.join(folder, "net", "genesis.json"))]).to.deep.equal([0, true]);
    // Round 1 begins at 4 s, so its proposal is too early.
    expect(network.stdout).to.include("but in round 2, and from 4 of 4 validators.");
    expect(network.stderr).to.include("includes the block period of 5 s");
  });

  it("is what a network without a date gives up, and a way out that works", async () => {
    const folder = scratchFolder();
    const { publicFile } = await createOrganisation({
      name: "North",
      out: path.join(folder, "north"),
      validators: 2,
      host: "north.example.com",
    });
    const create = `network create ${publicFile} --out net`;
    const { stdout } = await quorateIn(folder, create);
    expect(stdout).to.include("0, so the chain can never switch cleanly");
    writeFileSync(path.join(folder, "dated.yaml"), /file with "(.*)"/.exec(stdout)![1]!);
    const dated = await quorateIn(folder, `${create} dated.yaml --new-genesis`);
    expect(dated.stdout, dated.stderr).to.include("The genesis works").and.not.include("Timestamp");
  });

  it("is judged for the release of --besu-version, which changes no file", async () => {
    const folder = scratchFolder();
    const read = (file: string) => readFileSync(path.join(folder, file), "utf8");
    writeFileSync(
      path.join(folder, "list.txt"),
      members.map((one) => `${one.account}, ${one.validator}\n`).join(""),
    );
    // Besu 25.3.0 makes no Prague block without the addresses of the system contracts.
    for (const create of ["genesis create list.txt", "network create"]) {
      const { status, stderr } = await quorateIn(folder, `${create} --out refused --besu-version 25.3.0`);
      expect([status, existsSync(path.join(folder, "refused"))]).to.deep.equal([2, false]);
      expect(stderr).to.include("depositContractAddress, which Besu 25.3.0 needs");
    }
    const { json } = await quorateIn(
      folder,
      "genesis create list.txt -o new.json --besu-version 99.1.0 --json",
    );
    expect(json.findings.map(({ code }: any) => code)).to.include("BESU_NEWER");
    expect(JSON.parse(read("new.json"))).to.deep.equal(buildGenesis({ members }));
  });
});
