import { InputError } from "../../base/errors";
import type { OnProgress } from "../../base/progress";
import type { BlockchainConfigOptions } from "../../network/blockchain-config/generate";
import type { CommandDefinition } from "../command";
import {
  addSettingFlags,
  eitherOf,
  newKeystorePassword,
  overridesFrom,
  type PasswordFlags,
  type SettingFlags,
} from "../network-flags";
import type { Output } from "../output";

interface Options extends SettingFlags, PasswordFlags, Partial<Omit<BlockchainConfigOptions, "onProgress">> {
  readonly out?: string;
  readonly outputPath?: string;
  readonly force?: boolean;
  readonly newGenesis?: boolean;
}

const FILE_NAMES = ["genesisFileName", "publicKeyFileName", "privateKeyFileName"];
const FOR_BOTH = ["out", "to", "outputPath", "configFile", "json", "debug"];

export const command: CommandDefinition<Options> = {
  path: ["network", "create"],
  summary:
    "Write a Besu network that starts as written: a proven genesis, keys, node folders, Compose and Ansible",
  examples: [
    "quorate network create",
    "quorate network create --validators 7 --fees market --out testnet",
    "quorate network create network.yaml --out network",
    "quorate network create North.org.json South.org.json East.org.json West.org.json",
    "quorate network create --config-file=qbftConfigFile.json --to=networkFiles --private-key-file-name=key",
  ],

  configure(command) {
    command
      .argument(
        "[files...]",
        "a network file or an Ansible inventory, and organisations' public files or cryptogen lists (default: four validators and one RPC node)",
      )
      .option("-o, --out <folder>", "a new folder, or one to bring up to date (default: network)")
      .option("--force", "where a file that you edited must change, keep yours as NAME.edited and go on")
      .option("--new-genesis", "start a new chain in the folder, with the same keys and ports")
      .option("--keystores", "encrypt new accounts (password: QUORATE_KEYSTORE_PASSWORD, or else a prompt)")
      .option("--password-file <file>", "holds that password; implies --keystores");
    addSettingFlags(command);
    command
      .optionsGroup("In place of besu operator generate-blockchain-config:")
      .option("--config-file <file>", "its input; only a genesis and keys/ are written")
      .option("--to <folder>", "the same as --out")
      .option("--genesis-file-name <name>", "(default: genesis.json)")
      .option("--public-key-file-name <name>", "(default: key.pub)")
      .option("--private-key-file-name <name>", "(default: key.priv)")
      .optionsGroup("Options:");
  },

  async run(files, options, output) {
    const { defaultFolder, sortSources } = await import("../network-sources");
    const { configFile, ...sources } = await sortSources(files, options.configFile);
    const out = eitherOf({ "--out": options.out, "--outputPath": options.outputPath, "--to": options.to });
    assertFlagsFit(options, configFile !== undefined);
    if (configFile !== undefined)
      return asBesuWould({ ...options, configFile, to: out ?? "network" }, output);

    const folder = out ?? defaultFolder(sources.file);
    const { createNetwork } = await import("../../network/create/create");
    const { createdNetworkJson, formatCreatedNetwork } = await import("../format/created-network");
    const created = await createNetwork({
      ...sources,
      overrides: overridesFrom(options),
      out: folder,
      force: options.force,
      newGenesis: options.newGenesis,
      keystorePassword: await newKeystorePassword(options),
      onProgress: lazily(output, "Making blocks"),
      onKeystoreProgress: output.progress("Encrypting keys"),
    });
    output.report(created.findings);
    output.result(createdNetworkJson(created, folder), () =>
      formatCreatedNetwork(created, folder, output.colours),
    );
    return 0;
  },
};

/** So that the time spent on loading and reading does not make a few blocks look slow. */
function lazily(output: Output, label: string): OnProgress {
  let bar: OnProgress | undefined;
  return (done, total) => (bar ??= output.progress(label))(done, total);
}

function assertFlagsFit(options: Options, isBesu: boolean): void {
  const stray = Object.keys(options).find(
    (name) => !FOR_BOTH.includes(name) && FILE_NAMES.includes(name) !== isBesu,
  );
  if (stray === undefined) return;
  const flag = `--${stray.replace(/(?<=[a-z])[A-Z](?=[a-z])/g, (letter) => `-${letter.toLowerCase()}`)}`;
  const words = isBesu
    ? {
        problem: `${flag} has no effect on Besu's input, whose genesis is written as it stands`,
        fix: "Leave it out",
      }
    : { problem: `${flag} belongs to --config-file`, fix: "Add that, or leave it out" };
  throw new InputError("CONFLICTING_OPTIONS", words);
}

async function asBesuWould(options: BlockchainConfigOptions, output: Output): Promise<0> {
  const { generateBlockchainConfig } = await import("../../network/blockchain-config/generate");
  const { formatBlockchainConfig } = await import("../format/created-network");
  const generated = await generateBlockchainConfig({
    ...options,
    onProgress: output.progress("Checking the genesis"),
  });
  output.report(generated.findings);
  output.result({ folder: options.to, ...generated, hash: generated.hash ?? null }, () =>
    formatBlockchainConfig(generated, options.to, output.colours),
  );
  return 0;
}
