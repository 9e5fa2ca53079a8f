/**
 * quorate beside its peers. It exits with 1 if a target is missed, and fails if any two engines' answers differ.
 *
 *   npm run bench -- [--rounds 5] [--only PATTERN]
 */
import { parseArgs } from "node:util";

import { compareCommands } from "./commands";
import { compareDoctorSizes } from "./doctor";
import { compareNetworkSizes } from "./network-create";
import { comparePeers } from "./peers/compare";
import { measureScaling } from "./scaling";
import { measureStateFolder } from "./state-folder";
import { describeMachine } from "./support/measure";
import { formatReport } from "./support/rounds";

const { values } = parseArgs({
  options: { rounds: { type: "string", default: "5" }, only: { type: "string", default: "" } },
});
const rounds = Number(values.rounds);
if (!Number.isInteger(rounds) || rounds < 1) throw new Error("--rounds takes a whole number, such as 5.");

const reports = [
  comparePeers,
  compareCommands,
  compareNetworkSizes,
  compareDoctorSizes,
  measureScaling,
  measureStateFolder,
]
  .map((part) => part(rounds, new RegExp(values.only, "i")))
  .filter(({ table }) => table.length > 1);
if (reports.length === 0) throw new Error(`No row's title matches "${values.only}".`);

console.log(`${describeMachine()}. Medians of ${rounds} interleaved rounds.`);
for (const report of reports) console.log(formatReport(report));
if (reports.some(({ misses }) => misses.length > 0)) process.exitCode = 1;
