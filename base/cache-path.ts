import { homedir } from "node:os";
import path from "node:path";

/** A place in the user's cache, for what can be fetched again. */
export function cachePath(...parts: readonly string[]): string {
  const { XDG_CACHE_HOME: chosen = "" } = process.env;
  const usual = path.join(homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache");
  return path.join(path.isAbsolute(chosen) ? chosen : usual, "quorate", ...parts);
}
