/** Networks in the layouts that tutorials, generators and people leave. */
import { expect } from "chai";

import {
  appending,
  enode,
  type Fault,
  Folder,
  FOUR,
  genesisText,
  itFinds,
  KEYS,
  perNode,
  replacing,
} from "./folders";

const ONE_HOST = "warning QUORUM_ON_ONE_HOST";
const keyOf = (index: number) => KEYS[index]!.privateKey;

const generatorOutput = () =>
  new Folder({
    "networkFiles/genesis.json": genesisText(),
    ...perNode((index) => ({
      [`networkFiles/keys/${KEYS[index]!.address}/key.priv`]: keyOf(index),
      [`networkFiles/keys/${KEYS[index]!.address}/key.pub`]: `0x${KEYS[index]!.id}`,
    })),
  });

const bareFolders = () =>
  new Folder({
    "genesis.json": genesisText(),
    ...perNode((index) => ({ [`Node-${index}/data/key`]: keyOf(index) })),
  });

function scripts() {
  const folder = bareFolders().write(
    "start.sh",
    `#!/bin/bash\nset -e\ncd "$(dirname "$0")"\nBOOT=${enode(0, "127.0.0.1:30300")}\n`,
  );
  for (const index of FOUR) {
    const flags = `--p2p-port=3030${index} \\\n  --rpc-http-enabled --rpc-http-port 855${index} --bootnodes="$BOOT"`;
    folder.append(
      "start.sh",
      `nohup besu --data-path=Node-${index}/data --genesis-file=genesis.json ${flags} > ${index}.log 2>&1 &`,
    );
  }
  return folder;
}

function compose() {
  const service = (index: number) => `
  node${index}:
    <<: *besu
    command: >
      --config-file=/config/config.toml
      --p2p-host=172.30.0.1${index}
    volumes:
      - ./config:/config:ro
      - ./node${index}:/var/lib/besu
    ports: ["127.0.0.1:855${index}:8545", 30303]
    networks:
      chain: { ipv4_address: 172.30.0.1${index} }`;
  return new Folder({
    ".env": `TAG=latest # or a release\nBOOT="${enode(0, "172.30.0.10:30303")}"\n`,
    "docker-compose.yml": `x-besu: &besu
  image: hyperledger/besu:\${TAG}
  environment:
    - BESU_BOOTNODES=\${BOOT}
    - BESU_OPTS=-Xmx1g
services:${FOUR.map(service).join("")}
  explorer:
    image: nginx
    ports: ["8080:80"]
networks:
  chain:
    ipam: { config: [{ subnet: 172.30.0.0/24 }] }
`,
    "config/genesis.json": genesisText({ londonBlock: 0, zeroBaseFee: true }),
    "config/config.toml": `data-path="/var/lib/besu"\ngenesis-file="/config/genesis.json"\nmin-gas-price=0\n[rpc]\nrpc-http-enabled=true\n`,
    ...perNode((index) => ({ [`node${index}/key`]: keyOf(index) })),
  });
}

const machines = (addressOf = (index: number) => `10.1.0.${index + 1}`) =>
  new Folder({
    "genesis.json": genesisText(),
    ...perNode((index) => ({
      [`org${index >> 1}-val${index}/data/key`]: keyOf(index),
      [`org${index >> 1}-val${index}/data/static-nodes.json`]: JSON.stringify(
        FOUR.map((peer) => enode(peer, `${addressOf(peer)}:3030${peer}`)),
      ),
      [`org${index >> 1}-val${index}/config.toml`]: `data-path="/srv/besu/data"\ngenesis-file="/etc/besu/genesis.json"\np2p-host="${addressOf(index)}"\np2p-port="3030${index}"\n`,
    })),
  });

