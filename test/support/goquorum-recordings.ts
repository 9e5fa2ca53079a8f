import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

const FOLDER = path.join(__dirname, "..", "recordings", "goquorum");

export const GOQUORUM_RECORDINGS = readdirSync(FOLDER).flatMap(
  (file) => /^(.*)\.json$/.exec(file)?.[1] ?? [],
);

/** One run of real GoQuorum nodes. The folder's README explains the fields. */
export function goQuorumRecording(name: string): any {
  return JSON.parse(readFileSync(path.join(FOLDER, `${name}.json`), "utf8"));
}
