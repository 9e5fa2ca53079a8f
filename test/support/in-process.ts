import { runCommandLine } from "../../cli/program";

/** Runs a command in this process, which is many times quicker than starting one. */
export async function quorateIn(folder: string, line: string, ...more: string[]) {
  const [home, writes] = [process.cwd(), [process.stdout.write, process.stderr.write] as const];
  let [stdout, stderr] = ["", ""];
  process.chdir(folder);
  process.stdout.write = (text) => Boolean((stdout += text));
  process.stderr.write = (text) => Boolean((stderr += text));
  const words = [...line.split(" "), ...more];
  const status = await runCommandLine(words).finally(() => {
    [process.stdout.write, process.stderr.write] = writes;
    process.chdir(home);
  });
  return { status, stdout, stderr, json: words.includes("--json") ? JSON.parse(stdout) : undefined };
}
