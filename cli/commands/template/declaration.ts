import type { Command } from "commander";

import { collect, type CommandDefinition } from "../../command";
import { addClientFlag } from "../../flags/rules";

const exporting: CommandDefinition = {
  path: ["template", "export"],
  summary: "Describe a network in one portable file, with variables in the place of its keys and hosts",
  examples: ["quorate template export network --out template.json", "quorate template export genesis.json"],

  configure(command) {
    addClientFlag(command)
      .argument("<network>", 'a folder that "network create" wrote, or a Besu genesis')
      .option("-o, --out <file>", "where to write the template (default: standard output)")
      .option("--force", "replace the file even if it has other content");
  },

  load: () => import("./export"),
};

const importing: CommandDefinition = {
  path: ["template", "import"],
  summary: "Write the Besu network that a template describes",
  examples: [
    "quorate template import template.json --generate-keys --out network",
    "quorate template import template.json --bind validator1=keys/one.key --bindings others.yaml",
  ],

  configure(command) {
    command
      .option("-o, --out <folder>", "a new folder (default: network)")
      .option("--force", "where a file of yours is in the way, keep it as NAME.edited and go on");
    addTemplateFlags(command);
  },

  load: () => import("./import"),
};

const validate: CommandDefinition = {
  path: ["template", "validate"],
  summary: "Find everything that would stop a template's import, and write nothing",
  examples: [
    "quorate template validate template.json --generate-keys",
    "quorate template validate template.json --bindings bindings.yaml --json",
  ],

  configure: addTemplateFlags,

  load: () => import("./validate"),
};

export const commands = [exporting, importing, validate];

function addTemplateFlags(command: Command): void {
  command
    .argument("<template>", 'a file from "template export", or a Besu template from ChainLaunch')
    .optionsGroup("Variables:")
    .option("--bindings <file>", "their values, in JSON or YAML")
    .option(
      "--bind <name=value>",
      'one value; for a key, an address, a public key, a key file or "generate"',
      collect,
    )
    .option("--generate-keys", "make a key for each key variable that has no binding")
    .optionsGroup("In place of the template's:")
    .option("--name <name>", "of the network")
    .option("--chain-id <id>", "of the chain")
    .option("--fork <name>", "byzantium to osaka (ChainLaunch's: berlin)")
    .option("--mode <mode>", "where the validators are kept: contract or header (ChainLaunch's: header)")
    .optionsGroup("Options:");
}
