import type { CommandDefinition } from "../command";
import { addLayoutFlags, type LayoutFlags, loadLayout } from "../layout-flags";

export const command: CommandDefinition<LayoutFlags> = {
  path: ["storage", "slot"],
  summary: "Show the slot and offset of one value, and how they are derived",
  examples: [
    "quorate storage slot 'balances[0x5B38Da6a701c568545dCfcB03FcB875f56beddC4].amount' --layout Token.json",
    `quorate storage slot 'scores["Ada"][3]' --layout Game.json --json`,
  ],
  configure(command) {
    addLayoutFlags(command).argument("<path>", "a variable, then any of .member, [key], [index] and .length");
  },
  async run([path = ""], options, output) {
    const { locateStorage } = await import("../../storage/locate");
    const { formatLocation, locationToJson } = await import("../format/storage");
    const location = locateStorage(await loadLayout(options), path);
    output.report(location.warnings);
    output.result(locationToJson(location), () => formatLocation(location));
    return 0;
  },
};
