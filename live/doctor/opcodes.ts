/**
 * Which fork's opcodes a node runs. The fork id tells when forks begin, and not which they are, so `eth_config` is the
 * same for Istanbul and Berlin at block 0. Older releases lack it too. A few bytes of code in an `eth_call` tell.
 */
import { type Hex, isHex } from "../../base/hex";
import type { Fork } from "../../consensus/forks";
import type { RpcClient } from "../rpc-client";

/** In order. Each program fails before its fork. */
const PROBES: readonly (readonly [Fork, Hex])[] = [
  ["frontier", "0x00"],
  ["byzantium", "0x3d"], // RETURNDATASIZE
  ["constantinople", "0x600060001b"], // SHL
  ["istanbul", "0x47"], // SELFBALANCE
  ["berlin", "0x5a600054505a90036107d010601057fe5b"], // A first SLOAD costs more than 2000 gas
  ["london", "0x48"], // BASEFEE
  ["shanghai", "0x5f"], // PUSH0
  ["cancun", "0x60005c"], // TLOAD
  ["osaka", "0x60001e"], // CLZ
];

/** It fails under every fork. A node that says otherwise did not run it. */
const INVALID = "0xfe";

/** Nothing if the node runs no call, or if its answers fit no fork. */
export async function fetchOpcodeFork(rpc: RpcClient): Promise<Fork | undefined> {
  const programs = [INVALID, ...PROBES.map(([, code]) => code)];
  const [takesAnything, ...runs] = await Promise.all(
    programs.map(async (data) => isHex(await rpc.tryCall("eth_call", { data }, "latest"))),
  );
  if (takesAnything) return undefined;
  const newest = runs.lastIndexOf(true);
  return runs.slice(0, newest).every(Boolean) ? PROBES[newest]?.[0] : undefined;
}
