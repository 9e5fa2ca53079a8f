import { InputError } from "../../../base/errors";
import type { RulesOptions } from "../../../genesis/load";
import { parseCheckedAddress } from "../../../input/checked-address";
import type { VerifiedBlock } from "../../../live/verify/report";
import { verifyFile, verifyNode } from "../../../live/verify/verify";
import type { RpcFlags } from "../../flags/rpc";
import { rulesOptionsFrom } from "../../flags/rules";
import { connect, contractAddressFrom } from "../../options/rpc";
import { assertNotUrl, parseBlockFlag } from "../../options/values";
import type { Output } from "../../output";
import { formatVerification } from "./format";

interface Options extends RpcFlags, RulesOptions {
  readonly genesis?: string;
  readonly from?: string;
  readonly to?: string;
  readonly validators?: string;
  readonly allBlocks?: boolean;
  readonly strict?: boolean;
}

/** Up to so many blocks are listed without being asked for. */
const SHORT_RANGE_BLOCKS = 20;

export async function run([file]: readonly string[], options: Options, output: Output): Promise<0 | 1> {
  for (const path of [file, options.genesis]) assertNotUrl(path);
  if ((file === undefined) === (options.rpc === undefined)) {
    throw new InputError("BAD_USAGE", {
      problem: "Give either a file of headers or --rpc with a node's URL",
    });
  }
  const rpc = await connect(options);

  const blocks: VerifiedBlock[] = [];
  const isListed = (): boolean => options.allBlocks === true || blocks.length <= SHORT_RANGE_BLOCKS;
  const words = options.validators?.match(/[^\s,;"'[\]]+/g) ?? [options.validators ?? []].flat();
  const validators = words.map((word) => parseCheckedAddress(word, "--validators", "validator"));
  const settings = {
    ...rulesOptionsFrom(options),
    genesis: options.genesis,
    from: parseBlockFlag(options.from, "--from"),
    to: parseBlockFlag(options.to, "--to"),
    validators: validators.length > 0 ? validators : undefined,
    contractAddress: contractAddressFrom(options),
    onBlock: (block: VerifiedBlock) => isListed() && blocks.push(block),
    onProgress: output.progress("Verifying"),
  };
  const verification = await (rpc ? verifyNode(rpc, settings) : verifyFile(file ?? "", settings));

  const listed = isListed() ? blocks : undefined;
  output.result({ ...verification, blocks: listed }, () =>
    formatVerification(verification, listed, output.colours),
  );
  return verification.isValid && (verification.isComplete || !options.strict) ? 0 : 1;
}
