import { expect } from "chai";

import { guard, headerVote } from "../../../live/write/guard";
import { localSigner } from "../../../live/write/signer";
import { Writer } from "../../../live/write/writer";
import { deployment } from "../../support/allowlist";
import { guardedNetwork, withApis, WITH_SHANGHAI, WITHOUT_SHANGHAI } from "../../support/guarded-network";
import { quorateIn } from "../../support/in-process";
import { ALLOWLIST_ADDRESS, ORGS, startChain, stopChains } from "../../support/running-chain";
import { stopSimulatedNetworks } from "../../support/simulated-network";
import { rejectionOf } from "../../support/simulator";

const codesOf = ({ findings }: any) => findings.map(({ code }: any) => code);
const refusalOf = async (work: Promise<unknown>) => (await rejectionOf(work)).code;
const YES = { assumeYes: true };
const DRY = { dryRun: true };

describe("the guard, among nodes that differ", () => {
  afterEach(stopSimulatedNetworks);
  afterEach(stopChains);

  describe("counts a new validator as online", () => {
    it("if every node's peer count shows its links, and then sees it propose", async () => {
      const network = await guardedNetwork(4);
      const line = "allowlist activate Spare --network . --key-file accounts/West-admin.key";
      const { status, json, output } = await network.quorate(line);
      expect([status, json.rehearsal?.risk], output).to.deep.equal([0, "none"]);
      // The metrics leave out the newest block, which may be the one that ended the wait.
      await network.mine(1);
      const metrics = await network.rpc("North", "qbft_getSignerMetrics", "0x0", "pending");
      const own = metrics.find(({ address }: any) => address === network.addressOf("Spare"));
      expect(Number(own.proposedBlockCount)).to.be.above(0);
    });

    it("not if its only peer is the RPC node, whatever the operator vouches for", async () => {
      const network = await guardedNetwork(4, {
        all: withApis("ADMIN"),
        nodes: { Spare: { peers: ["Gateway"] } },
      });
      const candidates = [network.urlOf("Spare")];
      const { code, assessment } = await rejectionOf(network.change("West", "Spare", { candidates }));
      expect([code, assessment.set.margin]).to.deep.equal(["CONFIRMATION_NEEDED", 0]);
      expect(assessment.reason).to.include("reaches no other validator");
      await network.stop("North");
      await network.mine(8);
      const vouched = { candidates, assumeOnline: true, ...YES };
      expect(await refusalOf(network.change("West", "Spare", vouched))).to.equal("WOULD_HALT");
      await network.change("West", "Spare", { ...vouched, allowHalt: true });
      expect(await network.isLive()).to.equal(false);
    });

    it("not if it lacks a fork, and a yes does not stake the chain on it", async () => {
      const network = await guardedNetwork(4, {
        all: { ...withApis("ADMIN"), ...WITH_SHANGHAI },
        nodes: { Spare: WITHOUT_SHANGHAI, Other: { config: { cancunTime: 5_000_000_000 } } },
      });
      await network.stop("North");
      await network.mine(8);
      for (const name of ["Spare", "Other"]) {
        const options = { candidates: [network.urlOf(name)], ...YES };
        const { code, assessment } = await rejectionOf(network.change("West", name, options));
        expect([code, codesOf(assessment).includes("CANDIDATE_NOT_READY")]).to.deep.equal([
          "WOULD_HALT",
          true,
        ]);
        expect(assessment.reason).to.match(/fork|Shanghai|Cancun/);
      }
    });

    it("not if its file in the folder has a transition that the others lack", async () => {
      const transitions = {
        qbft: [{ block: 900, validatorselectionmode: "blockheader", validators: [ORGS[0]!.validator] }],
      };
      const network = await guardedNetwork(4, { nodes: { Spare: { config: { transitions } } } });
      const { json } = await network.quorate("allowlist activate Spare --network . --dry-run --from West");
      expect(json.rehearsal.risk).to.equal("no-margin");
      expect(json.rehearsal.reason).to.include("config.transitions.qbft");
    });

    it("not if its one link is to the validator that it replaces", async () => {
      const network = await guardedNetwork(4, {
        all: withApis("ADMIN"),
        nodes: { Spare: { peers: ["West"] } },
      });
      const options = { nodes: network.everyNode(), ...DRY };
      expect((await network.change("West", "Spare", options)).rehearsal.set).to.include({ margin: 0 });
      expect((await network.change("East", "Spare", options)).rehearsal.set).to.include({ margin: 1 });
    });

    it("on the operator's word if its links cannot be shown, and otherwise asks, even with room to spare", async () => {
      const network = await guardedNetwork(7);
      const options = { candidates: [network.urlOf("Spare")] };
      const { code, assessment } = await rejectionOf(network.change("West", "Spare", options));
      expect([code, assessment.risk, assessment.set.margin]).to.deep.equal([
        "CONFIRMATION_NEEDED",
        "doubt",
        1,
      ]);
      const { rehearsal } = await network.change("West", "Spare", { ...options, assumeOnline: true });
      expect([rehearsal.risk, rehearsal.set!.margin]).to.deep.equal(["none", 2]);
    });
  });

  describe("does not count on a sitting validator", () => {
    it("that has stopped since it last signed", async () => {
      const network = await guardedNetwork(4);
      await network.stop("North", "Spare");
      const options = { nodes: network.everyNode(), assumeOnline: true, ...YES };
      expect(await refusalOf(network.change("West", "Spare", options))).to.equal("WOULD_HALT");
    });

    it("that lacks a fork, unless the change is what replaces it", async () => {
      const network = await guardedNetwork(4, { all: WITH_SHANGHAI, nodes: { North: WITHOUT_SHANGHAI } });
      const nodes = network.everyNode();
      const { code, assessment } = await rejectionOf(network.change("West", undefined, { nodes }));
      expect([code, assessment.set.margin], assessment.reason).to.deep.equal(["CONFIRMATION_NEEDED", 0]);
      expect(codesOf(assessment)).to.include("FORKS_DIFFER");
      expect((await network.change("North", "Spare", { nodes })).rehearsal.risk).to.equal("none");
    });

    it("whose links go through the one that leaves", async () => {
      const leaf = { peers: ["North", "Gateway"] };
      for (const apis of [withApis(), withApis("ADMIN")]) {
        const network = await guardedNetwork(4, {
          all: apis,
          nodes: { East: leaf, South: leaf, West: leaf },
        });
        const options = { nodes: network.everyNode(), ...YES };
        expect(await refusalOf(network.change("North", undefined, options))).to.equal("WOULD_HALT");
      }
    });

    it("but does on those that cannot be asked, if the peer counts show that all are up", async () => {
      const network = await guardedNetwork(7);
      const nodes = network
        .everyNode()
        .map((one) => (one.name === "North" ? one : { ...one, node: undefined }));
      const marginNow = async () =>
        (await network.change("West", undefined, { nodes, ...DRY })).rehearsal.set!.margin;
      expect(await marginNow()).to.equal(2);
      await network.stop("Hill");
      expect(await marginNow()).to.equal(1);
    });
  });

  describe("takes in what is under way", () => {
    for (const [name, apis] of [
      ["a pool that is listed", withApis("TXPOOL")],
      ["a pool that only the ETH API shows", withApis()],
    ] as const) {
      it(name, async () => {
        const network = await guardedNetwork(7, { all: apis });
        await network.stop("Spare", "Other", "Third");
        await network.sendRaw("North", network.callFor("Spare"));
        expect((await network.change("South", "Third", DRY)).rehearsal.risk).to.equal("no-margin");
        await network.sendRaw("East", network.callFor("Other"));
        const { code, assessment } = await rejectionOf(network.change("South", "Third", YES));
        expect([code, codesOf(assessment).includes("CHANGE_WAITING")]).to.deep.equal(["WOULD_HALT", true]);
      });
    }

    it("a transaction that an older Besu does not show, as if it took its sender's validator out", async () => {
      const chain = await startChain();
      await chain.control("evm_setIntervalMining", 0);
      const writerOf = (org: number, options: object) =>
        new Writer(chain.url, { sender: localSigner(ORGS[org]!.key), ...options });
      const leave = { to: ALLOWLIST_ADDRESS, data: "0x51b42b00", description: "deactivate()" } as const;
      await rejectionOf(
        writerOf(0, { waitSeconds: 0 }).send({ to: ORGS[5]!.account, data: "0x", description: "" }),
      );
      expect((await writerOf(1, DRY).send(leave)).rehearsal.set).to.include({ margin: 1 });
      chain.served.hidden = /BySenderAndNonce/;
      const { rehearsal } = await writerOf(1, DRY).send(leave);
      expect([rehearsal.set!.margin, codesOf(rehearsal).includes("POOL_NOT_CHECKED")]).to.deep.equal([
        0,
        true,
      ]);
    });

    it("a header vote that a majority of nodes hold", async () => {
      const network = await guardedNetwork(4, { mode: "header" });
      await network.stop("Spare", "Other");
      const judge = () =>
        guard(network.urlOf("North"), headerVote(network.addressOf("West"), false), {
          nodes: network.everyNode(),
          ...DRY,
        });
      const propose = (name: string) =>
        network.rpc(name, "qbft_proposeValidatorVote", network.addressOf("Spare"), true);
      await Promise.all(["North", "East"].map(propose));
      expect((await judge()).risk).to.equal("none");
      await propose("South");
      expect((await judge()).risk).to.equal("no-margin");
    });

    it("whatever happens while the transaction is being signed", async () => {
      const network = await guardedNetwork(4);
      await network.stop("Spare", "Other");
      const key = localSigner(network.accountKeyOf("West-admin"));
      const whileSigning = (event: () => Promise<unknown>) => {
        const signTransaction = (transaction: any) => event().then(() => key.signTransaction(transaction));
        return network.change("West", "Spare", {
          sender: { ...key, address: key.address, signTransaction },
          ...YES,
        });
      };
      const outage = () => network.stop("North").then(() => network.mine(4));
      expect(await refusalOf(whileSigning(outage))).to.equal("WOULD_HALT");
      await network.start("North");
      await network.mine(8);
      const rival = () => network.sendRaw("East", network.callFor("Other"));
      expect(await refusalOf(whileSigning(rival))).to.equal("WOULD_HALT");
      await network.mine(8);
    });
  });

  describe("after a change", () => {
    const activate = (network: any, flags: string) =>
      network.quorate(
        `allowlist activate ${network.addressOf("Spare")} --rpc ${network.urlOf("Gateway")} --key-file accounts/West-admin.key ${flags}`,
      );

    it("exits with 1 if the new validator never proposes", async () => {
      const network = await guardedNetwork(4, { nodes: { Spare: { peers: ["Gateway"] } } });
      const { status, json } = await activate(network, "--assume-online");
      expect([status, json.error.code]).to.deep.equal([1, "VALIDATOR_SILENT"]);
      expect(json.error.problem).to.match(/sent as 0x[0-9a-f]{64}/);
    });

    it("exits with 1 and the way out if no block follows", async () => {
      const network = await guardedNetwork(4);
      await network.stop("North", "Spare");
      const { status, json } = await activate(network, "--assume-online --yes --wait 2");
      expect([status, json.error.code]).to.deep.equal([1, "CHAIN_NOT_ADVANCING"]);
      expect(json.error.fix).to.include("quorate recover");
    });

    it("does the same for a header vote, whose proposals are discarded first", async () => {
      const network = await guardedNetwork(4, { mode: "header" });
      await network.stop("Spare");
      const { status, json } = await network.quorate("vote add Spare --network . --yes");
      expect([status, json.error.code]).to.deep.equal([1, "VALIDATOR_SILENT"]);
      expect(await network.rpc("North", "qbft_getPendingVotes")).to.deep.equal({});
    });
  });

  describe("refuses a contract that is not in charge", () => {
    it("once the chain has left it, unless the genesis schedules its return", async () => {
      const network = await guardedNetwork(4);
      const run = (line: string) => quorateIn(network.folder, line);
      await run("genesis transition genesis.json --block 12 --mode header");
      await network.restart(network.names);
      await network.mine(8);
      for (const genesis of [undefined, network.genesisFile()]) {
        const options = { genesis, assumeOnline: true, ...YES };
        expect(await refusalOf(network.change("West", "Spare", options))).to.equal("CONTRACT_MISMATCH");
      }
      await run("genesis transition genesis.json --block 5000 --mode contract --out next.json");
      const { status } = await network.change("West", "Spare", { genesis: `${network.folder}/next.json` });
      expect(status).to.equal("confirmed");
    });

    it("and asks about one that has never been", async () => {
      const chain = await startChain({ mode: "header" });
      const [{ key, account, validator }, next] = ORGS as any[];
      const writer = (options: object) => new Writer(chain.url, { sender: localSigner(key), ...options });
      const data = deployment([account], [validator]).data as any;
      const { contractAddress } = await writer({}).send({ data, description: "a list" });
      const write = {
        to: contractAddress,
        data: `0x1c5a9d9c${next.validator.slice(2).padStart(64, "0")}`,
        description: "activate",
      } as const;
      expect(await refusalOf(writer({}).send(write))).to.equal("CONFIRMATION_NEEDED");
      expect((await writer({}).send({ ...write, isAheadOfSwitch: true })).status).to.equal("confirmed");
    });
  });
});
