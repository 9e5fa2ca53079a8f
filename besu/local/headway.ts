/** How far some nodes have come towards a new block: each must first answer, and then have one. */
import type { OnProgress } from "../../base/progress";
import { nowSeconds } from "../clock";
import { type SeenNode } from "./watch";

export interface StartupState {
  /** Those that do not answer. */
  readonly silent: readonly SeenNode[];
  /** Those without a new block, the silent among them. */
  readonly lacking: readonly SeenNode[];
  /** How long it is since one of them came closer. */
  readonly stillSeconds: number;
}

const SECONDS_BETWEEN_REPORTS = 10;

export class Headway {
  private readonly since = Math.ceil(nowSeconds());
  /** The first and the highest head that each node has shown. */
  private readonly heads = new Map<string, { readonly first: number; readonly highest: number }>();
  private steps = 0;
  private movedAt = nowSeconds();
  private reportedAt = nowSeconds();

  constructor(private readonly onProgress: OnProgress | undefined) {}

  after(nodes: readonly SeenNode[]): StartupState {
    const now = nowSeconds();
    const silent = nodes.filter(({ status }) => status?.head === undefined);
    const lacking = nodes.filter((node) => !this.hasNewBlock(node));
    const steps = 2 * nodes.length - silent.length - lacking.length;
    const isFurther = steps > this.steps;
    const catchingUp = lacking.filter((node) => this.hasRisen(node));
    if (isFurther || catchingUp.length > 0) this.movedAt = now;
    if (isFurther || now > this.reportedAt + SECONDS_BETWEEN_REPORTS) {
      // The last step is the caller's.
      this.onProgress?.(steps, 2 * nodes.length + 1);
      this.reportedAt = now;
    }
    this.steps = Math.max(this.steps, steps);
    return { silent, lacking, stillSeconds: now - this.movedAt };
  }

  private hasNewBlock({ name, status }: SeenNode): boolean {
    const { number = 0, timestamp = 0 } = status?.head ?? {};
    if (number === 0 || timestamp < this.since) return false;
    // A block that is stamped ahead of the clock may be an old one.
    return timestamp <= nowSeconds() || number > (this.heads.get(name)?.first ?? number);
  }

  private hasRisen({ name, status }: SeenNode): boolean {
    const number = status?.head?.number;
    if (number === undefined) return false;
    const { first = number, highest = number } = this.heads.get(name) ?? {};
    this.heads.set(name, { first, highest: Math.max(highest, number) });
    return number > highest;
  }
}
