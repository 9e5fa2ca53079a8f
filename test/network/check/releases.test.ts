import { expect } from "chai";

import { checkNetwork, isUnread } from "../../../network/check/check";
import { releaseOfImage } from "../../../network/read/container";
import { ownVector } from "../../support/vectors";
import { Folder, generated, genesisText } from "./folders";

const LOCAL = "note QUORUM_ON_ONE_HOST";
const FREE = { londonBlock: 0, zeroBaseFee: true };
const LONDON = { fork: "london" } as const;

/** One service for each image, named after its place. */
function composed(images: string[], flags: string[] = [], config: object = FREE): Folder {
  const services = images.map((image, index) => {
    const command = JSON.stringify(["--genesis-file=/cfg/genesis.json", "--min-gas-price=0", ...flags]);
    return `  node${index}:\n    image: ${image}\n    volumes: ["./:/cfg"]\n    command: ${command}\n`;
  });
  return new Folder({
    "genesis.json": genesisText(config),
    "compose.yaml": `services:\n${services.join("")}`,
  });
}

async function found(folder: Folder, pattern: RegExp, besuVersion?: string) {
  const { findings } = await checkNetwork(folder.root, { environment: {}, besuVersion });
  return findings.filter(({ code }) => pattern.test(code));
}
const kinds = (findings: { severity: string; code: string }[]) =>
  findings.map(({ severity, code }) => `${severity} ${code}`);

describe("checking a network's releases", () => {
  it("takes the release from the tag of any image that runs Besu", () => {
    for (const [image, release] of Object.entries({
      "hyperledger/besu:25.12.0@sha256:ab": "25.12.0",
      "hyperledger/besu:1.5.5": "1.5.5",
      "hyperledger/besu:24.1-openjdk-17": "24.1.0",
      "example/consortium-besu:23.4.1": "23.4.1",
      "registry.example:5000/ledger/node:v2-besu-24.12.2-amd64": "24.12.2",
      "hyperledger/besu:latest": undefined,
      "registry.example:5000/besu": undefined,
      "example/besu:1.2.0": undefined,
      "example/node:2024.1.3": undefined,
      "ubuntu:22.04": undefined,
      "eclipse-temurin:21.0.2": undefined,
    }))
      expect(releaseOfImage({ image }), image).to.equal(release);
    expect(releaseOfImage({ image: "node:22.1.0", build: { isFollowed: true } })).to.equal(undefined);
  });

  it("only warns of an option that a rebuilt image still has", async () => {
    const folder = composed(["example/consortium-besu:23.4.1"], ["--host-whitelist=localhost"]);
    expect(kinds(await found(folder, /^OPTION/))).to.deep.equal(["warning OPTION_REMOVED"]);
  });

  it("judges the other nodes by the release that it is given", async () => {
    const config =
      'genesis-file="genesis.json"\nmin-gas-price=0\npermissions-nodes-contract-enabled=true\ndiscovery-mode="V4"\n';
    const folder = new Folder({ "genesis.json": genesisText(), "config.toml": config });
    expect(kinds(await found(folder, /^OPTION/))).to.deep.equal(["error OPTION_REMOVED"]);
    expect(kinds(await found(folder, /^OPTION/, "24.12.2"))).to.deep.equal([
      "error OPTION_UNKNOWN",
      "warning OPTION_REMOVED",
    ]);
    expect(kinds(await found(folder, /^BESU/, "27.1"))).to.deep.equal(["note BESU_NEWER"]);
    const tagged = composed(["hyperledger/besu:26.10.2"]);
    expect(kinds(await found(tagged, /^BESU/, "24.12.2"))).to.deep.equal(["note BESU_VERSION_UNUSED"]);
  });

  it("refuses exactly the option names that a real 26.8.0 refused", async () => {
    const { accepted, refused } = ownVector("../recordings/besu/options.json");
    const names: string[] = [...accepted, ...refused];
    const folder = new Folder({ "config.toml": names.map((name) => `${name} = "1"\n`).join("") });
    const { findings } = await checkNetwork(folder.path("config.toml"), { besuVersion: "26.8.0" });
    const errors = findings.filter(
      ({ severity, code }) => severity === "error" && /^OPTION_(UNKNOWN|REMOVED)/.test(code),
    );
    expect(errors.map(({ line }) => names[line! - 1])).to.have.members(refused);
  });

  it("warns of the releases that mine nothing for an unfunded sender, unless an option avoids it", async () => {
    const warnings = async (release: string, ...flags: string[]) =>
      (await found(composed([`hyperledger/besu:${release}`], flags), /^BESU/)).filter(
        ({ severity }) => severity === "warning",
      );
    const [warning] = await warnings("26.6.1");
    expect(warning?.message).to.include("never mined").and.include("tx-pool-enable-balance-check=false");
    for (const release of ["26.4.0", "26.7.0"]) expect(await warnings(release), release).to.have.length(1);
    for (const release of ["26.2.0", "26.7.1"]) expect(await warnings(release), release).to.have.length(0);
    for (const flag of [
      "--tx-pool-enable-balance-check=false",
      "--tx-pool=sequenced",
      "--profile=ENTERPRISE",
    ])
      expect(await warnings("26.6.1", flag), flag).to.have.length(0);
  });

  it("notes a release that any peer can halt", async () => {
    const findings = await found(composed(["hyperledger/besu:26.8.1"]), /^BESU/);
    expect(kinds(findings)).to.deep.equal(["note BESU_DEFECT"]);
    expect(findings[0]!.message).to.include("any peer can halt the chain");
  });

  it("warns of validators that cannot decode each other's round changes", async () => {
    const folder = await generated(LONDON);
    for (let count = 0; count < 2; count++) folder.replace("compose.yaml", /besu:26\S*/, "besu:25.12.0");
    const [mixed, ...rest] = await found(folder, /^BESU_MIXED/);
    expect([mixed?.severity, mixed?.nodes, rest]).to.deep.equal([
      "warning",
      ["validator3", "validator4"],
      [],
    ]);
    for (const name of mixed!.nodes)
      folder.append(`nodes/${name}/config.toml`, "Xbft-legacy-protocol-encoding = true");
    expect(kinds(await found(folder, /^BESU_MIXED/))).to.deep.equal(["note BESU_MIXED"]);
  });

  it("finds releases that read one genesis differently", async () => {
    const mixed = async (old: string, config: object) =>
      kinds(
        await found(
          composed([`hyperledger/besu:${old}`, "hyperledger/besu:26.10.2"], [], config),
          /^BESU_MIXED/,
        ),
      );
    expect(await mixed("26.7.1", { ...FREE, qbft: { pertxgaslimit: 9_000_000 } })).to.include(
      "warning BESU_MIXED",
    );
    expect(await mixed("26.7.1", FREE)).to.deep.equal(["note BESU_MIXED"]);
    expect(await mixed("22.10.3", { ...FREE, shanghaiTime: 0 })).to.include("error BESU_MIXED");
  });
});

