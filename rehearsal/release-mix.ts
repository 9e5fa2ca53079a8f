/** Simulated validators all understand each other. Real ones of different releases may not, once a round is lost. */
import type { Address } from "../base/address";
import { formatNumber } from "../base/count";
import { formatList } from "../base/format-list";
import type { Release } from "../consensus/rules/releases/release";
import { behaves } from "../consensus/rules/releases/table";
import { FOLLOWER } from "../network/check/roles";
import { describeMix, type ReleasedNode, type ReleaseMix, releaseMixOf } from "../network/read/release-mix";
import type { Chain } from "../simulator/chain";
import type { History, Period } from "./history";
import type { Journal } from "./journal";

/** A stretch of a plan in which no node changed its release. */
interface Era {
  readonly firstBlock: number;
  /** The step that began it. */
  readonly step: number | undefined;
  readonly upgraded: ReadonlyMap<Address, Release>;
}

/** Which release each node ran, and when. */
export class Releases {
  private readonly eras: Era[];
  private readonly first: Release;

  /** @param known The nodes of the network's folder whose release is known. */
  constructor(
    private readonly chain: Chain,
    private readonly known: readonly ReleasedNode[],
  ) {
    this.first = chain.rules.release;
    this.eras = [{ firstBlock: 0, step: undefined, upgraded: new Map() }];
  }

  noteUpgrade(nodes: readonly Address[], release: Release, step: number): void {
    const upgraded = new Map([
      ...(this.eras.at(-1)?.upgraded ?? []),
      ...nodes.map((one) => [one, release] as const),
    ]);
    this.eras.push({ firstBlock: this.chain.head.number + 1, step, upgraded });
  }

  /** Whether a node keeps its data in a form that older releases cannot open. */
  hasNewBonsai(address: Address): boolean {
    const own = this.known.find(({ identity }) => identity?.address === address);
    const release = this.eras.at(-1)?.upgraded.get(address) ?? own?.release ?? this.first;
    return (
      behaves(release, "upgradesBonsai") &&
      !/^forest$/i.test(own?.settings?.text("data-storage-format") ?? "")
    );
  }

  /** Says so if the releases now run leave no way past a validator that misses its turn, though its quorum would hold. */
  describeRisk(journal: Journal, period: Period | undefined): string | undefined {
    const era = this.eras.at(-1);
    if (era === undefined || period === undefined || this.chain.rules.client !== "besu") return undefined;
    const mix = releaseMixOf(this.validatorsIn(era, period.validators, journal));
    if (mix === undefined) return undefined;
    const survives = (one: Address): boolean =>
      canChangeRound({ ...period, offline: [...period.offline, one] }, mix);
    return period.validators.every(survives)
      ? undefined
      : "The validators run releases that cannot decode each other's round changes, so one missed turn can stop the chain.";
  }

  /** Of the mixes that the plan goes through, it names the first that costs a block, or else the last. */
  report(journal: Journal, history: History): void {
    if (this.chain.rules.client !== "besu") return;
    const mixes = this.eras.flatMap((era, index) => {
      const mix = releaseMixOf(this.validatorsIn(era, history.validators, journal));
      const end = this.eras[index + 1]?.firstBlock ?? Infinity;
      return mix ? { mix, step: era.step, lost: this.lostBlock(history, mix, era.firstBlock, end) } : [];
    });
    const { mix, step, lost } = mixes.find((one) => one.lost) ?? mixes.at(-1) ?? {};
    if (mix === undefined) return;
    const need = lost
      ? `Block ${formatNumber(lost.number)} needs a round change that real nodes may never make. `
      : "";
    for (const release of new Set(mix.unheard.map((one) => one.release))) {
      const names = mix.unheard.flatMap((one) => (one.release === release ? one.name : []));
      const problem = need + describeMix(mix, release, `on ${formatList(names)}`);
      journal.report(lost ? "error" : "warning", "BESU_MIXED", lost?.step ?? step, { problem });
    }
  }

  private validatorsIn(
    { upgraded }: Era,
    validators: readonly Address[],
    { names }: Journal,
  ): ReleasedNode[] {
    const known = this.known.filter(({ identity, name }) =>
      identity ? validators.includes(identity.address) : !FOLLOWER.test(name),
    );
    const others = validators
      .filter((address) => upgraded.size > 0 && !known.some(({ identity }) => identity?.address === address))
      .map((address) => ({ name: names.of(address), identity: { address }, release: this.first }));
    return [...known, ...others].map((node) => ({
      ...node,
      release: (node.identity && upgraded.get(node.identity.address)) ?? node.release,
    }));
  }

  private lostBlock(
    { periods }: History,
    mix: ReleaseMix,
    from: number,
    end: number,
  ): { number: number; step: number } | undefined {
    return periods
      .filter((period) => !canChangeRound(period, mix))
      .flatMap(({ firstBlock, blockCount, step }) => {
        const block = this.chain
          .blocksBetween(Math.max(from, firstBlock), Math.min(end, firstBlock + blockCount) - 1)
          .find(({ round }) => round > 0);
        return block ? { number: block.number, step } : [];
      })[0];
  }
}

/** It takes a quorum that is in touch, and has either none of the older nodes or none that they cannot hear. */
function canChangeRound({ validators, offline, cutOff, quorum }: Period, mix: ReleaseMix): boolean {
  const working = [...new Set(validators)].filter((one) => !offline.includes(one) && !cutOff.includes(one));
  return [mix.older, mix.unheard].some((side) => {
    // A node whose key is not in the folder may be any of them.
    const among = side.filter(({ identity }) => identity === undefined || working.includes(identity.address));
    return working.length - among.length >= quorum;
  });
}
