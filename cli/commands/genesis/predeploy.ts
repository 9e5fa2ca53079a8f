import type { ClientOptions } from "../../../genesis/client";
import { predeployInText } from "../../../genesis/predeploy/predeploy";
import { readText } from "../../../input/read-text";
import { writeEdited } from "../../options/files";
import { linksFrom } from "../../options/values";
import type { Output } from "../../output";
import { formatPredeployment } from "./format/predeployment";

interface Options extends ClientOptions {
  readonly address: string;
  readonly contract?: string;
  readonly call?: string[];
  readonly setup?: string;
  readonly from?: string;
  readonly value?: string;
  readonly link?: string[];
  readonly abi?: string[];
  readonly gasLimit?: string;
  readonly out?: string;
  readonly force?: boolean;
  readonly dryRun?: boolean;
}

export async function run(
  [file = "", source = "", ...args]: readonly string[],
  options: Options,
  output: Output,
): Promise<0> {
  const { content, ...result } = await predeployInText(await readText(file), file, {
    ...options,
    source,
    args: args.length > 0 ? args : undefined,
    calls: options.call,
    links: options.link && linksFrom(options.link),
    abis: options.abi,
    replace: options.force,
    onProgress: output.progress("Reading and hashing"),
  });
  const written = await writeEdited(file, content, options);
  output.report(result.findings);
  output.result({ ...result, written }, () => formatPredeployment(result, written));
  return 0;
}
