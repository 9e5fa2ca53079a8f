/** The halts that a running chain's genesis schedules. */
import type { Address } from "../../base/address";
import type { Finding } from "../../base/findings";
import { toQuantity } from "../../base/hex";
import { Prospects } from "../../genesis/check/prospects";
import { type KnownChain, knownUnder } from "../known-chain";
import type { RpcClient } from "../rpc-client";
import type { Evidence } from "./judge";

/** It examines the genesis once for each client and release that it meets. */
export class HaltWatch {
  private readonly prospects = new Map<string, Prospects>();

  async ahead(rpc: RpcClient, known: KnownChain | undefined, { head, rules }: Evidence): Promise<Finding[]> {
    if (known === undefined) return [];
    const { client, release } = rules.rulebook;
    const key = `${client} ${release}`;
    const prospects = this.prospects.get(key) ?? new Prospects(knownUnder(known, release), known.block.state);
    this.prospects.set(key, prospects);
    const hasCode = async (address: Address): Promise<boolean> => {
      const code = await rpc.tryCall("eth_getCode", address, toQuantity(head.number));
      return typeof code === "string" && code !== "0x";
    };
    return prospects.haltsAhead({ rules: rules.rulebook, head, hasCode });
  }
}
