/** Hyperledger Fabric's logging specification: `rpc,monitor.poll=debug:warn`. */
import { InputError, quote } from "../../base/errors";

/** Lowest first. Nothing here logs above `error`, so the last three only silence a logger. */
export const LEVELS = ["payload", "debug", "info", "warn", "error", "dpanic", "panic", "fatal"] as const;
export type Level = (typeof LEVELS)[number];

export interface LogSpec {
  readonly defaultLevel: Level;
  /** By logger name. A name that ends in a dot stands for that logger without those below it. */
  readonly levels: ReadonlyMap<string, Level>;
}

const LEVEL_NAMES = new Map<string, Level>([
  ...LEVELS.map((level) => [level, level] as const),
  ["warning", "warn"],
  ["notice", "info"],
  ["critical", "error"],
]);
const LOGGER_NAME = /^[\w#-]+(\.[\w#-]+)*\.?$/;

/** The messages are Fabric's, because scripts match on them. Unlike Fabric, a level may be in mixed case. */
export function parseLogSpec(text: string): LogSpec {
  const fail = (fault: string): never => {
    throw new InputError("LOG_SPEC_INVALID", {
      problem: `invalid logging specification ${shown(text)}: ${fault}`,
    });
  };
  let defaultLevel: Level = "info";
  const levels = new Map<string, Level>();
  for (const segment of text.split(":")) {
    const levelOf = (name: string): Level =>
      LEVEL_NAMES.get(name.toLowerCase()) ?? fail(`bad segment ${shown(segment)}`);
    const [names = "", levelName, ...rest] = segment.split("=");
    if (levelName === undefined) {
      defaultLevel = levelOf(segment || "info");
      continue;
    }
    if (rest.length > 0) fail(`bad segment ${shown(segment)}`);
    if (names === "") fail(`no logger specified in segment ${shown(segment)}`);
    const level = levelOf(levelName);
    for (const name of names.split(",")) {
      if (!LOGGER_NAME.test(name)) fail(`bad logger name ${shown(name)}`);
      levels.set(name, level);
    }
  }
  return { defaultLevel, levels };
}

function shown(text: string): string {
  return `'${quote(text, 120).slice(1, -1)}'`;
}

export function formatLogSpec({ defaultLevel, levels }: LogSpec): string {
  return [...[...levels].map(([name, level]) => `${name}=${level}`).sort(), defaultLevel].join(":");
}

/** The lowest level that a logger writes: that of the longest name which covers it. */
export function levelFor({ defaultLevel, levels }: LogSpec, logger: string): Level {
  let level = levels.get(`${logger}.`);
  for (const parts = logger.split("."); level === undefined && parts.length > 0; parts.pop())
    level = levels.get(parts.join("."));
  return level ?? defaultLevel;
}
