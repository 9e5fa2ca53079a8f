/** The `quorate_` methods, which put validators through outages. */
import type { Address } from "../../base/address";
import type { Incident } from "../consensus/conditions";
import { healthOf, passTime, suffer } from "../faults";
import type { Methods, RpcContext } from "./context";
import { invalidParams } from "./errors";
import { MAX_BLOCKS_AT_ONCE } from "./mining";
import { expected, listOf, readAddress, readCount } from "./params";

export function faultMethods({ node }: RpcContext): Methods {
  async function apply(incident: Incident): Promise<true> {
    await suffer(node, incident);
    return true;
  }

  return {
    quorate_setOffline: (validators) => apply({ kind: "offline", validators: readValidators(validators) }),
    quorate_setOnline: (validators) => apply({ kind: "online", validators: readValidators(validators) }),
    quorate_restart: (validators) => apply({ kind: "restart", validators: readValidators(validators) }),
    quorate_heal: () => apply({ kind: "partition", groups: [] }),
    quorate_health: () => healthOf(node),

    quorate_setSlow(validators, delaySeconds) {
      if (typeof delaySeconds !== "number" || !Number.isFinite(delaySeconds) || delaySeconds < 0) {
        throw expected("a number of seconds, or 0 to end the delay", delaySeconds, "delaySeconds");
      }
      return apply({ kind: "slow", validators: readValidators(validators), delaySeconds });
    },

    quorate_partition(value) {
      const groups = listOf(listOf(readAddress))(value, "groups");
      const repeated = groups.flat().find((validator, index, all) => all.indexOf(validator) < index);
      if (repeated)
        throw invalidParams(`${repeated} is named twice. A validator is on one side of a partition.`);
      return apply({ kind: "partition", groups });
    },

    async quorate_wait(value) {
      const seconds = readCount(value, "seconds");
      if (seconds / node.planner.periodAfter(node.chain.head) > MAX_BLOCKS_AT_ONCE) {
        throw invalidParams(
          `${seconds} s could hold over ${MAX_BLOCKS_AT_ONCE} blocks. To skip time, use evm_increaseTime.`,
        );
      }
      const before = node.chain.head.number;
      await passTime(node, seconds);
      return node.chain.head.number - before;
    },
  };
}

function readValidators(value: unknown): Address[] {
  return Array.isArray(value) ? listOf(readAddress)(value, "validators") : [readAddress(value, "validator")];
}
