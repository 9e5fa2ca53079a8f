/** A policy's text, both ways. The grammar is Fabric's, unchanged. */
import type { Code } from "../../base/codes/all";
import { InputError, quote } from "../../base/errors";
import { closestName } from "../../base/suggest";
import type { Words } from "../../base/words";
import { type Gate, type Policy, POLICY_LIMITS, type Principal, ROLES, type Term } from "./policy";

const GATES = new Map<string, Gate["operator"]>([
  ...["AND", "And", "and"].map((word) => [word, "AND"] as const),
  ...["OR", "Or", "or"].map((word) => [word, "OR"] as const),
  ...["OutOf", "OUTOF", "outof"].map((word) => [word, "OutOf"] as const),
]);
const QUANTIFIERS = ["ANY", "ALL", "MAJORITY"] as const;
const NOT_IN_NAME = /[^A-Za-z0-9.-]/u;

/**
 * Reads a signature policy or an implicit-meta policy. Throws a {@link PolicySyntaxError} at the first mistake.
 * @example parsePolicy("OutOf(2, 'A.admin', 'B.admin', 'C.admin')")
 */
export function parsePolicy(text: string): Policy {
  return new Parser(text).policy();
}

/** The text that {@link parsePolicy} reads back as the same policy. */
export function formatPolicy(policy: Policy | Term): string {
  if (policy.type === "principal") return `'${policy.organisation}.${policy.role}'`;
  if (policy.type === "implicitMeta") return `${policy.operator} ${policy.name}`;
  const threshold = policy.operator === "OutOf" ? [policy.threshold] : [];
  return `${policy.operator}(${[...threshold, ...policy.terms.map(formatPolicy)].join(", ")})`;
}

class Parser {
  readonly #text: string;
  #at = 0;
  #gates = 0;
  #principals = 0;

  constructor(text: string) {
    this.#text = text;
  }

