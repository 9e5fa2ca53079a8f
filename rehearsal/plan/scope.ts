/** What a plan's steps are read against: its labels, and what is known of the chain before anything runs. */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import type { Cursor } from "../../input/document/cursor";
import { type ContractKind, contractOf } from "../../sets/contracts";
import type { Contracts } from "../contracts";
import type { Labels } from "./labels";
import type { ModeForecast } from "./modes";

export class Scope {
  readonly mentioned = new Set<"registry" | "validator-config">();
  readonly names: ReadonlyMap<Address, string>;
  /** The number of the last call step so far. */
  lastCall: number | undefined;

  constructor(
    readonly labels: Labels,
    readonly modes: ModeForecast,
    readonly contracts: Contracts,
  ) {
    this.names = labels.names;
  }

  /** The address of a contract that `cursor` relies on. From here on its validators are judged too. */
  use(name: ContractKind, cursor: Cursor): Address {
    const { planKey: setting = name } = contractOf(name);
    this.mentioned.add(setting === "registry" ? setting : "validator-config");
    const address = this.contracts[name];
    if (address !== undefined) return address;
    const wayOut =
      name === "validator-config-v2"
        ? "Use a genesis that has that precompile."
        : `If it has one, give its address at the top of the plan: "${setting}: { address: 0x… }".`;
    cursor.refuse("CONTRACT_NOT_FOUND", {
      problem: `No ${name} contract was found on this chain`,
      fix: wayOut,
    });
    return ZERO_ADDRESS;
  }
}
