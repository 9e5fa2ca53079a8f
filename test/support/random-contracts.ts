/** Random contracts whose constructors assign random values. Nothing here knows where Solidity stores them. */
import { getAddress } from "ethers";
import fc from "fast-check";

export interface RandomContract {
  name: string;
  source: string;
  /** What the constructor assigns, in the forms that the decoder gives. */
  values: Record<string, unknown>;
  /** The path of every entry of a mapping. */
  entryPaths: string[];
}

interface Scalar {
  solidity: string;
  draw(): { value: bigint | boolean | string; literal: string };
}

interface Type {
  solidity: string;
  /** Emits the statements that give `target` a random value, and returns that value. */
  assign(target: string, path: string): unknown;
}

export function randomContract(seed: number): RandomContract {
  const name = `Random${seed}`;
  const entropy = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 20_000 });
  const below = (limit: number) => entropy.pop()! % limit;
  const pick = <T>(choices: readonly T[]) => choices[below(choices.length)];
  const times = <T>(count: number, make: (index: number) => T) =>
    Array.from({ length: count }, (_, index) => make(index));
  const digits = (size: number) =>
    Buffer.from(times(size, () => (below(8) === 0 ? 0 : below(256)))).toString("hex");
  const declarations: string[] = [];
  const statements: string[] = [];
  const entryPaths: string[] = [];
  let nameCount = 0;
  const freshName = (prefix: string) => `${prefix}${nameCount++}`;

  function integer(isSigned: boolean): Scalar {
    const size = pick([1, 2, 4, 8, 16, 32, 1 + below(32), 1 + below(32)]);
    const solidity = `${isSigned ? "int" : "uint"}${8 * size}`;
    const draw = () => {
      const bits = pick([
        0n,
        1n,
        -1n,
        1n << BigInt(8 * size - 1),
        ...times(3, () => BigInt(`0x${digits(size)}`)),
      ]);
      const value = isSigned ? BigInt.asIntN(8 * size, bits) : BigInt.asUintN(8 * size, bits);
      return { value, literal: `${solidity}(${value})` };
    };
    return { solidity, draw };
  }

  function hex(solidity: string, size: () => number, spell: (digits: string) => string): Scalar {
    const draw = () => {
      const drawn = digits(size());
      return { value: `0x${drawn}`, literal: spell(drawn) };
    };
    return { solidity, draw };
  }

  const elementary: (() => Scalar)[] = [
    () => integer(false),
    () => integer(true),
    () => ({
      solidity: "bool",
      draw: () => pick([true, true, false].map((value) => ({ value, literal: `${value}` }))),
    }),
    () => hex("address", () => 20, getAddress),
    (size = pick([1, 4, 20, 32, 1 + below(32)])) =>
      hex(
        `bytes${size}`,
        () => size,
        (text) => `bytes${size}(hex"${text}")`,
      ),
  ];
  const length = () => pick([0, 1, 30, 31, 32, 33, 64, 65, below(100)]);
  const scalars: (() => Scalar)[] = [
    ...elementary,
    () =>
      hex(
        `${name}Base`,
        () => 20,
        (text) => `${name}Base(${getAddress(text)})`,
      ),
    () => hex("bytes", length, (text) => `hex"${text}"`),
    () => ({
      solidity: "string",
      draw() {
        const letters = pick([[..."abc01 .]"], [...'aé€😀"\\\n']]);
        const value = times(length(), () => pick(letters)).join("");
        return { value, literal: `unicode${JSON.stringify(value)}` };
      },
    }),
    () => {
      const [solidity, members] = [freshName("Enum"), times(1 + below(5), (index) => `M${index}`)];
      declarations.push(`enum ${solidity} { ${members} }`);
      return { solidity, draw: (value = pick(members)) => ({ value, literal: `${solidity}.${value}` }) };
    },
    () => {
      const [solidity, underlying] = [freshName("Wrapped"), pick(elementary)()];
      declarations.push(`type ${solidity} is ${underlying.solidity};`);
      return {
        solidity,
        draw: ({ value, literal } = underlying.draw()) => ({
          value,
          literal: `${solidity}.wrap(${literal})`,
        }),
      };
    },
  ];

  function leaf({ solidity, draw }: Scalar): Type {
    const assign = (target: string) => {
      const { value, literal } = draw();
      statements.push(`${target} = ${literal};`);
      return value;
    };
    return { solidity, assign };
  }

  function externalFunction(): Type {
    const assign = (target: string) => {
      const [address, selector] = [digits(20), digits(4)];
      statements.push(`${target} = pointer(${getAddress(address)}, 0x${selector});`);
      return `0x${address}${selector}`;
    };
    return { solidity: "function() external", assign };
  }

  function array(depth: number, isDynamic: boolean): Type {
    const isFlat = below(2) === 0;
    const element = type(isFlat ? 0 : depth - 1);
    const count = () => (isFlat && depth > 1 ? pick([1, 2, 3, 5, 11]) : 1 + below(3));
    const fixedLength = count();
    return {
      solidity: `${element.solidity}[${isDynamic ? "" : fixedLength}]`,
      assign: (target, path) =>
        times(isDynamic ? pick([0, count(), count()]) : fixedLength, (index) => {
          if (isDynamic) statements.push(`${target}.push();`);
          return element.assign(`${target}[${index}]`, `${path}[${index}]`);
        }),
    };
  }

  function mapping(depth: number): Type {
    const [key, value] = [pick(scalars)(), type(depth - 1)];
    function assign(target: string, path: string) {
      const keys = new Map(
        times(below(3), () => key.draw()).map((drawn) => [String(drawn.value), drawn.literal]),
      );
      const entries = [...keys].map(([text, literal]) => {
        const entryPath = `${path}[${JSON.stringify(text)}]`;
        entryPaths.push(entryPath);
        return [text, value.assign(`${target}[${literal}]`, entryPath)];
      });
      return Object.fromEntries(entries);
    }
    return { solidity: `mapping(${key.solidity} => ${value.solidity})`, assign };
  }

  function struct(depth: number, comment = ""): Type {
    const members = times(1 + below(4), () => [freshName("m"), type(depth - 1)] as const);
    const solidity = freshName("Struct");
    declarations.push(
      `${comment}struct ${solidity} { ${members.map(([label, member]) => `${member.solidity} ${label};`).join(" ")} }`,
    );
    return {
      solidity,
      assign: (target, path) =>
        Object.fromEntries(
          members.map(([label, member]) => [label, member.assign(`${target}.${label}`, `${path}.${label}`)]),
        ),
    };
  }

  function type(depth: number): Type {
    if (depth === 0 || below(5) < 2) return below(20) === 0 ? externalFunction() : leaf(pick(scalars)());
    return pick([
      () => array(depth, true),
      () => array(depth, false),
      () => mapping(depth),
      () => mapping(depth),
      () => struct(depth),
    ])();
  }

  const values: Record<string, unknown> = {};
  const [inherited, own] = times(2, () =>
    times(2 + below(3), () => {
      const [label, variable] = [freshName("v"), type(3)];
      values[label] = variable.assign(label, label);
      return `${variable.solidity} ${label};`;
    }).join("\n"),
  );
  const namespace = struct(3, `/// @custom:storage-location erc7201:random.${seed}\n`);
  Object.assign(values, namespace.assign("space()", `erc7201:random.${seed}`));

  const source = `contract ${name}Base {
    ${declarations.join("\n")}
    ${inherited}
    function pointer(address to, uint32 selector) internal pure returns (function() external result) {
      assembly { result.address := to result.selector := selector }
    }
    function space() internal pure returns (${namespace.solidity} storage result) {
      bytes32 slot = keccak256(abi.encode(uint256(keccak256("random.${seed}")) - 1)) & ~bytes32(uint256(0xff));
      assembly { result.slot := slot }
    }
  }
  contract ${name} is ${name}Base ${pick(["", "", "layout at 77", `layout at ${BigInt(`0x${digits(31)}`)}`])} {
    ${own}
    constructor() { ${statements.join("\n")} }
  }`;
  return { name, source, values, entryPaths };
}