  policy(): Policy {
    const word = /^\s*([A-Za-z]+)\b(?!\s*\()/.exec(this.#text)?.[1] ?? "";
    const operator = QUANTIFIERS.find((each) => each === word.toUpperCase());
    if (operator !== undefined) {
      if (!this.#text.startsWith(`${operator} `)) {
        throw this.#fault(
          0,
          `Write ${operator} in capitals, one space and a policy's name: ${operator} Admins.`,
        );
      }
      const start = operator.length + 1;
      return { type: "implicitMeta", operator, name: this.#name(start, this.#text.length, "policy") };
    }
    if (/['"]/.test(this.#peek())) {
      throw this.#fault(this.#at, "A principal alone is not a policy", "Put it in a gate: OR('A.admin')");
    }
    const gate = this.#gate(1, "AND, OR, OutOf, ANY, ALL or MAJORITY");
    if (this.#peek() !== "") throw this.#unexpected("the end of the rule");
    return gate;
  }

  #gate(depth: number, wanted: string): Gate {
    const start = this.#at;
    const word = this.#take(/[A-Za-z]*/y);
    const operator = GATES.get(word);
    if (operator === undefined) {
      this.#at = start;
      const meant = this.#text[start + word.length] === "(" ? closestName(word, GATES.keys()) : undefined;
      throw this.#unexpected(meant ?? wanted);
    }
    if (depth > POLICY_LIMITS.depth) throw this.#tooLarge(start, `${POLICY_LIMITS.depth} levels of gates`);
    if (++this.#gates > POLICY_LIMITS.gates) throw this.#tooLarge(start, `${POLICY_LIMITS.gates} gates`);
    this.#expect("(", '"("');
    const count = operator === "OutOf" ? this.#count() : undefined;
    const terms = [this.#term(depth)];
    while (this.#peek() === ",") {
      this.#at++;
      terms.push(this.#term(depth));
    }
    this.#expect(")", '"," or ")"');
    // Fabric reads n + 1 too, as "never". It is refused later, with 0, as a rule that locks or opens.
    if (count !== undefined && count.value > terms.length + 1) {
      throw this.#fault(count.at, `This gate has too few terms for that`, `Ask for 1 to ${terms.length}`);
    }
    return {
      type: "gate",
      operator,
      threshold: count?.value ?? (operator === "OR" ? 1 : terms.length),
      terms,
    };
  }

  #count(): { value: number; at: number } {
    if (!/\d/.test(this.#peek())) throw this.#unexpected("the number of terms that must hold");
    const at = this.#at;
    const value = Number(this.#take(/\d+/y));
    this.#expect(",", '"," and the terms');
    return { value, at };
  }

  #term(depth: number): Term {
    const mark = this.#peek();
    return mark === "'" || mark === '"'
      ? this.#principal(mark)
      : this.#gate(depth + 1, "a gate, or a principal in straight quotes such as 'A.admin'");
  }

  #principal(mark: string): Principal {
    const open = this.#at++;
    if (++this.#principals > POLICY_LIMITS.principals) {
      throw this.#tooLarge(open, `${POLICY_LIMITS.principals} principals`);
    }
    const body = this.#take(/[^'",()]*/y);
    if (this.#text[this.#at] !== mark) throw this.#unexpected(`the closing ${mark}`);
    this.#at++;
    const dot = body.lastIndexOf(".");
    if (dot < 0) throw this.#fault(open + 1, "Write an organisation, a dot and a role, such as 'A.admin'.");
    const organisation = this.#name(open + 1, open + 1 + dot, "organisation");
    const given = body.slice(dot + 1);
    const role = ROLES.find((each) => each === given);
    if (role !== undefined) return { type: "principal", organisation, role };
    throw this.#fault(open + 2 + dot, `${quote(given, 20)} is not a role`, `Choose from ${ROLES.join(", ")}`);
  }

  #name(start: number, end: number, subject: string): string {
    const name = this.#text.slice(start, end);
    if (name === "") throw this.#fault(start, `The ${subject}'s name is missing.`);
    const stray = NOT_IN_NAME.exec(name);
    if (stray !== null) {
      const problem = `${quote(stray[0])} cannot be in the ${subject}'s name`;
      throw this.#fault(start + stray.index, problem, "Use letters, digits, dots and hyphens");
    }
    if (name.length <= POLICY_LIMITS.nameLength) return name;
    throw this.#fault(
      start,
      `The ${subject}'s name is too long`,
      `Keep it to ${POLICY_LIMITS.nameLength} characters`,
    );
  }

  /** Skips blanks. The next character, or "" at the end. */
  #peek(): string {
    this.#take(/\s*/y);
    return this.#text.charAt(this.#at);
  }

  #take(pattern: RegExp): string {
    pattern.lastIndex = this.#at;
    const taken = pattern.exec(this.#text)?.[0] ?? "";
    this.#at += taken.length;
    return taken;
  }

  #expect(character: string, wanted: string): void {
    if (this.#peek() !== character) throw this.#unexpected(wanted);
    this.#at++;
  }

  #unexpected(wanted: string): PolicySyntaxError {
    const found = /^(?:[\w.]+|.)/su.exec(this.#text.slice(this.#at))?.[0];
    const what = found === undefined ? "the rule ends" : `found ${quote(found, 16)}`;
    return this.#fault(this.#at, `Expected ${wanted}, but ${what}.`);
  }

  #tooLarge(at: number, limit: string): PolicySyntaxError {
    return new PolicySyntaxError("POLICY_TOO_LARGE", at + 1, {
      problem: `A rule may have at most ${limit}`,
      fix: "Simplify it, or count organisations with a rule such as MAJORITY Admins",
    });
  }

  #fault(at: number, problem: string, fix?: string): PolicySyntaxError {
    return new PolicySyntaxError("POLICY_SYNTAX", at + 1, { problem, fix });
  }
}

export class PolicySyntaxError extends InputError {
  /** In the rule's text, from 1. */
  readonly column: number;

  constructor(code: Code, column: number, { problem, fix }: Words) {
    super(code, { problem: `Column ${column} of the rule: ${problem}`, fix });
    this.column = column;
  }
}
