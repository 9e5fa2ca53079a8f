/**
 * The flags and the printing of every command that changes a running chain.
 * @example
 * configure: (command) => void addWriteFlags(command),
 * async run(_, flags, output) {
 *   const writer = await openWriter(flags, output);
 *   return printWrite(await writer.send({ to, data, description }), output);
 * }
 */
import type { Command } from "commander";

import { InputError } from "../base/errors";
import { note } from "../base/findings";
import type { OnProgress } from "../base/progress";
import type { RulesOptions } from "../genesis/load";
import { parseSeconds, parseWei, parseWholeNumber } from "../input/units";
import type { RpcClient } from "../live/rpc-client";
import type { Assessment } from "../live/write/assess";
import type { GuardOptions } from "../live/write/guard";
import type { Writer, WriteResult, WriterOptions } from "../live/write/writer";
import { addKeyFlags, type KeyFlags, openSigner } from "./key-flags";
import { formatFields, type Output } from "./output";
import { addRpcFlags, assertNotUrl, connect, parseAddressFlag, type RpcFlags } from "./rpc-flags";
import { addRulesFlags, rulesOptionsFrom } from "./rules-flags";

export interface GuardFlags extends RpcFlags, RulesOptions {
  readonly genesis?: string;
  readonly candidateRpc?: readonly string[];
  readonly assumeOnline?: boolean;
  readonly allowHalt?: boolean;
  readonly yes?: boolean;
  readonly dryRun?: boolean;
}

export interface SendFlags extends GuardFlags, KeyFlags {
  readonly chainId?: string;
  readonly gasPrice?: string;
  readonly wait?: string;
}

export interface WriteFlags extends SendFlags {
  readonly gasLimit?: string;
  readonly nonce?: string;
  readonly unsigned?: string;
  readonly force?: boolean;
}

/** For `.option()`, where a flag may be given several times. */
export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** For a change that needs no key, such as a header vote. It has the flags of `addRpcFlags`. */
export function addGuardFlags(command: Command): Command {
  addRpcFlags(command);
  const rpcFlag = command.options.find(({ long }) => long === "--rpc");
  if (rpcFlag) rpcFlag.description = "a node's HTTP JSON-RPC service";
  return addRulesFlags(command)
    .option("--genesis <file>", "the chain's genesis, for a rehearsal with its real settings")
    .option("--candidate-rpc <url>", "a new validator's node, to be probed; may be repeated", collect)
    .option("--assume-online", "vouch that each new validator's node is running and in sync")
    .option("--dry-run", "rehearse, and send nothing")
    .option("--yes", "go on without asking when no margin is left")
    .option("--allow-halt", "go on even if the chain would halt");
}

export function addSendFlags(command: Command): Command {
  return addKeyFlags(addGuardFlags(command))
    .option("--chain-id <id>", "refuse a node of any other chain")
    .option("--gas-price <amount>", 'in wei, or such as "2 gwei" (default: what the node suggests)')
    .option("--wait <seconds>", "how long to wait for a block (default: 120)");
}

/** All the flags of a command that sends a transaction. */
export function addWriteFlags(command: Command): Command {
  return addSendFlags(command)
    .option("--gas-limit <gas>", "(default: the node's estimate, with a margin)")
    .option("--nonce <number>", "replace the waiting transaction that has this nonce")
    .option("--unsigned <file>", "write the transaction there for a wallet or multisig, and send nothing")
    .option("--force", "replace that file if it has other content");
}

export async function requireRpc(flags: RpcFlags): Promise<RpcClient> {
  const rpc = await connect(flags);
  if (rpc) return rpc;
  throw new InputError("BAD_USAGE", { problem: "No node was named", fix: "Give its URL with --rpc" });
}

/** A client for another member's node. The JWT is for `--rpc` alone, so it is not handed on. */
export async function connectElsewhere(url: string, { rpcTimeout }: RpcFlags): Promise<RpcClient> {
  const { RpcClient } = await import("../live/rpc-client");
  const timeoutSeconds = ifGiven(rpcTimeout, (text) => Number(parseSeconds(text, "--rpc-timeout")));
  return new RpcClient(url, { timeoutSeconds });
}

/** For `guard()`. Each rehearsal is told on standard error. */
export async function guardOptionsFrom(flags: GuardFlags, output: Output): Promise<GuardOptions> {
  const { genesis, contractAddress, candidateRpc = [], assumeOnline, allowHalt, yes, dryRun } = flags;
  const { askYesOrNo, hasTerminal } = await import("./prompt");
  assertNotUrl(genesis);
  const told = new Set<string>();
  const confirm = ({ reason }: Assessment, description: string): Promise<boolean> =>
    askYesOrNo(`${reason}\nGo on with ${description}?`);
  return {
    ...rulesOptionsFrom(flags),
    ...{ genesis, assumeOnline, allowHalt, assumeYes: yes, dryRun },
    contractAddress: await ifGiven(contractAddress, (text) => parseAddressFlag(text, "--contract-address")),
    candidates: await Promise.all(candidateRpc.map((url) => connectElsewhere(url, flags))),
    confirm: hasTerminal() ? confirm : undefined,
    onAssessed({ findings }) {
      output.report(findings.filter(({ message }) => !told.has(message)));
      for (const { message } of findings) told.add(message);
    },
    onProgress: barForEach("Copying the chain", output),
  };
}

