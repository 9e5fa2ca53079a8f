/** What a Besu process on this machine inherits. */
import { InputError } from "../base/errors";

/** These find or tune Java. Any other `BESU_` variable sets an option, and could name a bootnode, a key or a data folder. */
const JAVA_VARIABLES = /^BESU_(OPTS|USING_JEMALLOC|(\w+_)?HOME)$/;
/** These send the log elsewhere, or change its form. */
const LOGGING = /^(LOGGER|LOG4J_|SPLUNK_)/;

/** A small heap lets several nodes share a machine, and the quick compiler halves the time that they take to start. */
const JAVA_OPTIONS = "-Xmx512m -XX:TieredStopAtLevel=1";

export function environmentForBesu(): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(
    ([name]) => JAVA_VARIABLES.test(name) || !(name.startsWith("BESU_") || LOGGING.test(name)),
  );
  // Java takes the last of an option, so the user's own win.
  const options = [JAVA_OPTIONS, process.env.JAVA_OPTS, process.env.BESU_OPTS].filter(Boolean).join(" ");
  return { ...Object.fromEntries(inherited), BESU_OPTS: options };
}

/** The processes are watched by a POSIX shell. */
export function assertCanRunBesu(): void {
  if (process.platform !== "win32") return;
  const words = {
    problem: "quorate runs Besu on Linux and macOS only",
    fix: "On Windows, run this command inside WSL",
  };
  throw new InputError("BESU_NOT_FOUND", words);
}
