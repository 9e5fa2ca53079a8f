import { InputError } from "../../../base/errors";
import type { BlockchainConfigOptions } from "../../../network/blockchain-config/generate";
import { defaultFolder, sortSources } from "../../../network/describe/sort-sources";
import {
  createdNetworkJson,
  formatBlockchainConfig,
  formatCreatedNetwork,
} from "../../format/created-network";
import { eitherOf } from "../../options/values";
import { barForEach, type Output } from "../../output";
import { overridesFrom } from "./overrides";
import { newKeystorePassword, type PasswordFlags } from "./password";
import type { SettingFlags } from "./settings";

interface Options extends SettingFlags, PasswordFlags, Partial<Omit<BlockchainConfigOptions, "onProgress">> {
  readonly out?: string;
  readonly outputPath?: string;
  readonly force?: boolean;
  readonly newGenesis?: boolean;
}

const FILE_NAMES = ["genesisFileName", "publicKeyFileName", "privateKeyFileName"];
const FOR_BOTH = ["out", "to", "outputPath", "configFile", "besuVersion", "json", "debug"];

export async function run(files: readonly string[], options: Options, output: Output): Promise<0 | 1> {
  const { configFile, ...sources } = await sortSources(files, options.configFile);
  const out = eitherOf({ "--out": options.out, "--outputPath": options.outputPath, "--to": options.to });
  assertFlagsFit(options, configFile !== undefined);
  if (configFile !== undefined)
    return runBlockchainConfig({ ...options, configFile, to: out ?? "network" }, output);

  const folder = out ?? defaultFolder(sources.file);
  const { createNetwork } = await import("../../../network/create/create");
  const created = await createNetwork({
    ...sources,
    overrides: overridesFrom(options),
    out: folder,
    force: options.force,
    besuVersion: options.besuVersion,
    newGenesis: options.newGenesis,
    keystorePassword: await newKeystorePassword(options),
    onProgress: barForEach("Making blocks", output),
    onKeystoreProgress: output.progress("Encrypting keys"),
  });
  output.report(created.findings);
  output.result(createdNetworkJson(created, folder), () =>
    formatCreatedNetwork(created, folder, output.colours),
  );
  return 0;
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

async function runBlockchainConfig(options: BlockchainConfigOptions, output: Output): Promise<0> {
  const { generateBlockchainConfig } = await import("../../../network/blockchain-config/generate");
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
