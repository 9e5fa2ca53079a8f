import { readdirSync } from "node:fs";
import path from "node:path";

import type { ErrorFragment } from "ethers/abi";

import { compiledContract } from "../base/compiled";
import type { Hex } from "../base/hex";
import { packagePath } from "../base/package";

/** Gives the entries of any number of ABIs, joined. It is called once, when the first custom error is met. */
export type AbiLoader = () => Promise<readonly object[]>;

/** Names the custom errors of our own contracts, and of any others whose ABIs it is given. */
export class CustomErrors {
  private fragments: Promise<Map<string, ErrorFragment>> | undefined;

  constructor(private readonly loadAbis: AbiLoader | undefined) {}

  /** Revert data as `Name(arguments)`, if it is a known error. */
  async describe(output: Hex): Promise<string | undefined> {
    const fragment = (await (this.fragments ??= this.load())).get(output.slice(0, 10));
    if (fragment === undefined) return undefined;
    const { AbiCoder } = await import("ethers/abi");
    try {
      const values = AbiCoder.defaultAbiCoder().decode(fragment.inputs, `0x${output.slice(10)}`);
      return `${fragment.name}(${values.toArray().map(formatValue).join(", ")})`;
    } catch {
      return undefined;
    }
  }

  private async load(): Promise<Map<string, ErrorFragment>> {
    const { ErrorFragment } = await import("ethers/abi");
    const own = readdirSync(packagePath("compiled")).flatMap(
      (file) => compiledContract(path.parse(file).name).abi,
    );
    const entries = [...own, ...((await this.loadAbis?.()) ?? [])];
    const errors = entries.filter((entry) => "type" in entry && entry.type === "error");
    return new Map(errors.map((entry) => ErrorFragment.from(entry)).map((error) => [error.selector, error]));
  }
}

function formatValue(value: unknown): string {
  if (Array.isArray(value)) return `[${[...(value as unknown[])].map(formatValue).join(", ")}]`;
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}
