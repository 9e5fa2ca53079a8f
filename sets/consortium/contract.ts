import { ZERO_ADDRESS } from "../../base/address";
import { countOf } from "../../base/count";
import { DEFAULT_ALLOWLIST_ADDRESS } from "../addresses";
import type { OwnContract } from "../contract";
import type { ConsortiumValidatorsState } from "./membership";

const NAME = "ConsortiumValidators";

export const CONSORTIUM: OwnContract<"consortium", ConsortiumValidatorsState> = {
  kind: "consortium",
  title: NAME,
  name: "the consortium's validator contract",
  role: "validators",
  // A new genesis has it in the allowlist's place.
  usualAddress: DEFAULT_ALLOWLIST_ADDRESS,
  abiName: NAME,
  builds: [NAME],
  signatures: ["swapInStandby(address,address)", "getValidators()", "getMembership()", "pendingChange()"],
  loadDecoder: async () => (await import("./describe")).CONSORTIUM_DECODER,
  loadEditReader: async () => (await import("./edits")).consortiumEdits,
  // `_fromBlock` in Membership.sol: six bytes of slot 1, after the owner and the kind of change.
  changeBlock: (storageAt) => Number(BigInt.asUintN(48, storageAt(1n) >> 168n)),
  summarise({ owner, organisations, nodes, limits, pending }) {
    const { minimumSize, commitDelay, rotationDelay, rotationSpacing } = limits;
    const validatorCount = nodes.filter(({ active }) => active).length;
    return [
      `Owner ${owner}`,
      `${countOf(organisations.length, "organisation")}, each with the account that may rotate its nodes`,
      organisations.map(({ name, admin }) => `${admin === ZERO_ADDRESS ? "nobody" : admin}  ${name}`),
      `${countOf(validatorCount, "validator")}, never fewer than ${minimumSize}; ${nodes.length - validatorCount} on standby`,
      nodes.map(
        ({ address, organisation, active }) => `${address}  ${organisation}${active ? "" : ", standby"}`,
      ),
      `A commit counts after ${countOf(commitDelay, "block")}; a rotation after ${rotationDelay}, and ${rotationSpacing} after the last change`,
      pending === undefined
        ? []
        : pending.kind === "draft"
          ? "A draft is open"
          : `A ${pending.kind} counts from block ${pending.fromBlock}`,
    ];
  },
};
