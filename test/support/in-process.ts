import { runCommandLine } from "../../cli/program";
import { withoutProgress } from "./cli";

/** Runs a command in this process, which is many times quicker than starting one. `output` has both streams, in order. */
export async function quorateIn(folder: string, line: string, ...more: string[]) {
  const [home, writes] = [process.cwd(), [process.stdout.write, process.stderr.write] as const];
  let [stdout, stderr, output] = ["", "", ""];
  process.chdir(folder);
  process.stdout.write = (text) => Boolean((stdout += text) && (output += text));
  process.stderr.write = (text) => Boolean((stderr += text) && (output += text));
  const words = [...line.split(" "), ...more];
  const status = await runCommandLine(words).finally(() => {
    [process.stdout.write, process.stderr.write] = writes;
    process.chdir(home);
  });
  [stderr, output] = [withoutProgress(stderr), withoutProgress(output)];
  return { status, stdout, stderr, output, json: words.includes("--json") ? JSON.parse(stdout) : undefined };
}
