import { expect } from "chai";
import fc from "fast-check";

import { checkConsortium } from "../../consensus/policy/check";
import { findAssignment } from "../../consensus/policy/evaluate";
import { decodeRule, encodeRule } from "../../consensus/policy/flat";
import type { ConsortiumMember } from "../../consensus/policy/policy";
import { explainShortfall } from "../../consensus/policy/shortfall";
import { formatPolicy, parsePolicy, PolicySyntaxError } from "../../consensus/policy/text";
import {
  ABC,
  accountsOf,
  bruteForce,
  CASES,
  gate,
  member,
  organisation,
  randomTrial,
  under,
} from "../support/policies";

const SEED = { seed: 7, numRuns: 400 };
const accounts = (members: readonly ConsortiumMember[]) => members.map(({ account }) => account);
const times = <Value>(count: number, make: (index: number) => Value) =>
  Array.from({ length: count }, (_, index) => make(index));
const codesOf = (...args: Parameters<typeof under>) => [
  ...new Set(checkConsortium(under(...args)).map(({ severity, code }) => `${severity} ${code}`)),
];

describe("policy: text", () => {
  it("reads each spelling, with blanks and either quote, and lets the last dot start the role", () => {
    const text = ` outof ( 2 ,\n and("a.b-1.peer") , Or('A.member' ,"B.orderer"),OUTOF(1,'C.client') ) `;
    expect(formatPolicy(parsePolicy(text))).to.equal(
      "OutOf(2, AND('a.b-1.peer'), OR('A.member', 'B.orderer'), OutOf(1, 'C.client'))",
    );
  });

  it("gives the column of a mistake", () => {
    const mistakes = {
      "": 1,
      "'A.admin'": 1,
      "AnD('A.admin')": 1,
      "AND()": 5,
      "AND('A.admin',)": 15,
      "AND('A.admin' 'B.admin')": 15,
      "AND('A.admin'": 14,
      "AND('A.admin'))": 15,
      "AND('A.admin, 'B.admin')": 13,
      "AND('A.admin\")": 13,
      "AND(A.admin)": 5,
      "AND(‘A.admin’)": 5,
      "AND('A_1.admin')": 7,
      "AND('.admin')": 6,
      "AND('admin')": 6,
      "AND('A.Admin')": 8,
      "OutOf('A.admin')": 7,
      "OutOf(-1, 'A.admin')": 7,
      "OutOf(1.5, 'A.admin')": 8,
      "OutOf(3, 'A.admin')": 7,
      "AND(ANY Admins)": 5,
      "majority Admins": 1,
      MAJORITY: 1,
      "ALL  Admins": 5,
      "ANY Admins now": 11,
      [`OR('${"A".repeat(33)}.admin')`]: 5,
    };
    for (const [text, column] of Object.entries(mistakes)) {
      expect(() => parsePolicy(text), text)
        .to.throw(PolicySyntaxError)
        .that.includes({ code: "POLICY_SYNTAX", column });
    }
  });

  it("bounds depth, gates and principals", () => {
    const shapes = [
      [8, (count: number) => `${"OR(".repeat(count)}'A.admin'${")".repeat(count)}`],
      [19, (count: number) => `OR(${times(count, () => "OR('A.admin')")})`],
      [64, (count: number) => `OR(${times(count, () => "'A.admin'")})`],
    ] as const;
    for (const [most, make] of shapes) {
      expect(parsePolicy(make(most)).type).to.equal("gate");
      for (const count of [most + 1, 50_000]) {
        expect(() => parsePolicy(make(count)))
          .to.throw()
          .that.includes({ code: "POLICY_TOO_LARGE" });
      }
    }
  });

  it("prints back, from text and from the flat tree", () => {
    const property = fc.property(randomTrial, ({ rule }) => {
      expect(parsePolicy(formatPolicy(rule))).to.deep.equal(rule);
      expect(decodeRule(encodeRule(rule))).to.deep.equal(rule);
    });
    fc.assert(property, { ...SEED, numRuns: 50 });
  });

  it("refuses a flat tree that would print as something that it is not", () => {
    const [and, a, b] = encodeRule(gate("AND('A.admin', 'B.admin')")) as [any, any, any];
    const [any] = encodeRule(parsePolicy("ANY Admins"));
    for (const nodes of [
      [],
      [a],
      [and, a],
      [and, a, b, b],
      [{ ...and, threshold: 1 }, a, b],
      [and, a, any],
    ]) {
      expect(() => decodeRule(nodes))
        .to.throw()
        .that.includes({ code: "POLICY_MALFORMED" });
    }
  });
});

