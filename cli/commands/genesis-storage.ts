import type { CommandDefinition } from "../command";

interface Options {
  readonly out?: string;
  readonly force?: boolean;
  readonly strict?: boolean;
}

const DEFAULT_LIST = "allowedAccountsAndValidators.txt";
const DEFAULT_OUT = "Storage.txt";

export const command: CommandDefinition<Options> = {
  path: ["genesis", "storage"],
  summary: "Work out the allowlist contract's storage, for a genesis that you write yourself",
  examples: ["quorate genesis storage validators.txt", "quorate genesis storage validators.txt --json"],

  configure(command) {
    command
      .argument("[list]", 'a file with one "account, validator" on each line', DEFAULT_LIST)
      .option("-o, --out <file>", `where to write (default: ${DEFAULT_OUT}, or nowhere with --json)`)
      .option("--force", "replace the file even if it has other content")
      .option("--strict", "refuse a wrong checksum, and columns whose meaning has to be assumed");
  },

  async run([list = DEFAULT_LIST], options, output) {
    const { writeFileSafely } = await import("../../base/write-file");
    const { validatorsOf } = await import("../../sets/allowlist/members");
    const { readAllowlist } = await import("../../sets/allowlist/read");
    const { allowlistStorage, formatStorageTxt } = await import("../../sets/allowlist/storage");
    const { assertNotTheList } = await import("../list-output");

    const out = options.out ?? (output.isJson ? undefined : DEFAULT_OUT);
    await assertNotTheList(out, list);
    const { members, findings } = await readAllowlist(list, options);
    output.report(findings);
    const storage = allowlistStorage(members);
    if (out !== undefined)
      await writeFileSafely(out, formatStorageTxt(storage), { overwrite: options.force });

    const validators = validatorsOf(members);
    output.result({ storage, validators, members, findings, file: out ?? null }, () => [
      `Wrote ${Object.keys(storage).length} slots to ${out ?? ""} (members: ${members.length}, validators: ${validators.length}).`,
      'Paste it into "alloc" and fill in the address and the code, or let "quorate genesis create" write the whole file.',
    ]);
    return 0;
  },
};
