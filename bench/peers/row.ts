/** Runs one row on one fresh engine, and prints the measurement: `node row.js ENGINE ROW [SCALE]`. */
import { createHash } from "node:crypto";

import { measure } from "../support/measure";
import { type EngineName, startEngine } from "./engines";
import { askerOf, type RowName, ROWS } from "./rows";

async function main(): Promise<void> {
  const [name, row, scale = "1"] = process.argv.slice(2);
  const engine = await startEngine(name as EngineName);
  try {
    const measurement = await measure(await ROWS[row as RowName](askerOf(engine), Number(scale)));
    const digest = createHash("sha256");
    for (const answer of measurement.result) digest.update(JSON.stringify(answer));
    console.log(JSON.stringify({ ...measurement, result: digest.digest("hex") }));
  } finally {
    engine.stop?.();
  }
}

void main();
