import { writeFileSafely } from "../../../base/write-file";
import { validatorsOf } from "../../../sets/allowlist/members";
import { readAllowlist } from "../../../sets/allowlist/read";
import { allowlistStorage, formatStorageTxt } from "../../../sets/allowlist/storage";
import { assertNotTheList } from "../../options/files";
import type { Output } from "../../output";
import { DEFAULT_LIST, DEFAULT_OUT } from "./storage-files";

interface Options {
  readonly out?: string;
  readonly force?: boolean;
  readonly strict?: boolean;
}

export async function run(
  [list = DEFAULT_LIST]: readonly string[],
  options: Options,
  output: Output,
): Promise<0> {
  const out = options.out ?? (output.isJson ? undefined : DEFAULT_OUT);
  await assertNotTheList(out, list);
  const { members, findings } = await readAllowlist(list, options);
  output.report(findings);
  const storage = allowlistStorage(members);
  if (out !== undefined) await writeFileSafely(out, formatStorageTxt(storage), { overwrite: options.force });

  const validators = validatorsOf(members);
  output.result({ storage, validators, members, findings, file: out ?? null }, () => [
    `Wrote ${Object.keys(storage).length} slots to ${out ?? ""} (members: ${members.length}, validators: ${validators.length}).`,
    'Paste it into "alloc" and fill in the address and the code, or let "quorate genesis create" write the whole file.',
  ]);
  return 0;
}
