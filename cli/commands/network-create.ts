import type { CommandDefinition } from "../command";
import {
  addSettingFlags,
  eitherOf,
  newKeystorePassword,
  overridesFrom,
  type PasswordFlags,
  type SettingFlags,
} from "../network-flags";

interface Options extends SettingFlags, PasswordFlags {
  readonly out?: string;
  readonly outputPath?: string;
  readonly force?: boolean;
  readonly newGenesis?: boolean;
}

export const command: CommandDefinition<Options> = {
  path: ["network", "create"],
  summary:
    "Write a Besu network that starts as written: a proven genesis, keys, node folders, Compose and Ansible",
  examples: [
    "quorate network create",
    "quorate network create --validators 7 --fees market --out testnet",
    "quorate network create network.yaml --out network",
  ],

  configure(command) {
    command
      .argument("[file]", "the network, in YAML or JSON (default: four validators and one RPC node)")
      .option("-o, --out <folder>", "a new folder, or one to bring up to date (default: network)")
      .option("--force", "where a file that you edited must change, keep yours as NAME.edited and go on")
      .option("--new-genesis", "start a new chain in the folder, with the same keys and ports")
      .option("--keystores", "encrypt new accounts (password: QUORATE_KEYSTORE_PASSWORD, or else a prompt)")
      .option("--password-file <file>", "holds that password; implies --keystores");
    addSettingFlags(command);
    command.optionsGroup("Options:");
  },

  async run([file], options, output) {
    const out = eitherOf({ "--out": options.out, "--outputPath": options.outputPath }) ?? "network";
    const overrides = overridesFrom(options);
    const { createNetwork } = await import("../../network/create/create");
    const { createdNetworkJson, formatCreatedNetwork } = await import("../format/created-network");
    const created = await createNetwork({
      file,
      overrides,
      out,
      force: options.force,
      newGenesis: options.newGenesis,
      keystorePassword: await newKeystorePassword(options),
      onProgress: output.progress("Making blocks"),
      onKeystoreProgress: output.progress("Encrypting keys"),
    });
    output.report(created.findings);
    output.result(createdNetworkJson(created, out), () => formatCreatedNetwork(created, out, output.colours));
    return 0;
  },
};
