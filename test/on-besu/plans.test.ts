import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { findBesu } from "../../besu/find";
import { rehearseOnBesu } from "../../besu/plan/rehearse";
import { replayRecording } from "../../besu/replay/replay";
import { quorate, ROOT, scratchFolder } from "../support/cli";
import { COMPASS, londonGenesis, NODE_CHANGE_PLANS } from "../support/node-change-plans";
import { randomPlan } from "../support/random-plans";
import { describeOnBesu } from "../support/real-besu";

const PLANS = path.join(ROOT, "examples", "plans");
const FIRST_SEED = Number(process.env.QUORATE_FUZZ_SEED ?? 1);
const RANDOM_PLANS = Number(process.env.QUORATE_FUZZ_RUNS ?? 30);

function run(...words: string[]) {
  const { status, stdout } = quorate([...words, "--list", "members.csv", "--on-besu", "--json"], {
    cwd: PLANS,
  });
  return { status, ...JSON.parse(stdout) };
}

const realOnes = ({ differences }: any) => differences.filter(({ kind }) => kind === "real");

describeOnBesu("An example plan", () => {
  for (const name of readdirSync(PLANS).filter((file) => file.endsWith(".yaml"))) {
    it(`${name} ends as it does in the simulator`, async () => {
      const text = readFileSync(path.join(PLANS, name), "utf8");
      const [plan, record] = [name, "run.json"].map((file) => path.join(scratchFolder(), file)) as [
        string,
        string,
      ];
      // An hour's outage takes real nodes another hour to get over.
      writeFileSync(plan, text.replace("wait: 1h", "wait: 30s"));
      const genesis = /--genesis (\S+)/.exec(text)![1]!;
      const { status, verdict, validators, end, besu } = run(
        "rehearse",
        plan,
        "--genesis",
        genesis,
        "--record",
        record,
      );

      expect(realOnes(besu)).to.deep.equal([]);
      expect(besu).to.deep.include({ agrees: true, verdict, validators });
      expect(besu.haltedAfter).to.equal(verdict === "halts" ? end.number : undefined);
      expect(status).to.equal(verdict === "halts" ? 1 : 0);
      expect(realOnes(await replayRecording(JSON.parse(readFileSync(record, "utf8"))))).to.deep.equal([]);
    });
  }
});

describeOnBesu("A plan that changes nodes", () => {
  for (const [name, { steps, verdict }] of Object.entries(NODE_CHANGE_PLANS)) {
    it(`${name} ends as it does in the simulator`, async () => {
      const genesis = path.join(scratchFolder(), "genesis.json");
      writeFileSync(genesis, JSON.stringify(londonGenesis()));
      const plan = { title: name, labels: COMPASS, steps };
      const { rehearsal, besu, recording } = await rehearseOnBesu(plan, { genesis, besu: await findBesu() });
      // These are the files of that name in test/recordings/besu/plans.
      writeFileSync(path.join(ROOT, "cache", `${name}.json`), `${JSON.stringify({ ...recording, name })}\n`);
      expect(realOnes(besu)).to.deep.equal([]);
      expect(rehearsal.verdict).to.equal(verdict);
      // Nodes that restart can lose a round.
      expect(besu.verdict).to.be.oneOf(verdict === "safe" ? ["safe", "degraded"] : [verdict]);
      const isUpgrade = steps.some((step) => typeof step === "object" && "upgrade" in step);
      expect(rehearsal.findings.some(({ code }) => code === "BESU_VERSION_UNUSED")).to.equal(isUpgrade);
    });
  }
});

describeOnBesu("A remedy", () => {
  const cases = {
    "bring-back": ["--genesis", "header-mode.json", "--head", "1204", "--offline", "South,West"],
    override: [
      "--genesis",
      "contract-mode.json",
      "--plan",
      "add-before-its-node-is-up.yaml",
      "--lost",
      "West,0x5be07a1c94d3f8260b7e4c15a9d82f63c0e1d7a4",
    ],
  };
  for (const [remedy, flags] of Object.entries(cases)) {
    it(`"${remedy}" restarts the chain`, () => {
      const { status, rehearsal, besu } = run("recover", ...flags);
      expect(realOnes(besu)).to.deep.equal([]);
      expect(besu).to.include({ agrees: true, remedy });
      expect(besu.blocks).to.have.length.of.at.least(rehearsal.blocks.length);
      expect(besu.blocks.at(-1).validators).to.deep.equal(rehearsal.validators);
      expect(status).to.equal(0);
    });
  }
});

describeOnBesu("A random plan", () => {
  for (let seed = FIRST_SEED; seed < FIRST_SEED + RANDOM_PLANS; seed++) {
    it(`with the seed ${seed} shows no real difference`, async () => {
      const { genesis, members, plan } = randomPlan(seed);
      const file = path.join(scratchFolder(), "genesis.json");
      writeFileSync(file, JSON.stringify(genesis));
      const { besu, recording } = await rehearseOnBesu(plan, {
        genesis: file,
        members,
        besu: await findBesu(),
      });
      // Once the difference is mended, this belongs in test/recordings/besu/plans.
      const kept = path.join(ROOT, "cache", `random-${seed}.json`);
      if (!besu.agrees) writeFileSync(kept, JSON.stringify({ ...recording, name: `random-${seed}` }));
      expect(realOnes(besu), `${JSON.stringify(plan)}, recorded in ${kept}`).to.deep.equal([]);
    });
  }
});
