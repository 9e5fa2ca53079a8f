import { resolveMode } from "../../../genesis/build/options";
import { readAllowlist } from "../../../sets/allowlist/read";
import { createGenesis } from "../../../simulator/create-genesis";
import type { BesuFlags } from "../../flags/besu";
import { besuFrom } from "../../options/besu";
import { assertNotTheList } from "../../options/files";
import type { Output } from "../../output";
import { checkFlagChecksums, type GenesisFlags, genesisOptionsFrom } from "./create-options";
import { createdGenesisJson, formatCreatedGenesis } from "./format/created";
import type { PredeployFlags } from "./predeploy-flags";
import { readPredeploys } from "./predeploy-options";

interface Options extends BesuFlags, GenesisFlags, PredeployFlags {
  readonly besuVersion?: string;
  readonly out?: string;
  readonly force?: boolean;
}

export async function run([list = ""]: readonly string[], options: Options, output: Output): Promise<0 | 1> {
  const { out, strict } = options;
  for (const file of [list, options.registry, options.validatorConfig, options.policyOwner]) {
    if (file !== undefined) await assertNotTheList(out, file);
  }
  const { members, findings } = await readAllowlist(list, { strict, mode: resolveMode(options) });
  const predeploys = await readPredeploys(options, output);
  const inputFindings = [...findings, ...predeploys.findings, ...checkFlagChecksums(options, strict)];
  output.report(inputFindings);
  const besu = await besuFrom(options, output);

  const simulated = await createGenesis({
    ...genesisOptionsFrom(options, members),
    registry: predeploys.registry,
    validatorConfig: predeploys.validatorConfig,
    policyOwner: predeploys.policyOwner,
    besuVersion: options.besuVersion,
    out: besu ? undefined : out,
    overwrite: options.force,
    onProgress: output.progress("Making blocks"),
  });
  output.report(simulated.findings);
  const real = besu && (await (await import("./on-besu")).proveCreated(simulated, besu, options, output));
  const created = real ? { ...simulated, written: real.written } : simulated;
  const isSound = real?.isSound !== false;
  const json = createdGenesisJson(created, isSound ? out : undefined);
  output.result({ ...json, findings: [...inputFindings, ...created.findings], besu: real?.besu }, () =>
    isSound
      ? formatCreatedGenesis(created, out, output.colours, real?.lines)
      : [output.colours.red("The genesis fails on Besu, so nothing was written."), ...real.lines],
  );
  return isSound ? 0 : 1;
}
