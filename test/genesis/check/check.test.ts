import { readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { ZERO_ADDRESS } from "../../../base/address";
import { checkGenesis } from "../../../genesis/check/check";
import { CATALOGUE } from "../../../genesis/read/catalogue";
import { ROOT } from "../../support/cli";
import { ALLOWLIST, genesisFile, NOW, soundGenesis, VALIDATORS } from "../../support/genesis-files";
import {
  A,
  account,
  all,
  answering,
  B,
  CASES,
  config,
  HARMLESS,
  OTHER,
  recovered,
  type Spoil,
} from "../../support/genesis-mistakes";
import { ownVector, ownVectorNames } from "../../support/vectors";

async function findingsAfter(spoil: Spoil, besuVersion?: string) {
  const genesis = soundGenesis();
  const result = spoil(genesis);
  return (
    await checkGenesis(genesisFile(Buffer.isBuffer(result) ? result : genesis), { now: NOW, besuVersion })
  ).findings;
}

describe("checkGenesis", () => {
  for (const [code, place, spoil, besuVersion] of CASES) {
    it(`reports ${code} at "${place}", and nothing else`, async () => {
      const findings = await findingsAfter(spoil, besuVersion);
      expect(findings.map((finding) => [finding.code, finding.path])).to.deep.equal([[code, place]]);
    });
  }

  for (const [title, spoil, besuVersion] of HARMLESS) {
    it(`passes ${title}`, async () => expect(await findingsAfter(spoil, besuVersion)).to.deep.equal([]));
  }

  it("takes no switch of mode that is still to come for a recovery", async () => {
    const findings = await findingsAfter(recovered(NOW + 60));
    expect(findings.map(({ code }) => code)).to.include("TRANSITION_SWITCH_BY_TIME");
  });

  it("passes what buildGenesis writes", async () => {
    for (const options of [
      { fork: undefined },
      { fork: "byzantium" },
      { fork: "osaka" },
      { mode: "header" },
      { engine: "ibft2" },
    ] as const) {
      expect(await checkGenesis(soundGenesis(options))).to.deep.include({
        findings: [],
        validators: VALIDATORS,
      });
    }
  });

  it("finds no contradiction in the storage that the original allowlist's traces leave", async () => {
    const traces = ownVectorNames("allowlist")
      .map(ownVector)
      .filter((trace) => trace.storage);
    expect(traces.length).to.be.above(0);
    for (const { storage } of traces) {
      const findings = await findingsAfter(account(ALLOWLIST, { storage }));
      expect(findings.filter(({ severity }) => severity === "error")).to.deep.equal([]);
    }
  });

  it("sees that repeats and the zero address can leave no quorum", async () => {
    const findings = await findingsAfter(answering(A, A, B, ZERO_ADDRESS));
    expect(findings.map(({ code }) => code)).to.deep.equal([
      "VALIDATORS_NO_QUORUM",
      "VALIDATOR_REPEATED",
      "VALIDATOR_ZERO",
    ]);
  });

  it("reports all at once, errors first, with lines, and never a secret", async () => {
    const secret = "ab".repeat(31);
    const findings = await findingsAfter(
      all(
        config({ chainId: "0x1" }),
        account(ALLOWLIST, { storage: {} }),
        account(OTHER, { privateKey: secret }),
      ),
    );
    expect(findings.map(({ code }) => code)).to.deep.equal([
      "VALUE_INVALID",
      "VALIDATORS_NONE",
      "VALUE_INVALID",
      "CHAIN_ID_PUBLIC",
      "PRIVATE_KEY_PUBLISHED",
    ]);
    expect(findings[0]).to.include({
      line: 3,
      column: 5,
      message: 'The value cannot be "0x1", so Besu refuses to start. Write an integer in decimal.',
    });
    expect(JSON.stringify(findings)).to.not.include("abab");
  });

  it("says where a misplaced key belongs", async () => {
    const fixes = async (spoil: Spoil) => (await findingsAfter(spoil)).map(({ fix }) => fix);
    expect(await fixes((g) => void (g.contractSizeLimit = 1e6))).to.deep.equal(["Move it into config"]);
    expect(await fixes(config({ blockperiodseconds: 5 }))).to.deep.equal(["Move it into config.qbft"]);
    expect(await fixes(config({ gasLimit: "0x1" }))).to.deep.equal([
      "Move it out of config, to the top level",
    ]);
    expect(await fixes((g) => void (g.config.qbft.zeroBaseFee = true))).to.deep.equal([
      "Move it up into config",
    ]);
  });

  it("says that Clique cannot become QBFT by a transition", async () => {
    const findings = await findingsAfter(
      config({ qbft: undefined, clique: {}, transitions: { qbft: [{ block: 9 }] } }),
    );
    expect(findings.at(-1)?.message).to.match(/^Clique cannot become QBFT .* Start a new BFT chain/);
  });

  it("gives only the one hint for the input of generate-blockchain-config", async () => {
    const { findings } = await checkGenesis({ genesis: soundGenesis(), blockchain: { nodes: { count: 4 } } });
    expect(findings.map(({ fix }) => fix)).to.deep.equal(["Use the genesis.json that it writes"]);
  });

  it("has a case above for every code", () => {
    expect(Object.keys(CATALOGUE)).to.have.members([
      ...new Set(CASES.map(([code]) => code)),
      "VALIDATORS_NO_QUORUM",
      // In test/genesis/build/requirements.test.ts.
      ...[
        "NO_FUNDS",
        "UNFUNDED_MEMBERS",
        "UNFUNDED_OWNER",
        "LEADER_FREQUENCY_ZERO",
        "HOSTNAME_BLOCKS_MIGRATION",
      ],
      ...["POLICY_NAMES_OTHER_ORGANISATION", "NAMED_POLICY_UNREACHABLE", "NAMED_POLICY_MISSING"],
      "RULE_DEFEATED",
      // In test/sets/earlier-builds.test.ts.
      "POLICY_OWNER_UNBOUND",
      // GoQuorum's own, in test/genesis/goquorum/check.test.ts.
      ...["KEY_BESU", "RESTART_UNSAFE"],
    ]);
  });

  it("is documented code by code", () => {
    const page = readFileSync(path.join(ROOT, "docs", "genesis-check.md"), "utf8");
    const rows = [...page.matchAll(/^\| `([A-Z_]+)` +\| (\w+) +\|[^|]+\| (.+?) +\|$/gm)].map((row) =>
      row.slice(1),
    );
    expect(rows).to.deep.equal(
      Object.entries(CATALOGUE).map(([code, { severity, besu }]) => [code, severity, besu]),
    );
  });
});
