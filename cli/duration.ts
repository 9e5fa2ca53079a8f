const SECONDS: Readonly<Record<string, number>> = { ms: 0.001, s: 1, m: 60, h: 3600 };
const PART = /(\d+(?:\.\d+)?) ?(ms|s|m|h)/g;

/** What {@link parseDuration} takes, for messages. */
export const DURATION = "a time from 10ms to 24h, such as 500ms, 10s or 1m30s";

/** The period of a timer in seconds, from Go's notation. A bare number is seconds. */
export function parseDuration(text: string): number | undefined {
  const spelt = /^[\d.]+$/.test(text) ? `${text}s` : text.toLowerCase();
  if (spelt.replace(PART, "") !== "") return undefined;
  let seconds = 0;
  for (const [, count, unit = ""] of spelt.matchAll(PART)) seconds += Number(count) * (SECONDS[unit] ?? 0);
  return seconds >= 0.01 && seconds <= 86_400 ? seconds : undefined;
}
