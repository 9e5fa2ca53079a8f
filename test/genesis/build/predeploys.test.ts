import { expect } from "chai";
import { network } from "hardhat";

import { InputError } from "../../../base/errors";
import { buildGenesis } from "../../../genesis/build/build";
import type { GenesisOptions } from "../../../genesis/build/options";
import {
  VALIDATOR_CONFIG_ADDRESS,
  VALIDATOR_CONFIG_V2_ADDRESS,
} from "../../../precompiles/validator-config/layout";
import { createGenesis } from "../../../simulator/create-genesis";
import { proveGenesis } from "../../../simulator/prove-genesis";
import { createSimulator } from "../../../simulator/simulator";
import { addressFor, someMembers } from "../../support/members";
import { registryValidators } from "../../support/registry-genesis";
import { rejectionOf } from "../../support/simulator";
import { ed25519Key, OWNER, V1 } from "../../support/twin";

const members = someMembers(4);
const nodes = ["10.0.0.1:1", "a".repeat(29) + ":1", "a".repeat(30) + ":1", `${"b".repeat(60)}.example:1`].map(
  (inboundAddress, index) => ({
    validatorAddress: addressFor(`node ${index}`),
    publicKey: ed25519Key(index),
    active: index !== 1,
    inboundAddress,
    outboundAddress: "[2001:db8:85a3:1111:2222:8a2e:370:7334]:9000",
  }),
);
const validatorConfig = { owner: OWNER, validators: nodes };
const registry = () => ({ owner: OWNER, validators: registryValidators(3) });

describe("a genesis with a registry and Validator Config", () => {
  for (const as of ["twin", "precompile"] as const) {
    it(`gives the ${as} the storage that the owner's calls would have written`, async () => {
      const v1 = await (as === "twin" ? V1.twin(network.provider) : V1.precompile());
      for (const node of nodes) await v1.send(OWNER, "addValidator", ...Object.values(node));
      const { alloc } = buildGenesis({ members, validatorConfig: { ...validatorConfig, as } });
      const written = await v1.storage(nodes.map(({ validatorAddress }) => validatorAddress));
      expect(alloc[VALIDATOR_CONFIG_ADDRESS]!.storage).to.deep.equal(written);
    });

    it(`proves the ${as} and the registry on Berlin, at the lowest gas limit that it accepts`, async () => {
      const options = {
        members,
        fork: "berlin",
        registry: registry(),
        validatorConfig: { ...validatorConfig, as },
      } as const;
      const { message } = await rejectionOf(createGenesis({ ...options, gasLimit: 300_000 }));
      const { findings } = await createGenesis({
        ...options,
        gasLimit: Number(/at least (\d+)/.exec(message)![1]),
      });
      expect(findings.map(({ code }) => code).filter((code) => code !== "GAS_LIMIT_LOW")).to.deep.equal(
        as === "twin" ? [] : ["PRECOMPILE_NEEDS_NODE_SUPPORT"],
      );
    });
  }

  it("builds the inbound policy into the twin", async () => {
    const genesis = buildGenesis({ members, validatorConfig: { owner: OWNER, inboundPolicy: "ip-only" } });
    const twin = new V1(await createSimulator({ genesis }), VALIDATOR_CONFIG_ADDRESS);
    expect(await twin.send(OWNER, "addValidator", ...Object.values(nodes[2]!))).to.match(/^NotHostPort/);
  });

  it("leaves V2 for a migration if V1 has validators, and initialises it otherwise", async () => {
    const create = (validators: typeof nodes) =>
      createGenesis({ members, validatorConfig: { owner: OWNER, validators, as: "precompile", v2: true } });
    const [full, empty] = [await create(nodes), await create([])];
    expect(full.genesis.alloc[VALIDATOR_CONFIG_V2_ADDRESS]).to.deep.include({ code: "0xef", storage: {} });
    expect(full.findings.map(({ code }) => code)).to.include("HOSTNAME_BLOCKS_MIGRATION");
    expect(empty.settings.validatorConfig!.v2).to.include({ initialized: true });
  });

  it("warns of a frequency of 0, and of an owner who cannot pay", async () => {
    const leaderSelection = { frequency: 0n, weighted: false };
    const { findings } = await createGenesis({
      members,
      fees: "market",
      registry: { ...registry(), leaderSelection },
    });
    expect(findings.map(({ code }) => code)).to.include.members(["LEADER_FREQUENCY_ZERO", "UNFUNDED_OWNER"]);
  });

  it("fails the proof if either holds something else than was claimed", async () => {
    const { genesis, settings, validators } = await createGenesis({
      members,
      registry: registry(),
      validatorConfig,
    });
    const stranger = addressFor("stranger");
    const claims = [
      ["owner", { registry: { ...settings.registry!, owner: stranger } }],
      [
        "getValidatorCommittee",
        { registry: { ...settings.registry!, validators: settings.registry!.validators.slice(1) } },
      ],
      ["owner", { validatorConfig: { ...settings.validatorConfig!, owner: stranger } }],
      [
        "getValidators",
        { validatorConfig: { ...settings.validatorConfig!, validators: nodes.toReversed() } },
      ],
    ] as const;
    for (const [view, claim] of claims) {
      const error = await rejectionOf(
        proveGenesis(JSON.stringify(genesis), { ...settings, validators, ...claim }),
      );
      expect(error.code).to.equal("PROOF_FAILED");
      expect(error.message).to.include(`${view}()`);
    }
  });

  const at = (address: string) => ({ registry: { ...registry(), address } });
  const refusals: [what: string, code: string, options: () => Partial<GenesisOptions>][] = [
    ["a fork before Berlin", "FORK_TOO_OLD", () => ({ fork: "istanbul", validatorConfig })],
    ["no owner", "OWNER_MISSING", () => ({ registry: { ...registry(), owner: undefined } })],
    ["the registry among the precompiles", "BAD_OPTION", () => at(`0x${"0".repeat(39)}9`)],
    ["the registry at the allowlist's address", "CONFLICTING_OPTIONS", () => at(`0x${"0".repeat(36)}7777`)],
    ["the registry at its owner's address", "CONFLICTING_OPTIONS", () => at(OWNER)],
    ["the registry at a member's address", "CONFLICTING_OPTIONS", () => at(members[0]!.account)],
    [
      "both at one address",
      "CONFLICTING_OPTIONS",
      () => ({ ...at(VALIDATOR_CONFIG_ADDRESS), validatorConfig }),
    ],
    [
      "funds for the twin",
      "CONFLICTING_OPTIONS",
      () => ({ validatorConfig, fundedAccounts: { [VALIDATOR_CONFIG_ADDRESS]: 1n } }),
    ],
    [
      "V2 beside the twin",
      "CONFLICTING_OPTIONS",
      () => ({ validatorConfig: { ...validatorConfig, v2: true } }),
    ],
    [
      "a hostname under ip-only",
      "BAD_ENDPOINT",
      () => ({ validatorConfig: { ...validatorConfig, inboundPolicy: "ip-only" } }),
    ],
  ];
  for (const [what, code, options] of refusals) {
    it(`refuses ${what}`, () => {
      expect(() => buildGenesis({ members, ...options() }))
        .to.throw(InputError)
        .that.includes({ code });
    });
  }
});
