import { type Command, InvalidArgumentError } from "commander";

import type { CommandDefinition } from "../../command";

const decode: CommandDefinition = {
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

  load: () => import("./decode"),
};

const encode: CommandDefinition = {
  path: ["storage", "encode"],
  summary: "Turn values by variable name into the slots for a genesis file",
  examples: [
    "quorate storage encode --layout artifacts/contracts/Token.sol/Token.json --values values.yaml",
    "quorate storage encode --layout output.json --contract Token --values values.json --json",
  ],
  configure(command) {
    addLayoutFlags(command).requiredOption("--values <file>", "values by variable name, in JSON or YAML");
  },

  load: () => import("./encode"),
};

const slot: CommandDefinition = {
  path: ["storage", "slot"],
  summary: "Show the slot and offset of one value, and how they are derived",
  examples: [
    "quorate storage slot 'balances[0x5B38Da6a701c568545dCfcB03FcB875f56beddC4].amount' --layout Token.json",
    `quorate storage slot 'scores["Ada"][3]' --layout Game.json --json`,
  ],
  configure(command) {
    addLayoutFlags(command).argument("<path>", "a variable, then any of .member, [key], [index] and .length");
  },

  load: () => import("./slot"),
};

export const commands = [decode, encode, slot];

function addLayoutFlags(command: Command): Command {
  return command
    .requiredOption(
      "--layout <file>",
      "solc's storageLayout, or an artifact, build-info or compiler output that has it",
    )
    .option(
      "--contract <name>",
      "which contract, if the file has several: Token or contracts/Token.sol:Token",
    )
    .option("--base-slot <location>", "move the first state variable to this slot, or to erc7201:<id>")
    .option(
      "--namespace <location=struct>",
      "a struct kept at a slot or at erc7201:<id>; may be repeated",
      addNamespace,
    );
}

function addNamespace(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, location, struct] = /^(.+)=([^=]+)$/.exec(text) ?? [];
  if (location === undefined || struct === undefined) {
    throw new InvalidArgumentError(
      "Write it as erc7201:example.main=MainStorage. To move all variables there, use --base-slot.",
    );
  }
  if (Object.hasOwn(earlier, location))
    throw new InvalidArgumentError("That location already has a struct. Keep one.");
  return { ...earlier, [location]: struct };
}

/** A string key may have a comma in it, so the whole text is tried as well as its parts. */
function addKeys(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text, ...(text.includes("[") ? [] : text.split(",").map((part) => part.trim()))];
}
