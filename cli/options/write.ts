/** From the flags of a command that changes a running chain to the options of its guard and its writer. */
import { InputError } from "../../base/errors";
import { note } from "../../base/findings";
import type { NetworkSources } from "../../besu/local/sources";
import { parseCheckedAddress } from "../../input/checked-address";
import { parseSeconds, parseWei, parseWholeNumber } from "../../input/units";
import type { TransactionOptions } from "../../live/open-writer";
import { RpcClient } from "../../live/rpc-client";
import type { Assessment } from "../../live/write/assess";
import type { GuardOptions } from "../../live/write/guard";
import type { NetworkMember } from "../../live/write/known-nodes";
import type { WriterOptions } from "../../live/write/writer";
import { rulesOptionsFrom } from "../flags/rules";
import type { GuardFlags, KeyFlags, WriteFlags } from "../flags/write";
import { barForEach, type Output } from "../output";
import { openSigner } from "./key";
import { askYesOrNo, hasTerminal } from "./prompt";
import { connectElsewhere, contractAddressFrom, endpointOptionsFrom } from "./rpc";
import { assertNotUrl, ifGiven } from "./values";

/** For `guard()`. Each rehearsal is told on standard error. */
export async function guardOptionsFrom(flags: GuardFlags, output: Output): Promise<GuardOptions> {
  const { genesis, candidateRpc = [], assumeOnline, allowHalt, yes, dryRun } = flags;
  assertNotUrl(genesis);
  const told = new Set<string>();
  const confirm = ({ reason }: Assessment, description: string): Promise<boolean> =>
    askYesOrNo(`${reason}\nGo on with ${description}?`);
  return {
    ...rulesOptionsFrom(flags),
    ...{ genesis, assumeOnline, allowHalt, assumeYes: yes, dryRun },
    contractAddress: contractAddressFrom(flags),
    candidates: await Promise.all(candidateRpc.map((url) => connectElsewhere(url, flags))),
    nodes: flags.folder && (await nodesOf(flags.folder, flags)),
    confirm: hasTerminal() ? confirm : undefined,
    onAssessed({ findings }) {
      output.report(findings.filter(({ message }) => !told.has(message)));
      for (const { message } of findings) told.add(message);
    },
    onFinding: (finding) => output.report([finding]),
    onWaitProgress: barForEach("Waiting for blocks", output),
    onProgress: barForEach("Copying the chain", output),
  };
}

/** A folder's nodes share one JWT, so unlike a candidate's they are sent it. */
async function nodesOf(folder: NetworkSources, flags: GuardFlags): Promise<NetworkMember[]> {
  const { rosterOf } = await import("../../besu/local/roster");
  return (await rosterOf(folder, false)).map(({ name, address, account, files }) => {
    const url = folder.nodes.find((one) => one.address === address)?.rpcUrl;
    const node = url === undefined ? url : new RpcClient(url, endpointOptionsFrom(flags)).withoutRetries();
    return { name, address, account, node, genesis: files?.genesis };
  });
}

/** All that a writer needs but its sender. */
export async function writerOptionsFrom(
  flags: Omit<WriteFlags, Exclude<keyof KeyFlags, keyof GuardFlags>>,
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

/** The key is opened only when it is needed, so that no password is asked for a change that cannot be made. */
export async function transactionOptionsFrom(
  flags: WriteFlags & { readonly signature?: string },
  output: Output,
): Promise<TransactionOptions> {
  const { from, dryRun, unsigned, signature } = flags;
  const needsNoKey = dryRun === true || (unsigned ?? signature) !== undefined;
  const sender =
    needsNoKey && from !== undefined
      ? parseCheckedAddress(from, "--from", "account")
      : () => openSigner(flags, output);
  return { ...(await writerOptionsFrom(flags, output)), sender };
}
