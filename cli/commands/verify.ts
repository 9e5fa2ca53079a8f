import { InputError } from "../../base/errors";
import type { RulesOptions } from "../../genesis/load";
import type { VerifiedBlock } from "../../live/verify/report";
import type { CommandDefinition } from "../command";
import {
  addRpcFlags,
  assertNotUrl,
  connect,
  contractAddressFrom,
  parseAddressFlag,
  parseBlockFlag,
  type RpcFlags,
} from "../rpc-flags";
import { addRulesFlags, rulesOptionsFrom } from "../rules-flags";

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

export const command: CommandDefinition<Options> = {
  path: ["verify"],
  summary: "Check headers and their seals, from a node or a file, and show each validator's share",
  examples: [
    "quorate verify --rpc http://127.0.0.1:8545 --genesis genesis.json --from 1000 --to 2000",
    "quorate verify headers.json --genesis genesis.json --all-blocks",
  ],

  configure(command) {
    command
      .argument("[file]", "blocks as eth_getBlockByNumber returns them: JSON, or JSON lines")
      .option("--genesis <file>", "the chain's settings; without it, some rules cannot be checked")
      .option("--from <block>", "the first block (default: a file's first, or a node's last 1000)")
      .option("--to <block>", "the last block (default: the newest)")
      .option("--validators <addresses>", "the set in contract mode, or of the first block in header mode")
      .option("--all-blocks", "list each block with its round, proposer and signers")
      .option("--strict", "exit with 1 also if a rule could not be checked");
    addRulesFlags(addRpcFlags(command));
  },

  async run([file], options, output) {
    for (const path of [file, options.genesis]) assertNotUrl(path);
    if ((file === undefined) === (options.rpc === undefined)) {
      throw new InputError("BAD_USAGE", {
        problem: "Give either a file of headers or --rpc with a node's URL",
      });
    }
    const rpc = await connect(options);
    const { verifyFile, verifyNode } = await import("../../live/verify/verify");
    const { formatVerification } = await import("../format/verification");

    const blocks: VerifiedBlock[] = [];
    const isListed = (): boolean => options.allBlocks === true || blocks.length <= SHORT_RANGE_BLOCKS;
    const words = options.validators?.match(/[^\s,;"'[\]]+/g) ?? [options.validators ?? []].flat();
    const validators = await Promise.all(words.map((word) => parseAddressFlag(word, "--validators")));
    const settings = {
      ...rulesOptionsFrom(options),
      genesis: options.genesis,
      from: parseBlockFlag(options.from, "--from"),
      to: parseBlockFlag(options.to, "--to"),
      validators: validators.length > 0 ? validators : undefined,
      contractAddress: await contractAddressFrom(options),
      onBlock: (block: VerifiedBlock) => isListed() && blocks.push(block),
      onProgress: output.progress("Verifying"),
    };
    const verification = await (rpc ? verifyNode(rpc, settings) : verifyFile(file ?? "", settings));

    const listed = isListed() ? blocks : undefined;
    output.result({ ...verification, blocks: listed }, () =>
      formatVerification(verification, listed, output.colours),
    );
    return verification.isValid && (verification.isComplete || !options.strict) ? 0 : 1;
  },
};
