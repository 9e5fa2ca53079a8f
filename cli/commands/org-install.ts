import type { CommandDefinition } from "../command";

export const command: CommandDefinition<{ readonly genesisHash?: string }> = {
  path: ["org", "install"],
  summary: "Check a network's folder against your organisation's, and put your node keys in it",
  examples: ["quorate org install North network --genesis-hash $HASH"],

  configure(command) {
    command
      .argument("<organisation>", 'the folder that "org create" wrote')
      .argument("<network>", 'your own copy of the folder that "network create" writes')
      .option("--genesis-hash <hash>", "the hash that the others have; with another, nothing is written");
  },

  async run([organisation = "", network = ""], { genesisHash }, output) {
    const { installOrganisation } = await import("../../network/org/install");
    const { formatInstalledOrganisation } = await import("../format/organisation");
    const installed = await installOrganisation({ organisation, network, genesisHash });
    output.report(installed.findings);
    output.result(installed, () => formatInstalledOrganisation(installed, network));
    return 0;
  },
};
