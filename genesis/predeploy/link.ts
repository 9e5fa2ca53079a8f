/** Puts the addresses of libraries in place of the marks that solc leaves for them. */
import type { Address } from "../../base/address";
import { InputError, printable } from "../../base/errors";
import { type Hex, isHex } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import { listNames } from "../../base/suggest";
import { option } from "../../base/terms";
import { isJsonObject } from "../../input/json";
import type { Contract } from "./contract";

const PLACEHOLDER = /__.{36}__/g;

export interface Link {
  /** `Math` or `contracts/Math.sol:Math`. */
  readonly name: string;
  readonly address: Address;
  /** Where it was given. */
  readonly place: string;
}

export function linkCode(contract: Contract, links: readonly Link[]): Hex {
  const libraries = librariesOf(contract, links);
  const addresses = new Map<string, Address>();
  for (const { name, address, place } of links) {
    const all = [...libraries];
    const exact = all.filter(([, library]) => library === name);
    const matches = exact.length > 0 ? exact : all.filter(([, library]) => library.endsWith(`:${name}`));
    const [match, other] = matches;
    if (match === undefined || other !== undefined) {
      const choices = listNames((other ? matches : all).map(([, library]) => printable(library)));
      const problem = other ? "several libraries of this name" : "no such library";
      const wayOut = all.length === 0 ? "Leave the link out." : `Choose from ${choices}.`;
      throw new InputError("LIBRARY_UNKNOWN", {
        place,
        problem: `${contract.name} uses ${problem}`,
        fix: wayOut,
      });
    }
    addresses.set(match[0], address);
  }

  const unlinked = [...libraries].filter(([mark]) => !addresses.has(mark)).map(([, name]) => printable(name));
  if (unlinked.length > 0) {
    const missing = unlinked.map((name) => option("links", `${name}=0x…`)).join(" ");
    const words = {
      problem: `${contract.name} calls libraries whose addresses are not known`,
      fix: `Put each on the chain first, then add ${missing}`,
    };
    throw new InputError("LIBRARY_UNLINKED", words);
  }
  const code = `0x${contract.bytecode.replace(PLACEHOLDER, (mark) => addresses.get(mark)?.slice(2) ?? mark)}`;
  if (isHex(code)) return code.toLowerCase() as Hex;
  throw new InputError("ARTIFACT_INVALID", {
    problem: `The code of ${contract.name} is not whole bytes of hex`,
    fix: "Compile it again",
  });
}

/** Each mark in the code, with the fullest name that is known for its library. */
function librariesOf(
  { bytecode, linkReferences, relatedNames }: Contract,
  links: readonly Link[],
): Map<string, string> {
  const referenced = Object.entries(linkReferences ?? {}).flatMap(([source, names]) =>
    Object.keys(isJsonObject(names) ? names : {}).map((name) => `${source}:${name}`),
  );
  const known = [...referenced, ...relatedNames, ...links.map(({ name }) => name)];
  const byMark = new Map(
    known.map((name) => [`__$${keccak256Hex(Buffer.from(name)).slice(2, 36)}$__`, name]),
  );
  // Before solc 0.5, and in Truffle, the mark is the name itself.
  const marks = bytecode.match(PLACEHOLDER) ?? [];
  return new Map(marks.map((mark) => [mark, byMark.get(mark) ?? mark.replace(/^_+|_+$/g, "")]));
}
