import { expect } from "chai";

import { createNetwork } from "../../../network/create/create";
import type { NetworkDescription } from "../../../network/description";
import { appending, CONSORTIUM, enode, generated, itFinds, KEYS, replacing } from "./folders";

const ONE_HOST = "warning QUORUM_ON_ONE_HOST";
const LOCAL = "note QUORUM_ON_ONE_HOST";
const DEFAULT: NetworkDescription = {};
const hostsAt = (address: (number: number) => string) =>
  [1, 2, 3, 4].map((number) => ({ name: `h${number}`, address: address(number) }));
const SPREAD: NetworkDescription = {
  mode: "header",
  fees: "fixed",
  fork: "cancun",
  hosts: hostsAt((number) => `10.0.0.${number}`),
  bootnodes: 1,
  permissions: { nodes: true, accounts: true },
};

describe("checking a generated network", () => {
  const kinds: [string, NetworkDescription, string[]][] = [
    ["the default", DEFAULT, [LOCAL]],
    ["four hosts with a bootnode and permissions", SPREAD, []],
    [
      "IBFT 2.0 in Compose, with all extras",
      { consensus: "ibft2", fees: "market", bootnodes: 2, permissions: { nodes: true, accounts: true } },
      [LOCAL],
    ],
    ["hosts with DNS names", { hosts: hostsAt((number) => `Node${number}.example.org`), fork: "berlin" }, []],
    ["hosts with IPv6", { hosts: hostsAt((number) => `fd00::${number}`), bootnodes: 1 }, []],
    ["one loopback host", { hosts: [{ name: "here", address: "127.0.0.1" }] }, [ONE_HOST]],
    [
      "four hosts on loopback",
      { hosts: hostsAt((number) => `127.0.0.${Math.ceil(number / 2)}`) },
      [ONE_HOST],
    ],
    ["four hosts at one address", { hosts: hostsAt(() => "192.0.2.1") }, [ONE_HOST]],
    ["two organisations", CONSORTIUM, [ONE_HOST, "warning QUORUM_IN_ONE_ORGANISATION"]],
    [
      "keys held by others, and validators elsewhere or to come",
      {
        validators: [
          { name: "theirs", publicKey: `0x${KEYS[0]!.id}` },
          { name: "far1", address: KEYS[1]!.address },
          { name: "far2", address: KEYS[2]!.address },
          "ours",
          { name: "late", joinsLater: true },
        ],
      },
      [LOCAL, "note NODE_KEY_WITH_OWNER", "note VALIDATOR_WITHOUT_NODE", "note VALIDATOR_NOT_ADMITTED"],
    ],
  ];
  for (const [title, description, remarks] of kinds) {
    it(`has only true remarks on ${title}`, async () => {
      expect(await (await generated(description)).kinds()).to.have.members(remarks);
    });
  }

  it("gives each node its name, host and organisation, and says which would stop the chain", async () => {
    const folder = await generated(CONSORTIUM);
    const { network } = JSON.parse(folder.read("network.lock.json"));
    const { nodes, findings, genesisHash } = await folder.check();
    expect(genesisHash).to.equal(network.genesisHash);
    expect(nodes[2]).to.deep.equal({
      name: "s1",
      address: network.nodes[2].address,
      isValidator: true,
      host: "h2",
      organisation: "South",
    });
    expect(findings.map((finding) => finding.nodes.toSorted().join())).to.have.members([
      "n1,n2",
      "n1,n2",
      "s1,s2",
    ]);
  });

  it("stays clean after a node is added, by its Compose file, and without its record", async () => {
    const folder = await generated(DEFAULT);
    await createNetwork({ description: { rpcNodes: 2 }, out: folder.root });
    expect(await folder.kinds()).to.deep.equal([LOCAL]);
    expect(await folder.kinds("compose.yaml")).to.deep.equal([LOCAL]);
    expect(await folder.kinds("nodes/validator1/config.toml")).to.deep.equal(["note VALIDATOR_WITHOUT_NODE"]);
    expect(await folder.remove("network.lock.json").kinds()).to.deep.equal([ONE_HOST]);
    expect(await (await generated(SPREAD)).remove("network.lock.json").kinds()).to.deep.equal([]);
  });

  const config = "nodes/validator2/config.toml";
  const key = "nodes/validator2/data/key";
  const list = "nodes/validator2/data/static-nodes.json";
  const firstId = /(?<=enode:\/\/)\w{128}/;
  const firstHost = /(?<=@)[\d.]+/;

  describe("in its options", () =>
    itFinds(
      [
        ["a misspelt option", appending(config, "max-peer = 3"), "error OPTION_UNKNOWN"],
        ["an invented option", appending(config, "make-it-fast = true"), "error OPTION_UNKNOWN"],
        ["a removed option", appending(config, "miner-enabled = true"), "error OPTION_REMOVED"],
        ["a removed value", appending(config, 'sync-mode = "fast"'), "error OPTION_REMOVED"],
        ["a quoted switch", appending(config, 'color-enabled = "true"'), "error OPTION_TYPE"],
        ["network beside the genesis", appending(config, 'network = "dev"'), "error OPTION_CONFLICT"],
        ["broken TOML", appending(config, "logging = INFO"), "error FILE_INVALID"],
      ],
      () => generated(SPREAD),
    ));

  for (const [title, description] of [
    ["in Compose", DEFAULT],
    ["on four hosts", SPREAD],
  ] as const) {
    const permissions = ["PERMISSIONS_OMIT_PEER", "PERMISSIONS_OMIT_NODE"];
    describe(title, () =>
      itFinds(
        [
          ["another network id", appending(config, "network-id = 7"), "error NETWORK_ID_DIFFERS"],
          ["the other engine's API", replacing(config, '"QBFT"', '"IBFT"'), "warning API_WRONG_ENGINE"],
          [
            "a wrong genesis path",
            replacing(config, "../../genesis.json", "genesis.json"),
            "error FILE_MISSING",
          ],
          [
            "no genesis",
            (folder) => (folder.replace(config, /genesis-file.*/, ""), `${config}:1`),
            "error GENESIS_NOT_SET",
          ],
          [
            "an edited genesis",
            (folder) => (
              folder.replace("genesis.json", /"timestamp": "\w+"/, '"timestamp": "0x5"'),
              "genesis.json"
            ),
            "warning GENESIS_CHANGED",
          ],
          [
            "a genesis that Besu refuses",
            replacing("genesis.json", /"blockperiodseconds": 2/, '"blockperiodseconds": 0'),
            "error VALUE_INVALID",
          ],
          [
            "a stranger's key",
            (folder) => (folder.write(key, KEYS[0]!.privateKey), `${key}:1`),
            "error NODE_KEY_NOT_VALIDATOR",
            ["NODE_KEY_MISMATCH", "ENODE_MISMATCH", ...permissions],
          ],
          [
            "a copied key",
            (folder) => (folder.write(key, folder.read("nodes/validator1/data/key")), `${key}:1`),
            "error NODE_KEY_SHARED",
            ["NODE_KEY_MISMATCH", "ENODE_MISMATCH", "VALIDATOR_WITHOUT_NODE"],
          ],
          [
            "a key under another name",
            (folder) => (folder.move(key, `${key}.priv`), `${key}.priv`),
            "error NODE_KEY_MISPLACED",
          ],
          [
            "a key one folder up",
            (folder) => (folder.move(key, "nodes/validator2/key"), "nodes/validator2/key"),
            "error NODE_KEY_MISPLACED",
          ],
          ["a lost key", (folder) => folder.remove(key).at(config, "data-path"), "error NODE_KEY_MISSING"],
          [
            "two lost keys",
            (folder) =>
              folder
                .remove(key)
                .remove("nodes/validator3/data/key")
                .at("genesis.json", description.mode ? "extraData" : "validatorcontract"),
            "error QUORUM_UNREACHABLE",
            ["NODE_KEY_MISSING"],
          ],
          [
            "a key with a blank line",
            (folder) => (folder.append(key, "\n"), `${key}:1`),
            "error NODE_KEY_INVALID",
          ],
          ["a readable key", (folder) => (folder.chmod(key, 0o640), key), "warning KEY_READABLE"],
          [
            "a readable account",
            (folder) => (folder.chmod("accounts/deployer.key", 0o644), "accounts/deployer.key"),
            "warning KEY_READABLE",
          ],
          ["an enode with 0x", replacing(list, "enode://", "enode://0x"), "error ENODE_INVALID"],
          ["a stale enode", replacing(list, firstId, KEYS[0]!.id), "error ENODE_MISMATCH", permissions],
          [
            "an enode with another port",
            replacing(list, /:\d+"/, ':30303"'),
            "error ENODE_MISMATCH",
            permissions,
          ],
          [
            "an enode with another address",
            replacing(list, firstHost, "10.9.9.9"),
            "error ENODE_MISMATCH",
            permissions,
          ],
          [
            "an enode on loopback",
            replacing(list, firstHost, "127.0.0.1"),
            "error HOST_LOOPBACK",
            permissions,
          ],
          ["an enode with a name", replacing(list, firstHost, "one.test"), "error ENODE_NEEDS_DNS"],
          ["a placeholder", replacing(list, firstHost, "<HOST>"), "error PLACEHOLDER"],
          [
            "a loopback p2p-host",
            replacing(config, /p2p-host = .*/, 'p2p-host = "127.0.0.1"'),
            "warning HOST_LOOPBACK",
          ],
          [
            "shell syntax in TOML",
            replacing(config, /p2p-host = .*/, 'p2p-host = "$(hostname -i)"'),
            "error SHELL_NOT_EXPANDED",
          ],
          [
            "two services on one port",
            (folder) =>
              replacing(
                config,
                /metrics-port.*/,
                `metrics-port = ${/rpc-http-port = (\d+)/.exec(folder.read(config))![1]}`,
              )(folder),
            "error PORT_CLASH",
            ["PORT_NOT_SERVED"],
          ],
          [
            "another gas price",
            replacing(config, /min-gas-price = \d+/, "min-gas-price = 7"),
            `${description.fees === "fixed" ? "error" : "warning"} GAS_DIFFERS`,
          ],
          [
            "any host name",
            replacing(config, /host-allowlist.*/, 'host-allowlist = ["*"]'),
            "warning RPC_ANY_HOST",
            ["OPTION_OVERRIDDEN"],
          ],
          [
            "an exposed admin API",
            (folder) =>
              folder
                .replace(config, 'rpc-http-host = "127.0.0.1"', 'rpc-http-host = "0.0.0.0"')
                .replace(config, '"WEB3"', '"ADMIN"')
                .at(config, "ADMIN"),
            "warning API_EXPOSED",
          ],
          [
            "a damaged record",
            (folder) => (folder.write("network.lock.json", "{"), "network.lock.json"),
            "error FILE_INVALID",
          ],
        ],
        () => generated(description),
      ),
    );
  }

  describe("in its Compose file", () => {
    const file = "compose.yaml";
    itFinds(
      [
        [
          "a port published twice",
          replacing(file, "127.0.0.1:17006:17006", "17001:17006"),
          "error PORT_CLASH",
        ],
        [
          "a port that is not served",
          replacing(file, "17006:17006", "17006:8545"),
          "warning PORT_NOT_SERVED",
        ],
        [
          "an address given twice",
          replacing(file, /ipv4_address: "?10.213.0.12"?/, "ipv4_address: 10.213.0.11"),
          "error ADDRESS_CLASH",
          ["ENODE_MISMATCH"],
        ],
        [
          "an address outside the subnet",
          replacing(file, /ipv4_address: "?10.213.0.12"?/, "ipv4_address: 10.9.0.12"),
          "error ADDRESS_OUTSIDE_SUBNET",
          ["ENODE_MISMATCH"],
        ],
        [
          "a name given twice",
          replacing(file, /container_name: "?besu-validator2"?/, "container_name: besu-validator1"),
          "error CONTAINER_NAME_CLASH",
        ],
        [
          "a command in a variable",
          replacing(file, /BESU_RPC_WS_HOST.*/, "BESU_LOGGING: $(cat level)"),
          "error SHELL_NOT_EXPANDED",
        ],
        [
          "an unset variable",
          replacing(file, /BESU_RPC_WS_HOST.*/, "BESU_LOGGING: ${LEVEL}"),
          "warning VARIABLE_UNSET",
        ],
        [
          "a file that is mounted and gone",
          (folder) => folder.remove(list).at(file, list),
          "error FILE_MISSING",
        ],
        [
          "an edit that a variable undoes",
          replacing(config, /metrics-host.*/, 'metrics-host = "10.213.0.12"'),
          "warning OPTION_OVERRIDDEN",
        ],
        [
          "a removed flag in an override",
          (folder) => (
            folder.write(
              "compose.override.yaml",
              "services:\n  rpc1:\n    command: [--config-file=config.toml, --miner-enabled]\n",
            ),
            "compose.override.yaml:3"
          ),
          "error OPTION_REMOVED",
        ],
      ],
      () => generated(DEFAULT),
    );
  });

  describe("in its permissions", () => {
    const file = "nodes/validator2/data/permissions_config.toml";
    itFinds(
      [
        ["an old name", replacing(file, "nodes-allowlist", "nodes-whitelist"), "error PERMISSIONS_INVALID"],
        ["a short account", replacing(file, /"0x\w+"/, '"0x12"'), "error PERMISSIONS_INVALID"],
        [
          "a peer that is not on the list",
          replacing(list, /"enode.*"/, `"${enode(0, "10.7.7.7:30303")}"`),
          "error PERMISSIONS_OMIT_PEER",
        ],
        [
          "a node that is left out",
          (folder) =>
            folder
              .replace(file, /\n.*enode.*10\.0\.0\.3.*/, "")
              .replace(list, /\n.*10\.0\.0\.3.*/, "")
              .at(file, "nodes-allowlist"),
          "warning PERMISSIONS_OMIT_NODE",
        ],
        [
          "a list that is gone",
          (folder) => (folder.remove(file), folder.at(config, "permissions-nodes")),
          "error FILE_MISSING",
        ],
        [
          "a list that is switched off",
          (folder) => (folder.replace(config, /permissions-.*/g, ""), file),
          "warning FILE_NOT_USED",
        ],
      ],
      () => generated(SPREAD),
    );
  });

  it("finds a port that two nodes of one host have, and allows it on two hosts", async () => {
    const folder = await generated(CONSORTIUM);
    const port = /rpc-http-port.*/.exec(folder.read("nodes/n1/config.toml"))![0];
    expect(folder.read("nodes/s1/config.toml")).to.include(port);
    const place = replacing("nodes/n2/config.toml", /rpc-http-port.*/, port)(folder);
    expect((await folder.findings()).filter((each) => each.startsWith("error"))).to.deep.equal([
      `error PORT_CLASH ${place}`,
    ]);
  });
});
