import { assertOptions } from "../../base/check-options";
import { type Caller, type Format, parseFormat } from "./format";
import { type Fields, redact, redactFields } from "./redact";
import { formatLogSpec, type Level, levelFor, LEVELS, type LogSpec, parseLogSpec } from "./spec";

export interface LoggingOptions {
  /** Receives each entry as one line, without its line end. */
  readonly write: (line: string) => void;
  /** Default: `info`. */
  readonly spec?: string | undefined;
  /** `text`, `json`, `logfmt`, or a pattern. */
  readonly format?: string | undefined;
  readonly hasColours?: boolean | undefined;
  /** Milliseconds since the Unix epoch. */
  readonly clock?: (() => number) | undefined;
}

type Log = (message: string, fields?: Fields) => void;

/**
 * Secrets are taken out of messages and fields. A private key looks like a hash, so 64 hex digits are kept only
 * in a field whose name ends in "hash" or "root".
 */
export type Logger = Readonly<Record<"payload" | "debug" | "info" | "warn" | "error", Log>>;

/**
 * The loggers of one process, and the levels and format that they share.
 * @example
 * const logging = new Logging({ write: console.error, spec: "rpc=debug:warn" });
 * logging.logger("rpc.http").debug("Request", { method: "eth_chainId" });
 */
export class Logging {
  /** Hears of every entry, whether or not its level lets it through. */
  onEntry: ((level: Level, isWritten: boolean) => void) | undefined;

  readonly #write: (line: string) => void;
  readonly #format: Format;
  readonly #clock: () => number;
  #spec: LogSpec;
  #lastId = 0;

  constructor(options: LoggingOptions) {
    assertOptions("Logging", [options]);
    const { write, spec = "", format = "", hasColours = false, clock = Date.now } = options;
    this.#write = write;
    this.#spec = parseLogSpec(spec);
    this.#format = parseFormat(format, hasColours);
    this.#clock = clock;
  }

  /** Setting it replaces every level at once. A bad one throws, and changes nothing. */
  get spec(): string {
    return formatLogSpec(this.#spec);
  }

  set spec(text: string) {
    this.#spec = parseLogSpec(text);
  }

  /** @param name Dotted, from the general to the particular: `monitor.poll`. */
  logger(name: string): Logger {
    const at = (level: Level): Log => {
      const log: Log = (message, fields = {}) => {
        const isWritten = LEVELS.indexOf(level) >= LEVELS.indexOf(levelFor(this.#spec, name));
        this.onEntry?.(level, isWritten);
        if (!isWritten) return;
        this.#write(
          this.#format({
            id: ++this.#lastId,
            timeMilliseconds: this.#clock(),
            level,
            logger: name,
            message: redact(message),
            fields: redactFields(fields),
            caller: () => callerOf(log),
          }),
        );
      };
      return log;
    };
    return {
      payload: at("payload"),
      debug: at("debug"),
      info: at("info"),
      warn: at("warn"),
      error: at("error"),
    };
  }
}

function callerOf(log: Log): Caller {
  const trace = { stack: "" };
  Error.captureStackTrace(trace, log);
  const frame = trace.stack.split("\n")[1] ?? "";
  return {
    functionName: /([\w$]+)(?: \[as [^\]]*\])? \(/.exec(frame)?.[1] ?? "func",
    place: /([^\\/( ]+[\\/][^\\/]+:\d+):\d+\)?$/.exec(frame)?.[1]?.replace("\\", "/") ?? "unknown",
  };
}
