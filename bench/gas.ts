/**
 * Our contracts' gas beside the originals': `npm run bench:gas`, with `GAS_SIZES=4,25` for fewer columns.
 * It runs the baseline's scenarios under the baseline's fork, on Hardhat Network so that no figure rests on our own EVM.
 */
import { compiledContract } from "../base/compiled";
import { formatNumber } from "../base/count";
import { measureAllowlistGas } from "../test/support/allowlist-gas";
import { measureAllowlistRead, measureConsortiumGas } from "../test/support/consortium-gas";
import { hardhatNetworkAt } from "../test/support/hardhat-fork";
import { measureRegistryGas } from "../test/support/registry-gas";
import type { Provider } from "../test/support/transactions";
import baseline from "../test/vectors/gas-baseline.json";

type Gas = Readonly<Record<string, number>>;

interface Build {
  readonly compiler: string;
  readonly deployedCodeBytes: number;
  /** By call, then by the number of validators. */
  readonly gas: Readonly<Record<string, Gas>>;
}

const SCENARIOS = [
  ["ValidatorSmartContractAllowList", measureAllowlistGas],
  ["ConsensusRegistry", measureRegistryGas],
] as const;

async function main(): Promise<void> {
  const provider = await hardhatNetworkAt("cancun");
  for (const [contract, measure] of SCENARIOS) {
    const original: Build = baseline[contract].reference;
    const ours = new Map<string, Gas>();
    for (const size of sizesOf(original)) {
      process.stderr.write(`Measuring ${contract} with ${size} validators\n`);
      ours.set(size, await measure(provider, Number(size)));
    }
    const codeBytes = compiledContract(contract).deployedBytecode.length / 2 - 1;
    console.log(`\n${contract}: ${compare(codeBytes, original.deployedCodeBytes).join(" ")} bytes of code`);
    console.log(
      `Receipt gas under Cancun: ours (the original's, by solc ${original.compiler}) and the ratio\n`,
    );
    console.log(`${formatTable(ours, original).join("\n")}\n`);
  }
  await compareConsortium(provider);
}

/** It has no original, so its `getValidators()` stands beside our allowlist's, and its other calls beside their own at 4. */
async function compareConsortium(provider: Provider): Promise<void> {
  const ours = new Map<string, Gas>();
  const gas: Record<string, Record<string, number>> = {};
  for (const size of ["4", "25", "250"]) {
    process.stderr.write(`Measuring ConsortiumValidators with ${size} validators\n`);
    ours.set(size, await measureConsortiumGas(provider, Number(size)));
    const read = await measureAllowlistRead(provider, Number(size));
    for (const [call, least] of Object.entries(ours.get("4") ?? {}))
      (gas[call] ??= {})[size] = call.startsWith("getValidators") ? read : least;
  }
  console.log(
    "\nConsortiumValidators: receipt gas (the allowlist's getValidators, or its own at 4) and the ratio\n",
  );
  console.log(`${formatTable(ours, { gas }).join("\n")}\n`);
}

function sizesOf({ gas }: Build): string[] {
  const recorded = Object.keys(gas.deploy ?? {});
  const sizes = process.env.GAS_SIZES?.split(",").map((size) => size.trim()) ?? recorded;
  if (sizes.every((size) => recorded.includes(size))) return sizes;
  throw new Error(`GAS_SIZES takes the sizes that the baseline has: ${recorded.join(",")}.`);
}

/** A call that only the original has keeps its row. */
function compare(ours: number | undefined, original = NaN): string[] {
  const theirs = `(${formatNumber(original)})`;
  return ours === undefined
    ? ["refused", theirs, ""]
    : [formatNumber(ours), theirs, (ours / original).toFixed(2)];
}

function formatTable(ours: ReadonlyMap<string, Gas>, original: Pick<Build, "gas">): string[] {
  const heading = ["Validators", ...[...ours.keys()].flatMap((size) => [size, "", ""])];
  const rows = Object.entries(original.gas).map(([call, theirs]) => [
    call,
    ...[...ours].flatMap(([size, gas]) => compare(gas[call], theirs[size])),
  ]);
  const table = [heading, ...rows];
  const widths = heading.map((_, column) => Math.max(...table.map((row) => row[column]?.length ?? 0)));
  const align = (cell: string, column: number): string => {
    const width = widths[column] ?? 0;
    return column === 0 ? cell.padEnd(width) : cell.padStart(width + (column % 3 === 1 ? 3 : 1));
  };
  return table.map((row) => row.map(align).join("").trimEnd());
}

main().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
