import { tryParseDuration } from "../../input/units";

/** What {@link tryParsePeriod} takes, for messages. */
export const PERIOD = "a time from 10ms to 24h, such as 500ms, 10s or 1m30s";

/** The period of a timer, in seconds. */
export function tryParsePeriod(text: string): number | undefined {
  const seconds = tryParseDuration(text) ?? 0;
  return seconds >= 0.01 && seconds <= 86_400 ? seconds : undefined;
}
