/** Starts the engine that is named, runs one call on its EVM, and prints the answer. */
import { type EngineName, startEngine } from "./engines";

/** Creation code that returns 1 + 2. */
const SUM = "0x600160020160005260206000f3";

async function main(): Promise<void> {
  const engine = await startEngine(process.argv[2] as EngineName);
  console.log(await engine.request({ method: "eth_call", params: [{ data: SUM }, "latest"] }));
  engine.stop?.();
}

void main();
