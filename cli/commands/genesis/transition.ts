import { InputError } from "../../../base/errors";
import type { ClientOptions } from "../../../genesis/client";
import { addTransition } from "../../../genesis/transition/transition";
import { encodeText } from "../../../input/encode-text";
import type { RpcFlags } from "../../flags/rpc";
import { formatForkTimes } from "../../format/recovery";
import { type Destination, writeEdited } from "../../options/files";
import { connect } from "../../options/rpc";
import type { Output } from "../../output";
import { checksumFindings, type TransitionFlags, transitionRequestFrom } from "./transition-options";

interface Options extends TransitionFlags, Destination, ClientOptions, Omit<RpcFlags, "contractAddress"> {
  readonly besuVersion?: string;
}

export async function run([file = ""]: readonly string[], options: Options, output: Output): Promise<0> {
  const request = transitionRequestFrom(options);
  const rpc = await connect({ ...options, contractAddress: undefined });
  if (rpc && request.head) {
    throw new InputError("CONFLICTING_OPTIONS", {
      problem: "The node tells its newest block, so --head has no use",
      fix: "Leave it out",
    });
  }
  const { besuVersion, client } = options;
  const checking = { besuVersion, client, onProgress: output.progress("Reading and hashing") };
  const added = rpc
    ? await (await import("../../../live/transition")).addLiveTransition(rpc, file, request, checking)
    : await addTransition(file, request, checking);
  const written = await writeEdited(file, await encodeText(added.file), options);
  const { path, transitions, forkTimes } = added;
  const findings = [...checksumFindings(request), ...added.findings];
  output.report(findings);
  output.result({ path, transitions, forkTimes, findings, written }, () => [
    `In ${path}:`,
    ...transitions.map((entry) => JSON.stringify(entry, null, 2)),
    ...formatForkTimes(forkTimes),
    written === undefined
      ? "This was a dry run: nothing was written."
      : `Wrote ${written}. The genesis hash is the same. ${added.client ? 'Run "geth init" with this file on every node, and restart it,' : "Restart every node with this file"} before the transition.`,
  ]);
  return 0;
}
