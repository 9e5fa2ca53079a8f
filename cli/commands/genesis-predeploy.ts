import type { ClientOptions } from "../../genesis/client";
import { addClientFlag } from "../client-flag";
import type { CommandDefinition } from "../command";
import { linksFrom } from "../link-flags";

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

export const command: CommandDefinition<Options> = {
  path: ["genesis", "predeploy"],
  summary: "Run a contract's constructor at an address of a genesis, and write what it leaves",
  examples: [
    "quorate genesis predeploy genesis.json Token.sol Credit 1000ether --address 0x0000000000000000000000000000000000001000",
    "quorate genesis predeploy genesis.json out/Token.sol/Token.json --address $TOKEN --from $OWNER --call 'pause()'",
    'quorate genesis predeploy genesis.json ERC1967Proxy.json $LOGIC "initialize($OWNER)" --abi Vault.sol --address $PROXY',
  ],

  configure(command) {
    const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
    addClientFlag(command)
      .argument("<file>", "a genesis; it is changed in place unless --out is given")
      .argument("<source>", "an artifact, a .sol file, or the name of one of quorate's contracts")
      .argument("[arguments...]", "for the constructor: 1.5ether, [1,2], (0x…,true), or a call for bytes")
      .requiredOption("--address <address>", "where the contract goes")
      .option("--contract <name>", "which one, if the source has several")
      .option(
        "--call <call>",
        "run after the constructor, such as 'mint(0x…, 1ether)'; may be repeated",
        collect,
      )
      .option("--setup <file>", "JSON or YAML with any of args, calls, from, value and links")
      .option("--from <address>", "msg.sender (default: the zero address)")
      .option("--value <amount>", "msg.value of the constructor; it is taken from nobody")
      .option("--link <library=address>", "where a library is; may be repeated", collect)
      .option(
        "--abi <source>",
        "another contract whose functions and errors are meant; may be repeated",
        collect,
      )
      .option("--gas-limit <gas>", "for the constructor and for each call (default: 100000000)")
      .option("-o, --out <file>", "write here, and leave the original")
      .option("--force", "replace a contract at the address, and an --out file with other content")
      .option("--dry-run", "show the result, and write nothing");
  },

  async run([file = "", source = "", ...args], options, output) {
    const { readText } = await import("../../input/read-text");
    const { predeployInText } = await import("../../genesis/predeploy/predeploy");
    const { formatPredeployment } = await import("../format/predeployment");
    const { writeEdited } = await import("../edited-file");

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
  },
};
