import { messageOf } from "../../base/errors";
import { redact } from "../logging/redact";

/** Gives the reason if its component is unwell, and otherwise nothing. To throw is to fail. */
export type HealthCheck = () => string | undefined | Promise<string | undefined>;

export interface FailedCheck {
  readonly component: string;
  readonly reason: string;
}

export class HealthChecks {
  readonly #checks = new Map<string, HealthCheck>();

  register(component: string, check: HealthCheck): void {
    if (this.#checks.has(component)) throw new RangeError(`There is already a check named ${component}.`);
    this.#checks.set(component, check);
  }

  /** Runs them all at once. Anyone may read the reasons, so secrets are taken out. */
  async run(): Promise<FailedCheck[]> {
    const outcomes = [...this.#checks].map(async ([component, check]) => {
      const reason = await Promise.resolve().then(check).catch(messageOf);
      return reason === undefined ? [] : [{ component, reason: redact(reason) }];
    });
    return (await Promise.all(outcomes)).flat();
  }
}
