import { expect } from "chai";
import fc from "fast-check";
import { network } from "hardhat";

import { findAssignment, findWitness } from "../../../consensus/policy/evaluate";
import { encodeName, encodeRule } from "../../../consensus/policy/flat";
import { type Consortium, fits, principalsOf } from "../../../consensus/policy/policy";
import { formatPolicy, parsePolicy } from "../../../consensus/policy/text";
import { addressFor } from "../../support/members";
import { ABC, accountsOf, bruteForce, CASES, gate, randomTrial, under } from "../../support/policies";
import {
  creation,
  emptyAssignment,
  NOBODY,
  outcomeOf,
  Owner,
  placeOwner,
  RELAYER,
  uncheckedArguments,
} from "../../support/policy-owner";
import { call } from "../../support/transactions";

const { provider } = network;
const construct = async (args: unknown[]) => outcomeOf(await call(provider, creation(args)));
const NONE = [[], [], []];

/** Every way of giving each principal a signer or nobody, whether or not the signer fits or is free. */
function allAssignments(length: number, signers: readonly string[]): string[][] {
  if (length === 0) return [[]];
  return allAssignments(length - 1, signers).flatMap((rest) =>
    [NOBODY, ...new Set(signers)].map((first) => [first, ...rest]),
  );
}

describe("policy owner: verdicts", () => {
  for (const [index, [text, labels, verdict, membership = ABC]] of CASES.entries()) {
    it(`${text} with ${labels || "nobody"}: ${verdict}`, async () => {
      const consortium = under(text, membership);
      const signers = accountsOf(labels);
      if (verdict === "refused") {
        const [organisations, members, rules] = uncheckedArguments(consortium);
        const { length } = emptyAssignment(parsePolicy(text), membership);
        for (const witness of allAssignments(length, signers)) {
          const outcome = await construct([organisations, members, rules, [witness, witness, witness]]);
          expect(outcome).to.match(/^Policy(ThresholdOutOfRange|WouldLock|MemberDoesNotFit|NameUnknown)/);
        }
        return;
      }
      const owner = await placeOwner(provider, addressFor(`case ${index}`), consortium);
      const action = owner.action();
      const approvals = await owner.approve(action, signers);
      if (verdict === "pass") return expect(await owner.execute(action, approvals)).to.equal("ok");
      const { length } = emptyAssignment(parsePolicy(text), membership);
      // Beyond the second seat nobody fits, so there the last signer stands for all.
      for (const assignment of allAssignments(2, signers)) {
        const padded = [...assignment, assignment[0] === NOBODY ? signers.at(-1) : NOBODY, NOBODY].slice(
          0,
          length,
        );
        expect(await owner.try(RELAYER, "execute", action, approvals, padded, NONE)).to.match(
          /^Policy(NotMet|MemberDoesNotFit|MemberAssignedTwice)/,
        );
      }
    });
  }

  it("passes random policies when brute force does, and takes no doctored assignment when it does not", async () => {
    const counts = { passed: 0, refused: 0 };
    const property = fc.asyncProperty(randomTrial, fc.infiniteStream(fc.nat()), async (trial, dice) => {
      const { rule, membership, signers } = trial;
      fc.pre(bruteForce(rule, membership, membership.members) && signers.length > 0);
      const address = addressFor(`random ${counts.passed + counts.refused}`);
      const owner = await placeOwner(provider, address, under(rule, membership));
      const action = owner.action();
      const accounts = signers.map(({ account }) => account);
      const approvals = await owner.approve(action, accounts);
      const attempt = (assignment: unknown) =>
        owner.try(RELAYER, "execute", action, approvals, assignment, NONE);
      if (bruteForce(rule, membership, signers)) {
        counts.passed++;
        expect(await attempt(findAssignment(rule, membership, accounts)), formatPolicy(rule)).to.equal("ok");
        return;
      }
      counts.refused++;
      const gates =
        rule.type === "gate" ? [rule] : membership.organisations.map(({ policies }) => policies[0]!.rule);
      const pick = <Value>(values: Value[]) => values[dice.next().value % values.length];
      const fitting = gates
        .flatMap(principalsOf)
        .map((seat) => pick(signers.filter((each) => fits(each, seat))));
      const reusing = fitting.map((signer) => signer?.account ?? NOBODY);
      const honest = reusing.map((account, at) => (reusing.indexOf(account) === at ? account : NOBODY));
      expect(await attempt(findWitness(rule, membership))).to.match(/^PolicyNotApprovedBy/);
      expect(await attempt(reusing)).to.match(/^Policy(NotMet|MemberAssignedTwice)/);
      expect(await attempt(honest)).to.equal("PolicyNotMet");
      expect(await attempt(reusing.map(() => pick(accounts)))).to.not.equal("ok");
    });
    await fc.assert(property, { seed: 7, numRuns: 20, endOnFailure: true });
    expect(Math.min(counts.passed, counts.refused)).to.be.at.least(5);
  });

  it("wants exactly one entry for each principal", async () => {
    const owner = await Owner.deploy(provider, under("OR('A.admin', 'B.admin')"));
    const action = owner.action();
    const [a] = accountsOf("a");
    const approvals = await owner.approve(action, [a!]);
    for (const assignment of [[a], [a, NOBODY, NOBODY]]) {
      expect(await owner.try(RELAYER, "execute", action, approvals, assignment, NONE)).to.equal(
        "PolicyAssignmentLength",
      );
    }
  });

  it("refuses a flat tree that is no rule's, or is beyond the bounds", async () => {
    const consortium: Consortium = under("OR('A.admin')");
    const [organisations, members, rules, witnesses] = uncheckedArguments(consortium) as any[];
    const [or, a] = encodeRule(gate("OR('A.admin')")) as [any, any];
    const [any] = encodeRule(parsePolicy("ANY Admins")) as [any];
    const many = (count: number, ...nodes: unknown[]) => Array(count).fill(nodes).flat();
    const trees: [string, unknown[]][] = [
      ["RuleMalformed", []],
      ["RuleMalformed", [a]],
      ["RuleMalformed", [or]],
      ["RuleMalformed", [or, a, a]],
      ["RuleMalformed", [or, any]],
      ["RuleMalformed", [{ ...any, threshold: 1 }]],
      ["RuleMalformed", [{ ...or, operator: 1, terms: 2 }, a, a]],
      ["ThresholdOutOfRange", [{ ...or, operator: 1, threshold: 0, terms: 0 }]],
      ["NameInvalid", [{ ...any, name: `0x411b${"0".repeat(60)}` }]],
      ["OrganisationUnknown", [{ ...or, terms: 2 }, a, { ...a, name: encodeName("Z") }]],
      ["RuleTooLarge", [...many(9, or), a]],
      ["RuleTooLarge", [{ ...or, terms: 20 }, ...many(20, or, a)]],
      ["RuleTooLarge", [{ ...or, terms: 65 }, ...many(65, a)]],
    ];
    for (const [error, tree] of trees) {
      const args = [organisations, members, [tree, rules[1], rules[2]], witnesses];
      expect(await construct(args)).to.equal(`Policy${error}`);
    }
  });
});
