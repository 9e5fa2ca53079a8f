import { readdirSync } from "node:fs";
import path from "node:path";

import { compiledContract } from "../base/compiled";
import type { Hex } from "../base/hex";
import { packagePath } from "../base/package";
import type { ErrorNamer } from "../evm/custom-error";

/** Gives the entries of any number of ABIs, joined. It is called once, when the first custom error is met. */
export type AbiLoader = () => Promise<readonly object[]>;

/** Names the custom errors of our own contracts, and of any others whose ABIs it is given. */
export class CustomErrors {
  private namer: Promise<ErrorNamer> | undefined;

  constructor(private readonly loadAbis: AbiLoader | undefined) {}

  /** Revert data as `Name(arguments)`, if it is a known error. */
  async describe(output: Hex): Promise<string | undefined> {
    return (await (this.namer ??= this.load()))(output);
  }

  private async load(): Promise<ErrorNamer> {
    const { errorNamerFor } = await import("../evm/custom-error");
    const own = readdirSync(packagePath("compiled")).flatMap(
      (file) => compiledContract(path.parse(file).name).abi,
    );
    return errorNamerFor([...own, ...((await this.loadAbis?.()) ?? [])]);
  }
}