/** All that a writer needs but its sender. */
export async function writerOptionsFrom(
  flags: Omit<WriteFlags, keyof KeyFlags>,
  output: Output,
): Promise<Omit<WriterOptions, "sender">> {
  const wholeNumber = (text: string | undefined, flag: string): bigint | undefined =>
    ifGiven(text, (given) => parseWholeNumber(given, flag));
  const nonce = ifGiven(flags.nonce, (text) => Number(parseWholeNumber(text, "--nonce")));
  if (nonce !== undefined && !Number.isSafeInteger(nonce))
    throw new InputError("BAD_NUMBER", {
      problem: "--nonce is too large",
      fix: "Give the nonce, not the hash",
    });
  if (flags.dryRun && flags.unsigned !== undefined)
    throw new InputError("BAD_USAGE", {
      problem: "--dry-run writes nothing, and --unsigned writes a file",
      fix: "Give one",
    });
  return {
    ...(await guardOptionsFrom(flags, output)),
    chainId: wholeNumber(flags.chainId, "--chain-id"),
    gasLimit: wholeNumber(flags.gasLimit, "--gas-limit"),
    gasPriceWei: ifGiven(flags.gasPrice, (text) => parseWei(text, "--gas-price")),
    waitSeconds: ifGiven(flags.wait, (text) => Number(parseSeconds(text, "--wait"))),
    ...{ nonce, unsignedFile: flags.unsigned, overwrite: flags.force },
    onSending: ({ hash }) => output.report([note("SENDING", { problem: `Sending ${hash}` })]),
    onDelayed: (message) => output.report([note("SENDING", { problem: message })]),
  };
}

/** @param rpc A client that the command has already made. */
export async function openWriter(flags: WriteFlags, output: Output, rpc?: RpcClient): Promise<Writer> {
  const node = rpc ?? (await requireRpc(flags));
  const options = await writerOptionsFrom(flags, output);
  const needsNoKey = options.dryRun === true || options.unsignedFile !== undefined;
  const sender =
    needsNoKey && flags.from !== undefined
      ? await parseAddressFlag(flags.from, "--from")
      : await openSigner(flags, output);
  const { Writer } = await import("../live/write/writer");
  return new Writer(node, { ...options, sender });
}

/**
 * Prints a write's result, and returns the exit status.
 * @param more The command's own JSON fields, and its own lines, which come last.
 */
export function printWrite(
  result: WriteResult,
  output: Output,
  more: { readonly json?: object; readonly lines?: readonly string[] } = {},
): 0 {
  output.result({ ...writeJson(result), ...more.json }, () => [
    ...formatWrite(result),
    ...(more.lines ?? []),
  ]);
  return 0;
}

export function writeJson(result: WriteResult): object {
  const { status, description, from, to, contractAddress, rehearsal, receipt } = result;
  const { transactionHash, blockNumber, gasUsed } = receipt ?? {};
  return {
    ...{ status, description, from, to, contractAddress, transactionHash, blockNumber },
    gasUsed: ifGiven(gasUsed, Number),
    file: result.status === "unsigned" ? result.file : undefined,
    rehearsal,
  };
}

export function formatWrite(result: WriteResult): string[] {
  const { description, from, rehearsal } = result;
  const ending =
    result.status === "confirmed"
      ? ([
          "Confirmed",
          `in block ${result.receipt.blockNumber}, as ${result.receipt.transactionHash}`,
        ] as const)
      : ([
          "Not sent",
          result.status === "unsigned" ? `Sign and send ${result.file}.` : "This was a dry run.",
        ] as const);
  return formatFields([["Change", description], ["From", from], ...assessmentFields(rehearsal), ending]);
}

/** For `formatFields`. */
export function assessmentFields({ verdict, reason, set }: Assessment): (readonly [string, string])[] {
  return [
    ["Rehearsal", verdict === "unknown" ? reason : `${verdict}. ${reason}`],
    ...(set?.added ?? []).map((validator) => ["Joins", validator] as const),
    ...(set?.removed ?? []).map((validator) => ["Leaves", validator] as const),
  ];
}

/** For work that comes up again and again. Each time, the bar shows only once that has proved slow. */
export function barForEach(label: string, output: Output): OnProgress {
  let bar: OnProgress | undefined;
  return (done, total) => {
    (bar ??= output.progress(label))(done, total);
    if (done >= total) bar = undefined;
  };
}

function ifGiven<Given, Value>(given: Given | undefined, read: (given: Given) => Value): Value | undefined {
  return given === undefined ? undefined : read(given);
}
