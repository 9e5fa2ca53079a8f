import type { Release } from "../../consensus/rules/releases/release";
import type { Rulebook } from "../../consensus/rules/rulebook";
import { loadAnyGenesis } from "../../genesis/load";

/** The rulebook of a genesis with this `config`. */
export async function rulesOf(config: object, release?: Release): Promise<Rulebook> {
  const genesis = { config, gasLimit: "0x1000000", difficulty: "0x1" };
  return (await loadAnyGenesis(genesis, undefined, { release })).rules!;
}
