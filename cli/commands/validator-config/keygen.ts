import { ed25519 } from "@noble/curves/ed25519.js";

import { bytesToHex } from "../../../base/hex";
import { writeSecretFile } from "../../../base/write-file";
import { formatFields, type Output } from "../../output";

export async function run(
  _: readonly string[],
  { out }: { readonly out: string },
  output: Output,
): Promise<0> {
  const keys = ed25519.keygen();
  await writeSecretFile(out, `${bytesToHex(keys.secretKey)}\n`);
  const publicKey = bytesToHex(keys.publicKey);
  output.result({ publicKey, file: out }, () =>
    formatFields([
      ["Public key", publicKey],
      ["Secret", `in ${out}`],
    ]),
  );
  return 0;
}
