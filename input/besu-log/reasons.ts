/** Besu's own words for why it ended or makes no block. */
import { printable } from "../../base/errors";
import { readFileEnd } from "../read-bytes";
import { LOG_LINE, plainLinesOf } from "./lines";

const MAX_BYTES = 2 ** 20;
const MAX_LINE_LENGTH = 400;

const CAUSE = /^(?:Caused by: )?(?:[a-z]\w*\.)+[\w$]+(?:Exception|Error): (.+)$/;
/** Besu logs these below the level of an error, though each can mean that no block will come. */
const SERIOUS_WARNINGS =
  /Invalid (block|proposal|Payload|system call)|No consensus mechanism|contains no signers|validator smart contract|[Ff]ailed to (create|import|validate)|did not pass validation|No stateless transaction receipt/;
/** What Java and the logger say of themselves, stack frames, the banner, and what every node says when a peer goes. */
const ROUTINE_LINES =
  /^(To display full help|besu \[COMMAND\]|Did you mean|WARNING: |Picked up |\d{4}-[^|]* main ERROR |\s|#)|ChannelHandler|Connection reset/;

/** @param from The length that the file had when the process started, since each start adds to it. */
export async function readLog(file: string, from = 0): Promise<string[]> {
  const bytes = await readFileEnd(file, from, MAX_BYTES).catch(() => Buffer.alloc(0));
  return bytes
    .toString()
    .split(/\r?\n/)
    .flatMap((line) => plainLinesOf(line).lines)
    .filter(Boolean);
}

/** Why a process ended: Besu's complaint, with its root cause if that says more. */
export function exitReasonIn(lines: readonly string[]): string | undefined {
  const start = lines.findIndex((line) => LOG_LINE.exec(line)?.[3]?.startsWith("Failed to start Besu"));
  const messages = lines.slice(Math.max(start, 0)).filter((line) => !ROUTINE_LINES.test(line));
  const causes = messages.flatMap((line) => CAUSE.exec(line)?.[1] ?? []);
  // Options are refused before logging starts, and a failed start is repeated last, both as plain lines.
  const plain = messages.filter((line) => !LOG_LINE.test(line) && !CAUSE.test(line));
  const errors = messages.map((line) => LOG_LINE.exec(line)).filter((entry) => entry?.[2] === "ERROR");
  const headline = (start < 0 ? (plain[0] ?? errors.at(-1)?.[3]) : (causes[0] ?? plain.at(-1))) ?? causes[0];
  if (headline === undefined) return undefined;
  const root = causes.at(-1) ?? causeBefore(lines, start);
  return shorten(root === undefined || headline.includes(root) ? headline : `${headline} (${root})`);
}

/** When its main loop fails, Besu logs the exception first, and then only "Startup failed". */
function causeBefore(lines: readonly string[], end: number): string | undefined {
  const earlier = lines.slice(0, Math.max(end, 0));
  const start = earlier.findLastIndex((line) => LOG_LINE.exec(line)?.[3] === "unable to start main loop");
  if (start < 0) return undefined;
  return earlier
    .slice(start)
    .flatMap((line) => CAUSE.exec(line)?.[1] ?? [])
    .at(-1);
}

/** The lines that may explain a halt, each once, in the order of their first appearance. */
export function complaintsIn(lines: readonly string[]): string[] {
  const complaints = lines.flatMap((line) => {
    const [, , level, message = CAUSE.exec(line)?.[1] ?? ""] = LOG_LINE.exec(line) ?? [];
    const isComplaint = level === undefined || level === "ERROR" || SERIOUS_WARNINGS.test(message);
    return isComplaint && message !== "" && !ROUTINE_LINES.test(message) ? shorten(message) : [];
  });
  // Each round repeats a complaint with other numbers and hashes.
  const shapes = complaints.map(shapeOf);
  return complaints.filter((_, index) => shapes.indexOf(shapes[index] ?? "") === index);
}

export function shapeOf(complaint: string): string {
  return complaint.replace(/0x[\da-f.]+|\d+/gi, "");
}

/** Whether a process ended for a reason that lies with this machine, and so says nothing about the genesis. */
export function isMachineFault(lines: readonly string[]): boolean {
  const faults =
    /Address already in use|[Pp]ort(\(s\))? .*(already )?in use|OutOfMemoryError|No space left|insufficient memory|Too many open files|UnsatisfiedLinkError: \S*rocksdb|Unknown options?:/;
  return lines.some((line) => faults.test(line));
}

function shorten(line: string): string {
  return printable(line.length > MAX_LINE_LENGTH ? `${line.slice(0, MAX_LINE_LENGTH)}…` : line).trim();
}
