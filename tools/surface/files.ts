/** The files that are made from the product itself: the pins of what it promises, reference pages and tables. */
import { readFileSync } from "node:fs";

import { format, resolveConfig } from "prettier";

import { packagePath } from "../../base/package";
import { declaredCodes } from "./codes";
import { codesPage, GUIDES_WITH_MEANINGS, withMeanings } from "./codes-page";
import { commandsPage, commandsPin, declaredCommands } from "./commands";
import { contractPins } from "./contracts";
import { exportsPin, partsPin } from "./exports";
import { lazyEntries } from "./lazy-entries";
import { readSignatures } from "./option-shapes";

export const PINS = "test/pins";

/** What each should hold, by its path from the root. It needs a build. */
export async function surfaceFiles(): Promise<Map<string, string>> {
  const [commands, codes] = [await declaredCommands(), declaredCodes()];
  const pins: [name: string, lines: readonly string[]][] = [
    ["commands", commandsPin(commands)],
    ["codes", codes],
    ["exports", [...entryPoints(), ...partsPin(), ...exportsPin()]],
    ...[...contractPins()].map(([name, lines]): [string, string[]] => [`contracts/${name}`, lines]),
  ];
  return new Map([
    ...pins.map(([name, lines]) => [`${PINS}/${name}.txt`, `${lines.join("\n")}\n`] as const),
    ...(await libraryTables()),
    await formatted("docs/commands.md", commandsPage(commands)),
    await formatted("docs/codes.md", codesPage()),
    ...(await Promise.all(
      GUIDES_WITH_MEANINGS.map((guide) =>
        formatted(guide, withMeanings(readFileSync(packagePath(guide), "utf8"))),
      ),
    )),
  ]);
}

/** The source that is made from the exports and their types. */
export function libraryTables(): Promise<[string, string][]> {
  const options = formatted("base/option-table.json", JSON.stringify(readSignatures()));
  return Promise.all([options, ...lazyEntries().map(([file, text]) => formatted(file, text))]);
}

function entryPoints(): string[] {
  const { exports } = JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as { exports: object };
  return Object.keys(exports).map((entry) => `import "quorate${entry.slice(1)}"`);
}

async function formatted(file: string, text: string): Promise<[string, string]> {
  const filepath = packagePath(file);
  return [file, await format(text, { ...(await resolveConfig(filepath)), plugins: [], filepath })];
}
