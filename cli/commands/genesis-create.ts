import { addOnBesuFlags, besuFrom, type BesuFlags } from "../besu-flags";
import type { CommandDefinition } from "../command";
import type { GenesisFlags } from "../genesis-flags";
import { addPredeployFlags, type PredeployFlags, readPredeploys } from "../predeploy-flags";

interface Options extends BesuFlags, GenesisFlags, PredeployFlags {
  readonly out?: string;
  readonly force?: boolean;
}

export const command: CommandDefinition<Options> = {
  path: ["genesis", "create"],
  summary: "Turn a list of accounts and validators into a genesis, and run it before writing it",
  examples: [
    "quorate genesis create validators.txt --timestamp 2026-01-01 --out genesis.json",
    "quorate genesis create validators.txt --out genesis.json --on-besu",
    "quorate genesis create validators.csv --out genesis.json --chain-id 2026 --fork london --block-period 5",
    "quorate genesis create validators.txt --out genesis.json --base-fee 1gwei --fund-members 100ether",
    "quorate genesis create validators.txt --out genesis.json --registry committee.yaml --validator-config nodes.json",
  ],

  configure(command) {
    const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
    addOnBesuFlags(command, "run it on real Besu too, and write it only if that works")
      .argument("<list>", 'a file with one "account, validator" on each line')
      .option("-o, --out <file>", "where to write the genesis; without it, this is a dry run")
      .option("--force", "replace the file even if it has other content")
      .option("--strict", "refuse a wrong checksum, and columns whose meaning has to be assumed")
      .optionsGroup("Chain:")
      .option("--chain-id <id>", "(default: 1337)")
      .option("--fork <name>", "byzantium to osaka (default: prague)")
      .option("--gas-limit <gas>", "of each block (default: 100000000)")
      .option(
        "--timestamp <seconds>",
        "of block 0: a date such as 2026-01-01, or seconds since 1970 (default: 0)",
      )
      .optionsGroup("Consensus:")
      .option("--engine <name>", "qbft or ibft2 (default: qbft)")
      .option(
        "--mode <mode>",
        "where the validators are kept: contract or header (default: contract; ibft2 has only header)",
      )
      .option("--contract-address <address>", "of the allowlist (default: 0x…7777)")
      .option("--block-period <seconds>", "between blocks (default: 2)")
      .option(
        "--request-timeout <seconds>",
        "before a proposer is passed over (default: twice the block period)",
      )
      .option("--epoch-length <blocks>", "after which open header votes lapse (default: 30000)")
      .optionsGroup("Ether (amounts such as 100ether, 1.5gwei or 7wei):")
      .option("--fees <policy>", "free, market, or up to Cancun fixed (default: free)")
      .option(
        "--base-fee <amount>",
        "where the base fee starts; implies --fees market (default there: 1gwei)",
      )
      .option("--block-reward <amount>", "paid to each block's proposer (default: 0)")
      .option("--fund <address=amount>", "give an account a balance; may be repeated", collect)
      .option("--fund-members <amount>", "give each account on the list a balance");
    addPredeployFlags(command);
    command.optionsGroup("Options:");
  },

  async run([list = ""], options, output) {
    const { readAllowlist } = await import("../../sets/allowlist/read");
    const { resolveMode } = await import("../../genesis/build/options");
    const { checkFlagChecksums, genesisOptionsFrom } = await import("../genesis-flags");
    const { assertNotTheList } = await import("../list-output");

    const { out, strict } = options;
    for (const file of [list, options.registry, options.validatorConfig, options.policyOwner]) {
      if (file !== undefined) await assertNotTheList(out, file);
    }
    const { members, findings } = await readAllowlist(list, { strict, mode: resolveMode(options) });
    const predeploys = await readPredeploys(options, output);
    const inputFindings = [...findings, ...predeploys.findings, ...checkFlagChecksums(options, strict)];
    output.report(inputFindings);
    const besu = await besuFrom(options, output);

    const { createGenesis } = await import("../../simulator/create-genesis");
    const { createdGenesisJson, formatCreatedGenesis } = await import("../format/created-genesis");
    const simulated = await createGenesis({
      ...genesisOptionsFrom(options, members),
      registry: predeploys.registry,
      validatorConfig: predeploys.validatorConfig,
      policyOwner: predeploys.policyOwner,
      out: besu ? undefined : out,
      overwrite: options.force,
      onProgress: output.progress("Making blocks"),
    });
    output.report(simulated.findings);
    const real =
      besu && (await (await import("../genesis-on-besu")).proveCreated(simulated, besu, options, output));
    const created = real ? { ...simulated, written: real.written } : simulated;
    const isSound = real?.isSound !== false;
    const json = createdGenesisJson(created, isSound ? out : undefined);
    output.result({ ...json, findings: [...inputFindings, ...created.findings], besu: real?.besu }, () =>
      isSound
        ? formatCreatedGenesis(created, out, output.colours, real?.lines)
        : [output.colours.red("The genesis fails on Besu, so nothing was written."), ...real.lines],
    );
    return isSound ? 0 : 1;
  },
};
