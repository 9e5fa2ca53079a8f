/** The `quorate_` methods, which put validators through outages. */
import type { Address } from "../../base/address";
import { quote } from "../../base/errors";
import { repeatsIn } from "../../base/repeats";
import type { Incident } from "../consensus/conditions";
import { healthOf, passTime, applyFault } from "../faults";
import { groupsCalled, type NodeName } from "../node-names";
import type { Plugin, PluginHandler } from "../plugins";
import type { Methods, RpcContext } from "./context";
import { invalidParams } from "./errors";
import { MAX_BLOCKS_AT_ONCE } from "./mining";
import { expected, listOf, readAddress, readCount } from "./params";

/** On a server, a long wait lets other requests in after so many block periods. */
const PERIODS_PER_STEP = 200;

/** @param exclusively Gives work the node to itself. */
export function faultPlugin(
  context: RpcContext,
  exclusively: (work: () => unknown) => Promise<unknown>,
): Plugin {
  const handlers = Object.entries(faultMethods(context)).map(([name, method]): [string, PluginHandler] => [
    name,
    (params) => exclusively(() => method(...params)),
  ]);
  return { namespace: "quorate", methods: Object.fromEntries(handlers), timeoutSeconds: Infinity };
}

function faultMethods({ node, share, nodeNames = [] }: RpcContext): Methods {
  const readGroup = (value: unknown, parameter: string): Address[] =>
    listOf((item, name) => readNodes(nodeNames, item, name))(value, parameter).flat();
  const readValidators = (value: unknown): Address[] =>
    Array.isArray(value) ? readGroup(value, "validators") : readNodes(nodeNames, value, "validator");

  async function apply(incident: Incident): Promise<true> {
    await applyFault(node, incident);
    return true;
  }

  return {
    setOffline: (validators) => apply({ kind: "offline", validators: readValidators(validators) }),
    setOnline: (validators) => apply({ kind: "online", validators: readValidators(validators) }),
    restart: (validators) => apply({ kind: "restart", validators: readValidators(validators) }),
    heal: () => apply({ kind: "partition", groups: [] }),
    health: () => healthOf(node),

    setSlow(validators, delaySeconds) {
      if (typeof delaySeconds !== "number" || !Number.isFinite(delaySeconds) || delaySeconds < 0) {
        throw expected("a number of seconds, or 0 to end the delay", delaySeconds, "delaySeconds");
      }
      return apply({ kind: "slow", validators: readValidators(validators), delaySeconds });
    },

    partition(value) {
      const groups = listOf(readGroup)(value, "groups");
      const [repeated] = repeatsIn(groups.flat());
      if (repeated)
        throw invalidParams(`${repeated} is named twice. A validator is on one side of a partition.`);
      return apply({ kind: "partition", groups });
    },

    async wait(value) {
      const seconds = readCount(value, "seconds");
      const period = node.planner.periodAfter(node.chain.head);
      if (seconds / period > MAX_BLOCKS_AT_ONCE) {
        throw invalidParams(
          `${seconds} s could hold over ${MAX_BLOCKS_AT_ONCE} blocks. To skip time, use evm_increaseTime.`,
        );
      }
      const before = node.chain.head.number;
      const step = share ? Math.ceil(PERIODS_PER_STEP * period) : Infinity;
      let left = seconds;
      for (; left > step; left -= step) {
        await passTime(node, step);
        await share?.();
      }
      await passTime(node, left);
      return node.chain.head.number - before;
    },
  };
}

/** An address, or from a network folder the name of a node, a host or an organisation. */
function readNodes(names: readonly NodeName[], value: unknown, parameter: string): Address[] {
  if (typeof value !== "string" || value.startsWith("0x") || names.length === 0)
    return [readAddress(value, parameter)];
  const named = names.filter(({ name }) => name === value).map(({ address }) => address);
  const [group, other] = named.length > 0 ? [named] : groupsCalled(names, value);
  if (other) throw invalidParams(`${quote(value)} is both a host and an organisation. Name its nodes.`);
  if (group) return group;
  throw expected("an address, or the name of a node, a host or an organisation", value, parameter);
}
