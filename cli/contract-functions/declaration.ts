/** A command for each function of a contract. Their names are listed, so that `--help` needs no ABI. */
import type { Command } from "commander";

import type { CommandDefinition } from "../command";
import { addRpcFlags } from "../flags/rpc";
import { addWriteFlags } from "../flags/write";
import type { ContractFlags, ContractTarget } from "./targets";

/** From the command and its arguments, as in `"remove validatorOwner"`, to its summary. A final "V2" is not in the ABI. */
type Functions = Readonly<Record<string, string>>;

export const EXAMPLE_NODE = "--rpc http://127.0.0.1:8545";

export function addAddressFlag(command: Command, { defaultAddress }: ContractTarget): Command {
  return command.option("--address <address>", `the contract (default: ${defaultAddress})`);
}

export function functionCommands(
  target: ContractTarget,
  action: "view" | "send",
  functions: Functions,
): CommandDefinition[] {
  return Object.entries(functions).map(([usage, summary]) => {
    const [name = "", ...parameters] = usage.split(" ");
    const words = [target.group, name, ...parameters.map((parameter) => `<${parameter}>`)].join(" ");
    return {
      path: [target.group, name],
      summary,
      examples: [`quorate ${words}${action === "send" ? " --key-file owner.key" : ""} ${EXAMPLE_NODE}`],
      configure(command) {
        for (const parameter of parameters) command.argument(`<${parameter}>`);
        addAddressFlag(action === "send" ? addWriteFlags(command) : addRpcFlags(command), target);
      },
      async load() {
        const work = action === "send" ? (await import("./send")).send : (await import("./view")).view;
        const call = { target, name: name.replace(/V2$/, ""), parameters };
        return { run: (texts, flags: ContractFlags, output) => work({ ...call, texts }, flags, output) };
      },
    };
  });
}
