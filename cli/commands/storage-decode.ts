import type { CommandDefinition } from "../command";
import { addLayoutFlags, type LayoutFlags, loadLayout } from "../layout-flags";

interface Options extends LayoutFlags {
  readonly storage?: string;
  readonly genesis?: string;
  readonly address?: string;
  readonly key?: readonly string[];
}

export const command: CommandDefinition<Options> = {
  path: ["storage", "decode"],
  summary: "Turn a contract's slots back into named values",
  examples: [
    "quorate storage decode genesis.json --address 0x0000000000000000000000000000000000007777 --layout Token.json",
    "quorate storage decode slots.json --layout Token.json --key 0x5B38Da6a701c568545dCfcB03FcB875f56beddC4",
  ],
  configure(command) {
    addLayoutFlags(command)
      .argument("[file]", "an object of slots, the JSON of storage encode, or a genesis file")
      .option("--storage <file>", "the file, given as a flag")
      .option("--genesis <file>", "the same")
      .option("--address <address>", "which account of a genesis file, if several have storage")
      .option(
        "--key <key>",
        "a key to try in every mapping, or a whole path such as 'allowed[0x…][7]'; repeat it, or use commas",
        addKeys,
      );
  },
  async run(positionals, options, output) {
    const { InputError } = await import("../../base/errors");
    const [file, extra] = [...positionals, options.storage, options.genesis].filter(
      (name) => name !== undefined,
    );
    if (file === undefined || extra !== undefined) {
      throw new InputError("BAD_USAGE", {
        problem: "Name one file to decode: an object of slots, or a genesis file",
      });
    }
    const { accelerateKeccak } = await import("../../base/keccak");
    const { readSlots } = await import("../../genesis/inspect/slots-file");
    const { decodeStorage } = await import("../../storage/decode");
    const { storageToJson } = await import("../../storage/encode");
    const { formatDecodedStorage } = await import("../format/storage");
    const layout = await loadLayout(options);
    const { slots, addresses } = await readSlots(file, options.address, output.progress("Reading"));
    await accelerateKeccak();

    const decoded = decodeStorage(layout, slots, {
      keys: options.key,
      hints: addresses,
      onProgress: output.progress("Looking for keys"),
    });
    output.result({ ...decoded, unexplained: storageToJson(decoded.unexplained) }, () =>
      formatDecodedStorage(decoded),
    );
    return 0;
  },
};

/** A string key may have a comma in it, so the whole text is tried as well as its parts. */
function addKeys(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text, ...(text.includes("[") ? [] : text.split(",").map((part) => part.trim()))];
}
