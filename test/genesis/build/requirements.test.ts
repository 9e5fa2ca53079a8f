import { expect } from "chai";

import type { Finding } from "../../../base/findings";
import { buildGenesis } from "../../../genesis/build/build";
import { type GenesisOptions, resolveGenesisOptions } from "../../../genesis/build/options";
import { doubtsAbout, doubtsAboutPredeploys } from "../../../genesis/build/requirements";
import { checkGenesis } from "../../../genesis/check/check";
import { NOW, VALIDATORS } from "../../support/genesis-files";
import { addressFor, someMembers } from "../../support/members";
import { ABC, gate, under } from "../../support/policies";
import { registryValidators } from "../../support/registry-genesis";
import { ed25519Key, OWNER } from "../../support/twin";

describe("doubtsAbout", () => {
  it("warns of a new genesis in the words that the checker will use", async () => {
    const options = {
      members: VALIDATORS.map((validator) => ({ account: validator, validator })),
      chainId: 137,
      gasLimit: 1_000_000,
      fundedAccounts: { "0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266": 1n },
      alloc: { "0xfe3b557e8fb62b89f4916b721be55ceb828dbd73": { balance: "0x1" } },
    };
    const words = ({ severity, code, path, message }: Finding) => [code, severity, path, message].join(" ");
    const doubts = doubtsAbout(resolveGenesisOptions(options), NOW);
    expect(doubts.map(({ code }) => code)).to.deep.equal([
      "CHAIN_ID_PUBLIC",
      "GAS_LIMIT_LOW",
      "KEY_PUBLIC",
      "KEY_PUBLIC",
    ]);
    const { findings } = await checkGenesis(buildGenesis(options), { now: NOW });
    expect(doubts.map(words)).to.have.members(findings.map(words));
  });
});

describe("what genesis create warns of", () => {
  const members = someMembers(4);
  const market = { fees: "market" } as const;
  const funded = Object.fromEntries(members.map(({ account }) => [account, 1n]));
  const registry = { owner: OWNER, validators: registryValidators(1) };
  const named = {
    validatorAddress: addressFor("node"),
    publicKey: ed25519Key(0),
    inboundAddress: "node.example:1",
    outboundAddress: "10.0.0.1:1",
  };
  const cases: [codes: string[], options: Partial<GenesisOptions>][] = [
    [["NO_FUNDS"], market],
    [["NO_FUNDS"], { fees: "fixed", fork: "cancun", mode: "header" }],
    [["UNFUNDED_MEMBERS"], { ...market, fundedAccounts: { [members[0]!.account]: 1n } }],
    [["UNFUNDED_OWNER"], { ...market, fundedAccounts: funded, registry }],
    [["UNFUNDED_OWNER"], { ...market, fundedAccounts: funded, validatorConfig: { owner: OWNER } }],
    [["REQUEST_TIMEOUT_INVALID"], { engine: "ibft2", blockPeriodSeconds: 8, requestTimeoutSeconds: 2 }],
    [
      ["LEADER_FREQUENCY_ZERO"],
      { registry: { ...registry, leaderSelection: { frequency: 0n, weighted: false } } },
    ],
    [
      ["HOSTNAME_BLOCKS_MIGRATION"],
      { validatorConfig: { owner: OWNER, as: "precompile", v2: true, validators: [named] } },
    ],
    [[], { ...market, fundedAccounts: funded }],
    [[], { ...market, blockRewardWei: 1n }],
  ];
  for (const [codes, options] of cases) {
    it(`is found in the file too: ${codes[0] ?? "nothing"}, with ${Object.keys(options).join(", ")}`, async () => {
      const settings = resolveGenesisOptions({ members, ...options });
      // The precompile's marker has a code of its own in each.
      const said = (findings: readonly Finding[]) =>
        findings
          .filter(({ code }) => !code.startsWith("PRECOMPILE_"))
          .map(({ code, message }) => [code, message]);
      const warned = said([...doubtsAbout(settings, NOW), ...doubtsAboutPredeploys(settings)]);
      expect(warned.map(([code]) => code)).to.deep.equal(codes);
      expect(said((await checkGenesis(buildGenesis({ members, ...options }))).findings)).to.deep.equal(
        warned,
      );
    });
  }

  it("is found in a policy owner's rules, if a weaker one defeats a stronger", async () => {
    const majority = under("MAJORITY Admins");
    const consortium = {
      ...majority,
      rules: { ...majority.rules, policies: under("ALL Admins").rules.policies },
    };
    const { findings } = await checkGenesis(buildGenesis({ members, policyOwner: { consortium } }));
    expect(findings.map(({ code }) => code)).to.deep.equal(["RULE_DEFEATED"]);
  });

  it("is found in a policy owner's storage", async () => {
    const [first, second, ...rest] = ABC.organisations;
    const policies = [
      { name: "Signers", rule: gate(`OR('${second!.name}.admin')`) },
      { name: "Crowd", rule: gate(`OutOf(4, ${Array(4).fill(`'${first!.name}.admin'`).join(", ")})`) },
    ];
    const organisations = [{ ...first!, policies: [...first!.policies, ...policies] }, second!, ...rest];
    const consortium = under("ANY Signers", { ...ABC, organisations });
    const { findings } = await checkGenesis(buildGenesis({ members, policyOwner: { consortium } }));
    expect(findings.map(({ code }) => code)).to.have.members([
      "POLICY_NAMES_OTHER_ORGANISATION",
      "NAMED_POLICY_UNREACHABLE",
      "NAMED_POLICY_MISSING",
    ]);
  });
});