describe("checking a network's gas", () => {
  const setTarget = (folder: Folder, name: string, line: string) =>
    folder.replace(`nodes/${name}/config.toml`, /target-gas-limit = 100000000/, line);

  it("finds a target that drags the limit below what getValidators() needs", async () => {
    const folder = setTarget(await generated(LONDON), "validator1", "target-gas-limit = 25000");
    expect(await folder.kinds()).to.have.members(["warning GAS_DIFFERS", "warning GAS_LIMIT_TOO_LOW", LOCAL]);
    for (const number of [2, 3, 4]) setTarget(folder, `validator${number}`, "");
    const [finding] = await found(folder, /^GAS_LIMIT/);
    expect(finding).to.deep.include({ severity: "error", nodes: ["validator1"] });
    // 33,000 blocks of 2 s are 18 hours.
    expect(finding!.message).to.include("the chain halts after about 33000 blocks");
  });

  it("only says that targets differ while the lowest is enough", async () => {
    const folder = setTarget(await generated(LONDON), "validator1", "target-gas-limit = 5000000");
    expect(await folder.kinds()).to.have.members(["warning GAS_DIFFERS", LOCAL]);
  });

  it("finds an rpc-gas-cap that getValidators() does not fit in", async () => {
    const folder = await generated(LONDON);
    folder
      .append("nodes/rpc1/config.toml", "rpc-gas-cap = 25000")
      .append("nodes/validator1/config.toml", "rpc-gas-cap = 0");
    expect((await found(folder, /^GAS/)).map(({ code, nodes }) => [code, ...nodes])).to.deep.equal([
      ["GAS_LIMIT_TOO_LOW", "rpc1"],
    ]);
  });

  it("finds that nobody can pay, where only the nodes put a price on gas", async () => {
    const folder = composed(["hyperledger/besu:26.10.2"], [], {});
    expect(await found(folder, /FUNDS/)).to.have.length(0);
    folder.replace("compose.yaml", "min-gas-price=0", "min-gas-price=5");
    expect(kinds(await found(folder, /FUNDS/))).to.deep.equal(["warning NO_FUNDS"]);
  });
});

describe("checking a network that is made as it starts", () => {
  it("is not clean if nothing could be read", async () => {
    const report = await new Folder({
      "compose.yaml": "services:\n  node:\n    build: .\n",
      Dockerfile: 'FROM eclipse-temurin:21-jre\nCOPY entry.sh /entry.sh\nENTRYPOINT ["/entry.sh"]\n',
      "entry.sh":
        "#!/bin/sh\n/srv/fetch-settings ./config\nexec /srv/besu/bin/besu --config-file=./config/config.toml\n",
    }).check();
    expect(kinds([...report.findings])).to.deep.equal([
      "warning NODE_NOT_FOLLOWED",
      "note NODE_NOT_FOLLOWED",
    ]);
    expect(report.findings[1]!.message).to.include("./config/config.toml");
    expect(isUnread(report)).to.equal(true);
  });

  it("compares only the nodes that have their genesis in one volume", async () => {
    const compose = (volumes: string[]) => {
      const services = volumes.map(
        (volume, index) => `  maker${index}:
    image: example/chain-maker
    volumes: ["${volume}:/var/besu"]
  node${index}:
    image: hyperledger/besu:25.8.0
    volumes: ["${volume}:/var/besu"]
    command: ["--genesis-file=/var/besu/genesis.json", "--data-path=/var/besu/${index}", "--min-gas-price=${index}"]
`,
      );
      return new Folder({ "compose.yaml": `services:\n${services.join("")}volumes:\n  one:\n  two:\n` });
    };
    const apart = await compose(["one", "two"]).check();
    expect(kinds([...apart.findings])).to.deep.equal(["note NODE_NOT_FOLLOWED"]);
    expect(apart.findings[0]!.message).to.include("No genesis could be read");
    expect(isUnread(apart)).to.equal(false);
    expect(await compose(["one", "one"]).kinds()).to.include("warning GAS_DIFFERS");
  });
});
