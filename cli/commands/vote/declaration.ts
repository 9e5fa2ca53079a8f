import type { Command } from "commander";

import { collect, type CommandDefinition } from "../../command";
import { addRpcFlags } from "../../flags/rpc";
import { addGuardFlags } from "../../flags/write";

const NODES = "--rpc http://north:8545 --voter-rpc http://east:8545 --voter-rpc http://south:8545";

function addVoterFlags(command: Command): Command {
  return command
    .argument("<validator>", "the address that the vote is about")
    .option("--voter-rpc <url>", "a validator's node, besides that of --rpc; may be repeated", collect);
}

function motion(name: "add" | "drop"): CommandDefinition {
  return {
    path: ["vote", name],
    summary: `Have validators' nodes vote to ${name} a validator, and discard their proposals once it has carried`,
    examples: [`quorate vote ${name} VALIDATOR ${NODES}`],
    flags: { validator: "<validator>" },
    configure: (command) =>
      void addGuardFlags(addVoterFlags(command)).option(
        "--wait <seconds>",
        "how long to follow the blocks (default: 120)",
      ),

    load: () => import("./cast"),
  };
}

const tally: CommandDefinition = {
  path: ["vote", "tally"],
  summary: "Count the open votes in this epoch's headers",
  examples: ["quorate vote tally --rpc http://north:8545"],
  configure: (command) =>
    void addRpcFlags(command).option("--genesis <file>", "the chain's genesis, for its epoch length"),

  load: () => import("./tally"),
};

const discard: CommandDefinition = {
  path: ["vote", "discard"],
  summary: "Have nodes stop voting about a validator",
  examples: [`quorate vote discard VALIDATOR ${NODES}`],
  flags: { validator: "<validator>" },
  configure: (command) => void addRpcFlags(addVoterFlags(command)),

  load: () => import("./discard"),
};

export const commands = [motion("add"), motion("drop"), tally, discard];
