import { InputError } from "../base/errors";
import { assertNotTheList } from "./list-output";
import { assertNotUrl } from "./rpc-flags";

/** Refuses an `--out` that is one of the command's own inputs, with or without `--force`. */
export async function assertNotAnInput(
  out: string | undefined,
  inputs: readonly (string | undefined)[],
  flag = "--out",
): Promise<void> {
  await assertNotTheList(out, "");
  for (const input of inputs.filter((one) => one !== undefined)) {
    assertNotUrl(input);
    await assertNotTheList(out, input).catch((cause: unknown) => {
      const words = {
        problem: `${flag} names ${input}, which this command reads and never replaces`,
        fix: "Give another name",
      };
      throw new InputError("BAD_USAGE", words, { cause });
    });
  }
}
