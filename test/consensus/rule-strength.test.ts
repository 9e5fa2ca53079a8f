import path from "node:path";

import { expect } from "chai";
import fc from "fast-check";
import { parse } from "yaml";
import { readFileSync } from "node:fs";

import { checkConsortium } from "../../consensus/policy/check";
import { byKind, type Membership } from "../../consensus/policy/policy";
import { findGroup } from "../../consensus/policy/strength";
import { parsePolicy } from "../../consensus/policy/text";
import { readConsortium } from "../../sets/policy-owner/read";
import { ROOT } from "../support/cli";
import { ABC, bruteForce, member, organisation, randomTrial } from "../support/policies";

function findingsOf(rules: Record<string, string>, membership: Membership = ABC) {
  return checkConsortium({
    ...membership,
    rules: byKind((kind) => parsePolicy(rules[kind] ?? "MAJORITY Admins")),
  });
}

function consortiumOf(size: number): Membership {
  const names = Array.from({ length: size }, (_, index) => `O${index}`);
  return {
    organisations: names.map(organisation),
    members: names.map((name) => member(name, name, "admin")),
  };
}

const outOf = (needed: number, { organisations }: Membership) =>
  `OutOf(${needed}, ${organisations.map(({ name }) => `'${name}.admin'`).join()})`;

describe("a weaker rule that defeats a stronger one", () => {
  it("is found where two of three can replace the third's keys", () => {
    const [finding, ...more] = findingsOf({ policies: "ALL Admins" });
    expect(finding).to.include({ code: "RULE_DEFEATED", severity: "warning", path: "rules.membership" });
    expect(finding!.problem).to.include(
      "B.admin, C.admin can meet the rule for membership, MAJORITY Admins, without meeting the rule for policies, ALL Admins",
    );
    expect(more).to.deep.equal([]);
  });

  it("is found where they can rewrite a rule, and not where only the rule for validators is weak", () => {
    const places = (rules: Record<string, string>) => findingsOf(rules).map(({ path }) => path);
    expect(places({ membership: "ALL Admins" })).to.deep.equal(["rules.policies"]);
    expect(places({ validators: "ALL Admins" })).to.deep.equal(["rules.membership", "rules.policies"]);
    expect(places({ validators: "ANY Admins" })).to.deep.equal([]);
    expect(places({ validators: "OutOf(2, 'A.admin', 'B.admin', 'C.admin')" })).to.deep.equal([]);
  });

  it("is found exactly when trying every group of members finds it", () => {
    const trials = fc.sample(fc.tuple(randomTrial, randomTrial), { seed: 17, numRuns: 150 });
    const verdicts = trials.map(([{ rule, membership }, { rule: other }]) => {
      const { members } = membership;
      const defeats = (group: typeof members) =>
        bruteForce(rule, membership, group) && !bruteForce(other, membership, group);
      const groups = Array.from({ length: 2 ** members.length }, (_, bits) =>
        members.filter((_, index) => (bits >> index) & 1),
      );
      const found = findGroup(rule, other, membership);
      expect(Array.isArray(found) && defeats(found), JSON.stringify([rule, other])).to.equal(
        groups.some(defeats),
      );
      expect(found).not.to.equal("unknown");
      return found !== undefined;
    });
    expect(verdicts.filter(Boolean).length).to.be.within(30, 120);
  });

  it("is found among fifty organisations, and is never ruled out without proof", () => {
    const fifty = consortiumOf(50);
    const problems = (rules: Record<string, string>) =>
      findingsOf(rules, fifty).map(({ problem }) => problem);
    expect(problems({ validators: outOf(27, fifty) })[0]).to.include("can meet the rule for membership");
    expect(
      problems({ validators: outOf(30, fifty), membership: "ALL Admins", policies: "ALL Admins" }),
    ).to.deep.equal([]);
    expect(problems({ validators: outOf(26, fifty) })[0]).to.include("too many ways");
  });

  it("is in none of the examples", async () => {
    const example = (file: string) => path.join(ROOT, "examples", file);
    expect((await readConsortium(example("consortium/consortium.yaml"))).findings).to.deep.equal([]);
    for (const file of ["network/consortium.yaml", "organisations/network.yaml"])
      expect(
        findingsOf(parse(readFileSync(example(file), "utf8")).rules, consortiumOf(4)),
        file,
      ).to.deep.equal([]);
  });
});