describe("policy: verdicts", () => {
  for (const [rule, signers, verdict, membership = ABC] of CASES) {
    it(`${rule} with ${signers || "nobody"}: ${verdict}`, () => {
      const isRefused = codesOf(rule, membership).some((code) => code.startsWith("error"));
      const passes = findAssignment(parsePolicy(rule), membership, accountsOf(signers)) !== undefined;
      expect(isRefused ? "refused" : passes ? "pass" : "fail").to.equal(verdict);
    });
  }

  it("agrees with brute force, in any order, and no further signer spoils a pass", () => {
    let passes = 0;
    const property = fc.property(randomTrial, ({ rule, membership, signers }) => {
      const assignment = findAssignment(rule, membership, accounts(signers));
      expect(assignment !== undefined).to.equal(bruteForce(rule, membership, signers));
      expect(findAssignment(rule, membership, accounts(signers).reverse())).to.deep.equal(assignment);
      if (assignment === undefined) return;
      passes++;
      const chosen = signers.filter(({ account }) => assignment.includes(account));
      expect(bruteForce(rule, membership, chosen)).to.equal(true);
      for (const { account } of membership.members) {
        expect(findAssignment(rule, membership, [account, ...accounts(signers)])).to.be.an("array");
      }
    });
    fc.assert(property, SEED);
    expect(passes).to.be.within(100, 300);
  });

  it("decides rules at the bounds whose principals all compete", () => {
    const crowd = (count: number) => ({
      organisations: times(count, (index) => organisation(`O${index}`)),
      members: times(count, (index) => member(`${index}`, `O${index}`, "admin")),
    });
    const passes = (text: string, count: number) =>
      findAssignment(gate(text), crowd(count), accounts(crowd(count).members)) !== undefined;
    const everyone = times(32, (index) => `'O${index}.admin'`).join();
    expect(passes(`AND(OutOf(16, ${everyone}), OutOf(16, ${everyone}))`, 32)).to.equal(true);
    expect(passes(`AND(OutOf(16, ${everyone}), OutOf(17, ${everyone}))`, 32)).to.equal(false);
    const choices = times(
      19,
      (at) => `OR(${times(3, (step) => `'O${(at + 3 * step + step * step) % 10}.admin'`)})`,
    );
    expect(passes(`OutOf(10, ${choices})`, 10)).to.equal(true);
    expect(passes(`OutOf(11, ${choices})`, 10)).to.equal(false);
  });
});

describe("policy: shortfalls", () => {
  it("says what there is and what is still needed", () => {
    const summary = (rule: string, signers: string) =>
      explainShortfall(parsePolicy(rule), ABC, accountsOf(signers))?.summary;
    const twoOfThree = "OutOf(2,'A.admin','B.admin','C.admin')";
    expect([
      summary(twoOfThree, "a a2"),
      summary(twoOfThree, "u"),
      summary(twoOfThree, "a b"),
      summary("ALL Admins", "b"),
      summary("AND(OR('A.admin','B.admin'),'B.admin')", "b"),
    ]).to.deep.equal([
      "2 of 3 needed; have A.admin; still need B.admin or C.admin",
      "2 of 3 needed; have none; still need 2 of A.admin, B.admin, C.admin",
      undefined,
      "3 of 3 needed; have B/Admins; still need A/Admins and C/Admins",
      "2 of 2 needed; have OR(A.admin, B.admin); still need B.admin",
    ]);
  });

  it("names members whose approvals would be enough, with none to spare, and all who could finish it alone", () => {
    const property = fc.property(randomTrial, ({ rule, membership, signers }) => {
      const shortfall = explainShortfall(rule, membership, accounts(signers));
      const holdsWith = (more: readonly ConsortiumMember[]) =>
        bruteForce(rule, membership, [...signers, ...more]);
      expect(shortfall === undefined).to.equal(holdsWith([]));
      if (shortfall === undefined) return;
      const { sufficient, candidates } = shortfall;
      expect(holdsWith(sufficient)).to.equal(bruteForce(rule, membership, membership.members));
      for (const one of sufficient)
        expect(holdsWith(sufficient.filter((each) => each !== one))).to.equal(false);
      const others = membership.members.filter((each) => !signers.includes(each));
      expect(candidates).to.include.members(others.filter((each) => holdsWith([each])));
    });
    fc.assert(property, { ...SEED, numRuns: 200 });
  });
});

describe("policy: rules that would open or lock", () => {
  it("refuses each kind, however deep it lies", () => {
    expect(codesOf("OR('A.admin', AND(OutOf(0, 'B.admin')))")).to.deep.equal(["error POLICY_WOULD_OPEN"]);
    expect(codesOf("OR('A.admin', OutOf(2, 'B.admin'))")).to.deep.equal(["error POLICY_WOULD_LOCK"]);
    expect(codesOf("AND('B.admin', 'B.member')")).to.deep.equal(["error POLICY_WOULD_LOCK"]);
    expect(codesOf("OR('A.admin', 'Z.admin')")).to.deep.equal(["error ORGANISATION_UNKNOWN"]);
    expect(codesOf("ANY Writers")).to.deep.equal(["error POLICY_NAME_UNKNOWN"]);
  });

  it("warns of an organisation that can never agree, and of a key that counts for two", () => {
    const withC = (...rules: string[]) => ({
      ...ABC,
      organisations: [
        ...ABC.organisations.slice(0, 2),
        { name: "C", policies: rules.map((rule) => ({ name: "Admins", rule: gate(rule) })) },
      ],
    });
    const warnings = (...rules: string[]) => codesOf("MAJORITY Admins", withC(...rules));
    expect(warnings()).to.deep.equal(["warning NAMED_POLICY_MISSING"]);
    expect(warnings("OR('C.peer')")).to.deep.equal(["warning NAMED_POLICY_UNREACHABLE"]);
    expect(warnings("OR('A.admin')")).to.deep.equal(["warning POLICY_NAMES_OTHER_ORGANISATION"]);
  });
});
