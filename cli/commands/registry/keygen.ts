import { writeSecretFile } from "../../../base/write-file";
import { generateBlsKey } from "../../../consensus/bls";
import { formatBls } from "../../../input/bls-text";
import { formatFields, type Output } from "../../output";

export async function run(
  _: readonly string[],
  { out }: { readonly out: string },
  output: Output,
): Promise<0> {
  const { secretKey, publicKey, proofOfPossession } = generateBlsKey();
  await writeSecretFile(out, `${formatBls("secret", secretKey)}\n`);
  output.result({ publicKey, proofOfPossession, file: out }, () =>
    formatFields([
      ["Public key", formatBls("public", publicKey)],
      ["Proof", formatBls("pop", proofOfPossession)],
      ["Secret", `in ${out}`],
    ]),
  );
  return 0;
}
