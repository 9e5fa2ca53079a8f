import type { Address } from "../../base/address";
import { buildGenesis, type GenesisOptions, type Rehearsal, rehearse } from "../../index";
import type { PlanDocument } from "../../rehearsal/plan/document";
import { addressFor } from "./members";

/** The validator called `v${index}`. They ascend, so they propose in this order. */
export const validator = (index: number): Address => `0x${(index + 1).toString(16).padStart(40, "0")}`;

/** `count` validators v0, v1 and so on, and two more members that have none yet. */
export function chainOf(count: number, options: Partial<GenesisOptions> = {}) {
  const members = Array.from({ length: count + 2 }, (_, index) => ({
    name: `v${index}`,
    account: addressFor(`account ${index}`),
    validator: validator(index),
  }));
  const sitting = members.map((member, index) => (index < count ? member : { account: member.account }));
  const genesis: any = buildGenesis({
    members: options.mode === "header" ? sitting.slice(0, count) : sitting,
    fork: "london",
    ...options,
  });
  return {
    genesis,
    members,
    /** Takes any value as a step, so that tests can give wrong ones. */
    run: (steps: readonly unknown[], rest: object = {}, besuVersion?: string): Promise<Rehearsal> =>
      rehearse({ ...rest, steps } as PlanDocument, { genesis, members, besuVersion }),
  };
}

export const codesOf = ({ findings }: Pick<Rehearsal, "findings">): string[] =>
  findings.map(({ code }) => code);

export const messageOf = ({ findings }: Pick<Rehearsal, "findings">, code: string): string | undefined =>
  findings.find((finding) => finding.code === code)?.message;
