import { bftMethods } from "./bft";
import { blockMethods } from "./blocks";
import { callMethods } from "./call";
import { cheatMethods } from "./cheats";
import type { Methods, RpcContext } from "./context";
import { faultMethods } from "./faults";
import { feeMethods } from "./fees";
import { filterMethods } from "./filters";
import { identityMethods } from "./identity";
import { istanbulMethods } from "./istanbul";
import { miningMethods } from "./mining";
import { sendMethods } from "./send";
import { signMethods } from "./sign";
import { stateMethods } from "./state";

const GROUPS = [
  identityMethods,
  blockMethods,
  stateMethods,
  callMethods,
  sendMethods,
  signMethods,
  feeMethods,
  filterMethods,
  miningMethods,
  cheatMethods,
  bftMethods,
  istanbulMethods,
  faultMethods,
];

export function createMethods(context: RpcContext): ReadonlyMap<string, Methods[string]> {
  return new Map(GROUPS.flatMap((group) => Object.entries(group(context))));
}
