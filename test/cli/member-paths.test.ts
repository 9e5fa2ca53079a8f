import { readdirSync } from "node:fs";

import { expect } from "chai";

import { addressOfKey } from "../support/created-network";
import { memberNetwork, memberNetworkOf, stopMemberNetworks } from "../support/member-network";

type Network = Awaited<ReturnType<typeof memberNetwork>>;

const consortium = (rule: string) => [
  "version: 2",
  `rules: { validators: ${rule}, membership: ${rule}, policies: ${rule} }`,
  "validatorLimits: { commitDelay: 1, rotationDelay: 1, rotationSpacing: 1 }",
];
const NOBODY = `0x${"0".repeat(40)}`;

describe("quorate member, off the usual path", () => {
  afterEach(stopMemberNetworks);

  async function commit({ run, keys, control }: Network, calls: string, ...approvers: string[]) {
    await run(0, `proposal create --to consortium ${calls} then commit --out p.json --force`);
    for (const name of approvers) await run(0, `proposal approve p.json ${keys(name)} --yes`);
    await run(0, `proposal execute p.json ${keys("East")} --yes`);
    await control("evm_mine");
  }

  it("lets a standby change places with a validator, by its admin or else by the owner, and keeps both", async () => {
    const network = await memberNetworkOf({ North: ["main", "spare", "third"] }, consortium("ANY Admins"));
    const { run, keys } = network;
    async function seats(): Promise<string[]> {
      const { members } = (await run(0, "member list --json")).json;
      return members.find(({ name }) => name === "North").nodes.map(({ name, seat }) => `${name} ${seat}`);
    }
    await commit(network, `deactivateNode spare then deactivateNode third`, "East");
    const { error } = (await run(2, "member rotate North spare third --json")).json;
    expect(error.code).to.equal("NOT_A_VALIDATOR");

    await run(0, `member rotate North main spare ${keys("North")}`);
    expect(await seats()).to.have.members(["main standby", "spare validator", "third standby"]);

    await commit(network, `setAdmin North ${NOBODY}`, "East");
    await run(0, `member rotate North spare main ${keys("East")}`);
    expect(await seats()).to.have.members(["main validator", "spare standby", "third standby"]);
  });

  it("sets an outdated proposal aside, and its batch reads well on the page and in the history", async () => {
    const network = await memberNetwork(...consortium("MAJORITY Admins"));
    const { run, keys, at, read, restart, addressOf } = network;
    const admit = "member admit Harbour/Harbour.org.json";
    const adminOf = (name: string) => addressOfKey(at(name, "accounts/admin.key"));
    await run(0, "org create Harbour --joins-later --chain-id 1337");
    await run(1, admit);
    await run(0, "org install Harbour network");
    await restart();
    expect((await run(1, `${admit} ${keys("North")}`)).stdout).to.include(`${adminOf("East")}  East.admin`);

    await run(0, "proposal show network/members/admit-Harbour.proposal.json --html page.html");
    expect(read("page.html"))
      .to.include("<strong>Admit Harbour</strong>")
      .and.include(`Add harbour-validator1 of Harbour (${addressOf("Harbour")}) as a validator of Harbour`)
      .and.include("4 before, 5 after");

    // Another commit changes the hash that the first proposal names.
    await commit(network, `setAdmin West ${NOBODY}`, "North", "East", "South");
    const approvers = ["East", "South", "West"];
    expect((await run(0, `${admit} ${keys(...approvers)}`)).stderr).to.include(
      "no longer does what is needed",
    );
    expect(readdirSync(at("network/members")).filter((file) => file.includes(".proposal."))).to.have.length(
      2,
    );

    const { changes } = (await run(0, "history --cache cache --json")).json;
    expect(changes.map(({ added }) => added)).to.deep.equal([[addressOf("Harbour")]]);
    expect(changes[0].approvedBy).to.have.members(approvers.map(adminOf));
    const { stdout } = await run(0, "history --cache cache --html history.html");
    for (const name of approvers)
      for (const text of [stdout, read("history.html")])
        expect(text).to.include(`${name}.admin (${adminOf(name)})`);
  });

  it("pauses for header votes, and names those who have yet to vote", async () => {
    const { run, addressOf, validators } = await memberNetwork("mode: header");
    const vote = async (status: number, node: string) =>
      (await run(status, `member retire west-validator1 --yes --rpc ${node} --voter-rpc ${node} --json`))
        .json;

    expect((await vote(1, "north-validator1")).pause.needs).to.equal("votes");
    expect((await vote(1, "east-validator1")).pause.who)
      .to.include(addressOf("South"))
      .and.not.include(addressOf("East"));
    expect(await validators()).to.include(addressOf("West"));
    await vote(0, "south-validator1");
    expect(await validators()).to.not.include(addressOf("West"));
  });
});
