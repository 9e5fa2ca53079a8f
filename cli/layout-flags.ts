/** The flags by which the `storage` commands find a contract's layout. */
import { type Command, InvalidArgumentError } from "commander";

import type { StorageLayout } from "../storage/layout";

export interface LayoutFlags {
  readonly layout: string;
  readonly contract?: string;
  readonly baseSlot?: string;
  readonly namespace?: Readonly<Record<string, string>>;
}

export function addLayoutFlags(command: Command): Command {
  return command
    .requiredOption(
      "--layout <file>",
      "solc's storageLayout, or an artifact, build-info or compiler output that has it",
    )
    .option(
      "--contract <name>",
      "which contract, if the file has several: Token or contracts/Token.sol:Token",
    )
    .option("--base-slot <location>", "move the first state variable to this slot, or to erc7201:<id>")
    .option(
      "--namespace <location=struct>",
      "a struct kept at a slot or at erc7201:<id>; may be repeated",
      addNamespace,
    );
}

export async function loadLayout({
  layout,
  contract,
  baseSlot,
  namespace,
}: LayoutFlags): Promise<StorageLayout> {
  const { readStorageLayout } = await import("../evm/artifact");
  return readStorageLayout(layout, { contract, baseSlot, namespaces: namespace });
}

function addNamespace(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, location, struct] = /^(.+)=([^=]+)$/.exec(text) ?? [];
  if (location === undefined || struct === undefined) {
    throw new InvalidArgumentError(
      "Write it as erc7201:example.main=MainStorage. To move all variables there, use --base-slot.",
    );
  }
  if (Object.hasOwn(earlier, location))
    throw new InvalidArgumentError("That location already has a struct. Keep one.");
  return { ...earlier, [location]: struct };
}
