import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { ROOT } from "../support/cli";
import { quorateIn } from "../support/in-process";
import { ORGANISATION, TEMPLATE } from "../support/network-files";
import { organisation, under } from "../support/policies";
import { registryValidators } from "../support/registry-genesis";
import { ORGS, type RunningChain, startChain, stopChains } from "../support/running-chain";

const A = ORGS[0]!.account;
const example = (name: string): string => readFileSync(path.join(ROOT, "examples", name), "utf8");
const MAPPING = "t_mapping(t_address,t_uint256)";
const LAYOUT = {
  storage: [
    { label: "owner", slot: "0", offset: 0, type: "t_address" },
    { label: "owed", slot: "1", offset: 0, type: MAPPING },
  ],
  types: { [MAPPING]: { label: "mapping(address => uint256)", key: "t_address", value: "t_uint256" } },
};

/** `?` stands for the rounded address, and `URL` for a running chain. */
const COMMANDS = [
  ...[
    "--contract-address ?",
    "--fund ?=1ether",
    "--registry committee.yaml --registry-owner ?",
    "--registry committee.yaml --registry-address ?",
    "--validator-config-owner ?",
    "--policy-owner consortium.yaml --policy-owner-address ?",
  ].map((flags) => `genesis create members.csv ${flags}`),
  ...["--address ?", `--address ${A} --from ?`, `--address ${A} --link Lib=?`].map(
    (flags) => `genesis predeploy chain.json ConsensusRegistry ${flags}`,
  ),
  ...["--contract-address ?", "--mode header --validators ?", "--beneficiary ?"].map(
    (flags) => `genesis transition chain.json --block 9 ${flags}`,
  ),
  "extra-data encode ?",
  "template validate template.json --generate-keys --bind north=?",
  "storage slot owed[?] --layout layout.json",
  "storage decode chain.json --layout layout.json --address ?",
  ...["--add ?", "--remove ?", "--to ?", "--to members.csv --offline ?", "--to members.csv --online ?"].map(
    (flags) => `plan --genesis chain.json ${flags}`,
  ),
  ...["--offline ?", "--lost ?", "--current ?", "--new-validators ?", "--new-contract ?"].map(
    (flags) => `recover --genesis chain.json --head 9 --stalled-for 1h ${flags}`,
  ),
  "verify --rpc URL --validators ?",
  "verify --rpc URL --contract-address ?",
  "status --rpc URL --contract-address ?",
  "vote add ? --rpc URL",
  "allowlist activate ? --rpc URL --key-file key",
  `allowlist activate ${A} --rpc URL --from ?`,
  "allowlist getValidators --rpc URL --contractAddress ?",
  "registry owner --rpc URL --address ?",
  "registry transferOwnership ? --rpc URL --key-file key",
  "validator-config changeOwner ? --rpc URL --key-file key",
  "deploy registry --owner ? --rpc URL --key-file key",
  ...["--owner ? --to allowlist deactivate", "--to ? f()", "--remove-member ?", "--add-member A.admin=?"].map(
    (flags) => `proposal create --out p.json --rpc URL ${flags}`,
  ),
];

/** The name of a file, what it holds, and the command that reads it. */
const rounding = (name: string): string => example(name).replace(/0x[0-9a-f]{40}\b/i, "?");
const FILES = [
  ["list.csv", rounding("plans/members.csv"), "genesis create list.csv"],
  ["r.yaml", rounding("three-sets/committee.yaml"), "genesis create members.csv --registry r.yaml"],
  ["n.csv", rounding("three-sets/nodes.csv"), "genesis create members.csv --validator-config n.csv"],
  ["c.yaml", rounding("consortium/consortium.yaml"), "genesis create members.csv --policy-owner c.yaml"],
  ["g.json", rounding("plans/contract-mode.json"), "genesis inspect g.json"],
  ["v.json", '["?"]', "extra-data encode --from v.json"],
  ["value.yaml", "owner: ?", "storage encode --layout layout.json --values value.yaml"],
  ["key.yaml", "owed:\n  ?: 1", "storage encode --layout layout.json --values key.yaml"],
  ["s.yaml", "from: ?", `genesis predeploy chain.json ConsensusRegistry --address ${A} --setup s.yaml`],
  ...[
    "accounts: { ?: 1 ether }",
    "alloc: { ?: { balance: 1 } }",
    "contractAddress: ?",
    "permissions: { accounts: [?] }",
    "validators: [{ name: a, account: ? }]",
    "validators: [{ name: a, publicKey: ? }]",
  ].map((text) => ["network.yaml", text, "network create network.yaml"]),
  ["o.json", ORGANISATION.replace(/0x\w{40}\b/, "?"), "network create o.json"],
  [
    "t.json",
    TEMPLATE.replace("${treasury.ethereumAddress}", "?"),
    "template validate t.json --generate-keys",
  ],
  ...["north: ?", "north: { ethereumAddress: ? }", "north: { publicKey: ? }"].map((text) => [
    "b.yaml",
    text,
    "template validate template.json --generate-keys --bindings b.yaml",
  ]),
  ...[
    "steps: [offline: ?]",
    "steps: [expect: { validators: [?] }]",
    `steps: [call: { from: ${A}, function: activate, args: [?] }]`,
    "labels: { North: ? }\nsteps: [mine: 1]",
  ].map((plan) => ["plan.yaml", plan, "rehearse plan.yaml --genesis chain.json"]),
];

describe("an address that a spreadsheet has rounded", () => {
  let chain: RunningChain;
  const save = (name: string, text: string): void => writeFileSync(path.join(chain.folder, name), text);

  before(async () => {
    const members = [{ account: A, organisation: "A", roles: ["admin" as const] }];
    const consortium = under("OR('A.admin')", { organisations: [organisation("A")], members });
    chain = await startChain({
      policyOwner: { consortium },
      registry: { owner: A, validators: registryValidators(1) },
      validatorConfig: { owner: A, validators: [] },
    });
    save("template.json", TEMPLATE);
    save("key", ORGS[0]!.key);
    save("layout.json", JSON.stringify(LAYOUT));
    save("chain.json", example("plans/contract-mode.json"));
    for (const name of ["plans/members.csv", "three-sets/committee.yaml", "consortium/consortium.yaml"])
      copyFileSync(path.join(ROOT, "examples", name), path.join(chain.folder, path.basename(name)));
  });
  after(stopChains);

  async function expectNamed(line: string): Promise<void> {
    const { status, stdout, stderr } = await quorateIn(chain.folder, line.replace("URL", chain.url));
    expect(stdout + stderr, stderr).to.match(/a spreadsheet has rounded it/i);
    expect(status).to.be.above(0);
  }

  for (const line of COMMANDS)
    it(`is named in ${line.replaceAll(A, "0x…")}`, () => expectNamed(line.replace("?", "1.23E+45")));

  for (const [name, text, line] of FILES) {
    it(`is named in ${name}: ${/.{0,30}\?/.exec(text)?.[0]}`, () => {
      save(name, text.replace("?", "1.23E+45"));
      return expectNamed(line);
    });
  }
});
