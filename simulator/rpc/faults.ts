/** The `quorate_` methods, which put validators through outages. */
import type { Address } from "../../base/address";
import type { Incident } from "../consensus/conditions";
import { healthOf, passTime, suffer } from "../faults";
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

function faultMethods({ node, share }: RpcContext): Methods {
  async function apply(incident: Incident): Promise<true> {
    await suffer(node, incident);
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
      const groups = listOf(listOf(readAddress))(value, "groups");
      const repeated = groups.flat().find((validator, index, all) => all.indexOf(validator) < index);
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

function readValidators(value: unknown): Address[] {
  return Array.isArray(value) ? listOf(readAddress)(value, "validators") : [readAddress(value, "validator")];
}
