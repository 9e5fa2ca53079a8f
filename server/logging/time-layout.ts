/** Go's time layouts, which spell out Monday 2 January 2006, 15:04:05 MST. Times are shown in UTC. */

const pad = (value: number, width = 2, filler = "0"): string => String(value).padStart(width, filler);
const named = (time: Date, parts: Intl.DateTimeFormatOptions): string =>
  time.toLocaleString("en-US", { ...parts, timeZone: "UTC" });
const hourOfTwelve = (time: Date): number => time.getUTCHours() % 12 || 12;
const dayOfYear = (time: Date): number =>
  Math.floor((time.getTime() - Date.UTC(time.getUTCFullYear(), 0, 0)) / 86_400_000);

const PARTS = new Map<string, (time: Date) => string | number>([
  ["January", (time) => named(time, { month: "long" })],
  ["Jan", (time) => named(time, { month: "short" })],
  ["Monday", (time) => named(time, { weekday: "long" })],
  ["Mon", (time) => named(time, { weekday: "short" })],
  ["MST", () => "UTC"],
  ["PM", (time) => (time.getUTCHours() < 12 ? "AM" : "PM")],
  ["pm", (time) => (time.getUTCHours() < 12 ? "am" : "pm")],
  ["2006", (time) => time.getUTCFullYear()],
  ["002", (time) => pad(dayOfYear(time), 3)],
  ["01", (time) => pad(time.getUTCMonth() + 1)],
  ["02", (time) => pad(time.getUTCDate())],
  ["03", (time) => pad(hourOfTwelve(time))],
  ["04", (time) => pad(time.getUTCMinutes())],
  ["05", (time) => pad(time.getUTCSeconds())],
  ["06", (time) => pad(time.getUTCFullYear() % 100)],
  ["15", (time) => pad(time.getUTCHours())],
  ["_2006", (time) => `_${time.getUTCFullYear()}`],
  ["_2", (time) => pad(time.getUTCDate(), 2, " ")],
  ["1", (time) => time.getUTCMonth() + 1],
  ["2", (time) => time.getUTCDate()],
  ["3", hourOfTwelve],
  ["4", (time) => time.getUTCMinutes()],
  ["5", (time) => time.getUTCSeconds()],
]);
// A part comes before any that it begins with, so the first match is the longest.
const TOKEN = new RegExp(`[Z-]07(?::?00){0,2}|[.,](?:0+|9+)(?!\\d)|${[...PARTS.keys()].join("|")}`, "g");

export function formatTime(milliseconds: number, layout: string): string {
  const time = new Date(milliseconds);
  return layout.replace(TOKEN, (token) => {
    const part = PARTS.get(token);
    if (part) return String(part(time));
    if (token.startsWith("Z")) return "Z";
    if (token.startsWith("-")) return token.replace("-07", "+00");
    const fraction = `${token.charAt(0)}${pad(time.getUTCMilliseconds(), 3)}`
      .padEnd(token.length, "0")
      .slice(0, token.length);
    return token.endsWith("9") ? fraction.replace(/[.,]?0*$/, "") : fraction;
  });
}