describe("checking other people's networks", () => {
  describe("the output of generate-blockchain-config", () => {
    it("is sound", async () => expect(await generatorOutput().kinds()).to.deep.equal(["note NODES_NONE"]));
    it("is found under the names that it was given", async () => {
      const folder = generatorOutput().move("networkFiles/genesis.json", "networkFiles/chain.json");
      const home = `networkFiles/keys/${KEYS[0]!.address}`;
      folder.move(`${home}/key.priv`, `${home}/secret`).chmod(`${home}/secret`, 0o644);
      expect(await folder.kinds("networkFiles")).to.deep.equal(["warning KEY_READABLE", "note NODES_NONE"]);
    });
    const key = `networkFiles/keys/${KEYS[1]!.address}/key.priv`;
    itFinds(
      [
        [
          "a key of another run",
          (folder) => (folder.write(key, keyOf(5)), `${key}:1`),
          "error NODE_KEY_NOT_VALIDATOR",
          ["NODE_KEY_MISMATCH"],
        ],
      ],
      generatorOutput,
    );
  });

  it("finds what quorum-genesis-tool leaves to be filled in", async () => {
    const folder = new Folder({
      "besu/genesis.json": genesisText(),
      "besu/static-nodes.json": JSON.stringify([enode(0, "<HOST>:30303")], null, 2),
      "besu/config.toml":
        'data-path="/data"\ngenesis-file="/data/genesis.json"\np2p-host="<REPLACE_ME>"\nhost-whitelist=["*"]\n',
      "goQuorum/genesis.json": "{}",
      "member0/nodekey": keyOf(4).slice(2),
      ...perNode((index) => ({
        [`validator${index}/nodekey`]: keyOf(index).slice(2),
        [`validator${index}/address`]: KEYS[index]!.address.slice(2),
      })),
    });
    expect(await folder.findings()).to.deep.equal([
      "error PLACEHOLDER besu/config.toml:3",
      "error OPTION_REMOVED besu/config.toml:4",
      "error PLACEHOLDER besu/static-nodes.json:2",
    ]);
  });

  describe("a tutorial's data folders", () => {
    it("are sound, and named after their nodes", async () => {
      const { nodes } = await bareFolders().check();
      expect(nodes.map(({ name, address }) => [name, address])).to.deep.equal(
        FOUR.map((index) => [`Node-${index}`, KEYS[index]!.address]),
      );
      expect(await bareFolders().kinds()).to.deep.equal([ONE_HOST]);
    });

    it("may share one configuration file", async () => {
      const folder = bareFolders().write("config.toml", 'data-path="data"\ngenesis-file="../genesis.json"\n');
      expect(await folder.kinds()).to.deep.equal([ONE_HOST]);
    });

    itFinds(
      [
        [
          "key.priv as it was generated",
          (folder) => (folder.move("Node-1/data/key", "Node-1/data/key.priv"), "Node-1/data/key.priv"),
          "error NODE_KEY_MISPLACED",
        ],
        [
          "a public key in the key's place",
          (folder) => (folder.write("Node-1/data/key", KEYS[1]!.id), "Node-1/data/key:1"),
          "error NODE_KEY_INVALID",
          ["VALIDATOR_WITHOUT_NODE"],
        ],
        [
          "a key that Besu made up",
          (folder) => (folder.write("Node-1/data/key", keyOf(5)), "Node-1/data/key:1"),
          "error NODE_KEY_NOT_VALIDATOR",
        ],
        [
          "a key that may have been voted in",
          (folder) => (
            folder.write("Node-1/data/key", keyOf(5)).write("Node-1/data/database/LOG", ""),
            "Node-1/data/key:1"
          ),
          "warning NODE_KEY_NOT_VALIDATOR",
        ],
        [
          "a copy of the genesis that has drifted",
          (folder) => (
            folder.write("Node-1/genesis.json", genesisText({ londonBlock: 9 })),
            "Node-1/genesis.json"
          ),
          "error GENESIS_DIFFERS",
        ],
      ],
      bareFolders,
    );
  });

  describe("a start script", () => {
    it("is sound on one machine", async () =>
      expect(await scripts().kinds()).to.deep.equal([ONE_HOST, "note HOST_LOOPBACK"]));

    it("is not blamed for what only running it would tell", async () => {
      const loop =
        "for i in 0 1 2 3; do\n  besu --data-path=Node-$i/data --genesis-file=genesis.json --p2p-port=$((30300 + i)) $EXTRA &\ndone\n";
      expect(await bareFolders().write("start.sh", loop).kinds()).to.deep.equal([ONE_HOST]);
    });

    itFinds(
      [
        ["a clash of ports", replacing("start.sh", "8552", "8551"), "error PORT_CLASH"],
        [
          "a tutorial's placeholder",
          replacing("start.sh", '--bootnodes="$BOOT" > 3', "--bootnodes=<Node-1 Enode URL> > 3"),
          "error PLACEHOLDER",
        ],
        [
          "a flag given twice",
          replacing("start.sh", "--p2p-port=30302", "--p2p-port=30302 --p2p-port=1"),
          "error OPTION_REPEATED",
        ],
        ["a port that is none", replacing("start.sh", "8552", "85520"), "error OPTION_VALUE"],
        [
          "a node without peers",
          replacing("start.sh", '--bootnodes="$BOOT" > 3', "> 3", "Node-3"),
          "warning PEERS_NONE",
        ],
        [
          "a data folder used twice",
          replacing("start.sh", "Node-3/data", "Node-2/data"),
          "error DATA_PATH_SHARED",
          ["NODE_KEY_SHARED"],
        ],
      ],
      scripts,
    );
  });

  describe("a Compose file", () => {
    const file = "docker-compose.yml";
    const config = "config/config.toml";
    const sound = () =>
      compose().replace(file, "  environment:", `  user: "${process.getuid?.()}"\n  environment:`);
    it("is sound, as a folder and alone", async () => {
      expect(await sound().kinds()).to.deep.equal([ONE_HOST]);
      expect(await sound().kinds(file)).to.deep.equal([ONE_HOST]);
    });

    it("is judged by the release of its image", async () => {
      const folder = sound().append(config, "miner-enabled=false");
      const removals = async (TAG: string) =>
        (await folder.findings("", { TAG })).filter((each) => each.includes("OPTION"));
      expect(await removals("25.11.0")).to.deep.equal([`warning OPTION_REMOVED ${config}:6`]);
      expect(await removals("25.12.0")).to.deep.equal([`error OPTION_REMOVED ${config}:6`]);
    });

    it("may leave commands to a shell, and files to its start script", async () => {
      const start =
        "cp /config/qbft.json /tmp/genesis.json && exec besu --config-file=/config/config.toml --genesis-file=/tmp/genesis.json --p2p-host=$$(hostname -i)";
      const folder = sound()
        .move("config/genesis.json", "config/qbft.json")
        .replace(file, /command: >\n.*\n.*/g, `entrypoint: [sh, -c, "${start}"]`);
      expect(await folder.kinds()).to.deep.equal([ONE_HOST]);
      expect((await folder.check()).validators).to.have.lengthOf(4);
    });

    it("may be one member's part of a larger network", async () => {
      const folder = sound()
        .replace(file, /\n {2}node[012]:(\n {4}.*)+/g, "")
        .replace(".env", "172.30.0.10", "10.5.0.1");
      for (const index of [0, 1, 2]) folder.remove(`node${index}`);
      expect(await folder.kinds()).to.deep.equal(["note VALIDATOR_WITHOUT_NODE"]);
    });

    const host = "--p2p-host=172.30.0.12";
    itFinds(
      [
        [
          "a bootnode on loopback",
          replacing(file, "${BOOT}", enode(0, "127.0.0.1:30303")),
          "error HOST_LOOPBACK",
        ],
        [
          "a bootnode by its service's name",
          replacing(file, "${BOOT}", enode(0, "node0:30303")),
          "error ENODE_NEEDS_DNS",
        ],
        [
          "a bootnode from a command",
          replacing(file, "${BOOT}", "enode://$(cat /config/key.pub)@172.30.0.10:30303"),
          "error SHELL_NOT_EXPANDED",
        ],
        [
          "a command among the flags",
          replacing(file, host, "--p2p-host=$(hostname -i)"),
          "error SHELL_NOT_EXPANDED",
        ],
        [
          "one that only the image's script expands",
          replacing(file, host, "--p2p-host=$$(hostname -i)"),
          "warning SHELL_NOT_EXPANDED",
        ],
        [
          "a command in backticks",
          replacing(file, host, "--p2p-host=`hostname -i`"),
          "warning SHELL_NOT_EXPANDED",
        ],
        [
          "a second command",
          replacing(file, host, "--rpc-http-api=ETH && tail -f log"),
          "warning SHELL_NOT_EXPANDED",
        ],
        [
          "a form that only a shell has",
          replacing(file, host, "--identity=${TAG%.*}"),
          "error SHELL_NOT_EXPANDED",
        ],
        ["a placeholder in capitals", replacing(file, host, "--p2p-host=NODE2_IP"), "error PLACEHOLDER"],
        ["an unknown flag", replacing(file, host, "--rpc-enabled"), "error OPTION_UNKNOWN"],
        ["a plugin's flag", replacing(file, host, "--plugin-kafka-enabled"), "warning OPTION_UNKNOWN"],
        [
          "a misspelt variable",
          replacing(file, "BESU_OPTS=-Xmx1g", "BESU_MIN_GAS_PRISE=0"),
          "warning OPTION_UNKNOWN",
        ],
        ["a list as text", appending(config, 'rpc-http-api="ETH,NET"'), "error OPTION_TYPE"],
        ["an API in lower case", appending(config, 'rpc-http-api=["eth"]'), "error OPTION_VALUE"],
        [
          "a loopback that the image overrides",
          appending(config, 'rpc-http-host="127.0.0.1"'),
          "warning OPTION_OVERRIDDEN",
        ],
        [
          "a price on a free chain",
          replacing(config, "min-gas-price=0", "min-gas-price=5"),
          "warning GAS_AGAINST_GENESIS",
        ],
        ["one node with a price", replacing(file, host, "--min-gas-price=1000"), "warning GAS_DIFFERS"],
        ["a debug API", appending(config, 'rpc-http-api=["DEBUG"]'), "warning API_EXPOSED"],
        [
          "a key beside the data folder",
          (folder) => (folder.move("node2/key", "node2/keys/key"), "node2/keys/key"),
          "error NODE_KEY_MISPLACED",
        ],
        [
          "a key that is not mounted",
          (folder) => (folder.replace(file, /.*\.\/node2:.*\n/, ""), "node2/key"),
          "error NODE_KEY_MISPLACED",
        ],
        [
          "a key that its user cannot read",
          (folder) => (folder.replace(file, /user: .*/, 'user: "54321"'), "node0/key"),
          "warning KEY_CLOSED_TO_CONTAINER",
        ],
        [
          "a list that Besu does not look at",
          (folder) => (folder.write("config/static-nodes.json", "[]"), "config/static-nodes.json"),
          "warning FILE_NOT_USED",
        ],
        [
          "a configuration in UTF-16",
          (folder) => (
            folder.write(config, Buffer.from(`\ufeff${folder.read(config)}`, "utf16le")),
            `${config}:1`
          ),
          "error FILE_NOT_UTF8",
        ],
        ["a missing env_file", replacing(file, "image: nginx", "env_file: gone.env"), "error FILE_MISSING"],
        [
          "a start that cannot be followed",
          (folder) =>
            folder.replace(file, /command: >\n.*\n.*\.13/, "entrypoint: /opt/start").at(file, "  node3:"),
          "note NODE_NOT_FOLLOWED",
        ],
        [
          "a second Compose file for the same nodes",
          (folder) => (folder.write("docker-compose.old.yml", folder.read(file)), "docker-compose.old.yml"),
          "note FILE_NOT_READ",
        ],
      ],
      sound,
    );

    it("finds that too few of the validators are started", async () => {
      const folder = sound().replace(file, /\n {2}node[23]:(\n {4}.*)+/g, "");
      expect(await folder.findings()).to.include(
        `error QUORUM_UNREACHABLE ${folder.at("config/genesis.json", "extraData")}`,
      );
    });

    it("follows extends, a Dockerfile and its script, and secrets", async () => {
      const folder = new Folder({
        "compose.yaml":
          "services:\n  a:\n    extends: { file: base.yaml, service: node }\n    secrets: [key]\nsecrets:\n  key: { file: ./a.secret }\n",
        "base.yaml": "services:\n  node:\n    build: image\n",
        "image/Dockerfile":
          'ARG TAG=latest\nFROM hyperledger/besu:$TAG\nCOPY genesis.json run.sh /app/\nENTRYPOINT ["/app/run.sh"]\n',
        "image/run.sh":
          "#!/bin/sh\nexec gosu besu besu --genesis-file=/app/genesis.json \\\n  --node-private-key-file=/run/secrets/key --miner-enabled\n",
        "image/genesis.json": genesisText({}, [0]),
        "a.secret": keyOf(0),
      });
      expect((await folder.check()).nodes).to.deep.include({
        name: "a",
        address: KEYS[0]!.address,
        isValidator: true,
        host: "localhost",
        organisation: undefined,
      });
      expect((await folder.findings()).filter((each) => each.startsWith("error"))).to.deep.equal([
        "error OPTION_REMOVED image/run.sh:3",
      ]);
    });
  });

  describe("options, wherever they are given", () => {
    const flags = "--data-path=Node-0/data --genesis-file=genesis.json";
    const variables = "BESU_DATA_PATH=Node-0/data\nBESU_GENESIS_FILE=genesis.json\nBESU_SYNC_MODE=FAST\n";
    const ways: [string, Record<string, string>, string][] = [
      [
        "a Compose file under any name",
        { "chain.yml": "services:\n  a:\n    image: hyperledger/besu\n    command: --sync-mode=FAST\n" },
        "chain.yml:4",
      ],
      [
        "a TOML file that names no genesis",
        { "Node-0/config.toml": 'sync-mode="FAST"\n' },
        "Node-0/config.toml:1",
      ],
      [
        "a script without an ending",
        { "bin/start": `#!/bin/sh\nbesu ${flags} --sync-mode=FAST\n` },
        "bin/start:2",
      ],
      [
        "an array",
        {
          "up.sh": `ARGS=(${flags} # common\n  "--identity=a b")\nARGS+=(--sync-mode=FAST)\n$HOME/bin/besu "\${ARGS[@]}"\n`,
        },
        "up.sh:4",
      ],
      ["a file that a script loads", { "up.sh": "set -a\n. ./vars\nbesu\n", vars: variables }, "vars:3"],
      [
        "a unit's EnvironmentFile",
        {
          "besu.service": "[Service]\nEnvironmentFile=/etc/vars\nExecStart=/usr/bin/besu\n",
          vars: variables,
        },
        "vars:3",
      ],
      ["a file of variables alone", { "node.env": variables }, "node.env:3"],
    ];
    for (const [title, files, place] of ways) {
      it(`are read from ${title}`, async () => {
        const folder = bareFolders();
        for (const [file, text] of Object.entries(files)) folder.write(file, text);
        expect((await folder.findings()).filter((each) => each.includes("OPTION"))).to.deep.equal([
          `error OPTION_REMOVED ${place}`,
        ]);
      });
    }

    it("are not missed if a script loads a file that is not here", async () => {
      const folder = bareFolders().write(
        "up.sh",
        "source /nowhere/besu-variables\nbesu --data-path=Node-0/data\n",
      );
      expect(await folder.kinds()).to.deep.equal([ONE_HOST]);
    });
  });

  describe("a folder for each machine", () => {
    const config = "org0-val1/config.toml";
    const withBootnode = (endpoint: string) => (folder: Folder) =>
      folder
        .write("genesis.json", genesisText({ discovery: { bootnodes: [enode(0, endpoint)] } }))
        .at("genesis.json", "enode");
    const host = /p2p-host.*/;
    itFinds(
      [
        ...["TODO", "__IP__", "%HOST%", "your-server.example.com"].map((word): Fault => [
          `the placeholder ${word}`,
          replacing(config, host, `p2p-host="${word}"`),
          "error PLACEHOLDER",
        ]),
        [
          "a key that would arrive under another name",
          (folder) => (
            folder.move("org0-val1/data/key", "org0-val1/key.priv").remove("org0-val1/data"),
            "org0-val1/key.priv"
          ),
          "warning NODE_KEY_MISPLACED",
        ],
        ["a bad bootnode in the genesis", withBootnode("10.1.0.1"), "error ENODE_INVALID"],
        ["one on loopback", withBootnode("127.0.0.1:30300"), "error HOST_LOOPBACK"],
        [
          "a bad list that is still to be copied",
          (folder) => (
            folder.write("static-nodes.json", `["${enode(0, "<HOST>:1")}"]`),
            "static-nodes.json:1"
          ),
          "error PLACEHOLDER",
        ],
        [
          "pools with different rules",
          (folder) =>
            appending(
              config,
              "tx-pool-enable-balance-check=true",
            )(folder.append("org0-val0/config.toml", "tx-pool-enable-balance-check=false")),
          "warning GAS_DIFFERS",
        ],
      ],
      () => machines(),
    );
  });

  it("tells organisations by their folders and by labels", async () => {
    const keys = perNode((index) => ({
      [`orgs/${index < 2 ? "acme" : "zenith"}/node${index % 2}/data/key`]: keyOf(index),
    }));
    const { nodes } = await new Folder({ "genesis.json": genesisText(), ...keys }).check();
    expect(nodes.map(({ name, organisation }) => `${name} ${organisation}`)).to.deep.equal([
      "acme/node0 acme",
      "acme/node1 acme",
      "zenith/node0 zenith",
      "zenith/node1 zenith",
    ]);
    const labelled = compose().replace(
      "docker-compose.yml",
      "  environment:",
      "  labels: [com.example.organization=Acme]\n  environment:",
    );
    expect(await labelled.kinds()).to.include("warning QUORUM_IN_ONE_ORGANISATION");
  });

  it("reads docker run lines", async () => {
    const run = (index: number) =>
      `docker run -d --name v${index} -p 855${index >> 1}:8545 -v "$PWD":/net hyperledger/besu --rpc-http-enabled --data-path=/net/Node-${index}/data --genesis-file=/net/genesis.json $PEERS\n`;
    const errors = (await bareFolders().write("up.sh", FOUR.map(run).join("")).findings()).filter((each) =>
      each.startsWith("error"),
    );
    expect(errors).to.deep.equal(["error PORT_CLASH up.sh:2", "error PORT_CLASH up.sh:4"]);
  });

  it("tells machines by their addresses, and organisations by their names", async () => {
    expect(await machines().kinds()).to.deep.equal(["warning QUORUM_IN_ONE_ORGANISATION"]);
    const { findings } = await machines((index) => `10.1.0.${Math.max(1, index)}`).check();
    expect(findings.find(({ code }) => code === "QUORUM_ON_ONE_HOST")?.message).to.include(
      "2 of the 4 validators run on the host 10.1.0.1",
    );
  });

  it("keeps two networks in one folder apart", async () => {
    const folder = scripts()
      .write("other/genesis.json", genesisText({ chainId: 7 }, [4]))
      .write("other/data/key", keyOf(4));
    folder.write(
      "other/config.toml",
      'data-path="data"\ngenesis-file="genesis.json"\np2p-port=30300\nmin-gas-price=0\n',
    );
    expect(await folder.kinds()).to.have.members([
      ONE_HOST,
      "warning VALIDATORS_FEW",
      "note NETWORKS_SEVERAL",
      "note HOST_LOOPBACK",
    ]);
  });

  it("reads files from Windows as it reads others", async () => {
    const folder = compose().append("config/config.toml", "miner-enabled=true");
    const before = await folder.findings();
    for (const file of ["docker-compose.yml", ".env", "config/config.toml", "config/genesis.json"])
      folder.write(file, folder.read(file).replaceAll("\n", "\r\n"));
    expect(await folder.append("node1/key", "\r").findings()).to.deep.equal(before);
  });

  it("shows no key, wherever one was pasted", async () => {
    const secret = keyOf(5).slice(2);
    const folder = compose()
      .replace(".env", /enode.*@/, `enode://${secret}@`)
      .replace(
        "config/genesis.json",
        '"alloc": {}',
        `"alloc": { "${KEYS[5]!.address}": { "balance": "1", "privateKey": "${secret}" } }`,
      );
    const lines = [
      `node-private-key-file="0x${secret}"`,
      `p2p-port="${secret}"`,
      `${secret}=1`,
      `static-nodes-file="/config/${secret}"`,
      `logging="${"x".repeat(60)}${secret}"`,
    ];
    for (const line of lines) folder.append("config/config.toml", line);
    folder
      .replace("docker-compose.yml", "  node3:", `  n${secret}:`)
      .replace("docker-compose.yml", "  environment:", `  labels: [org=${secret}]\n  environment:`);
    const report = await folder
      .write("node1/key", `${secret}\n\n`)
      .write("other-compose.yml", `a: [${secret}`)
      .check();
    expect(report.findings.length).to.be.above(7);
    expect(JSON.stringify(report)).to.not.include(secret.slice(0, 12)).and.not.include(secret.slice(-12));
  });
});
