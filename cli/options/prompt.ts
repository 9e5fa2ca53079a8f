/** Questions to the person at the terminal. They go to standard error, so that the result can be piped. */
import { createInterface } from "node:readline";
import { Writable } from "node:stream";

export function hasTerminal(): boolean {
  return process.stdin.isTTY && process.stderr.isTTY;
}

/** Anything but yes is no. */
export async function askYesOrNo(question: string): Promise<boolean> {
  return /^\s*y(es)?\s*$/i.test(await readLine(`${question} [y/N] `, process.stderr));
}

/** What is typed does not show. */
export async function askSecret(prompt: string): Promise<string> {
  const answer = readLine("", new Writable({ write: (_chunk, _encoding, done) => done() }));
  // Only now that the terminal has stopped echoing.
  process.stderr.write(prompt);
  return answer.finally(() => process.stderr.write("\n"));
}

function readLine(prompt: string, output: NodeJS.WritableStream): Promise<string> {
  const reader = createInterface({ input: process.stdin, output, terminal: true, historySize: 0 });
  return new Promise((resolve) => {
    reader.once("close", () => resolve(""));
    reader.once("SIGINT", () => {
      reader.close();
      process.kill(process.pid, "SIGINT");
    });
    reader.question(prompt, (answer) => {
      resolve(answer);
      reader.close();
    });
  });
}
