import { parseWholeNumber } from "../../../input/units";
import { readKeyFile } from "../../../live/write/keys";
import { signAddValidator, signRotateValidator } from "../../../precompiles/validator-config/sign";
import { formatFields, type Output } from "../../output";

interface Options {
  readonly validatorKeyFile: string;
  readonly chainId: string;
}

export async function run(
  [validatorAddress = "", ingress = "", egress = "", feeRecipient = ""]: readonly string[],
  { validatorKeyFile, chainId }: Options,
  output: Output,
  name: string,
): Promise<0> {
  const privateKey = await readKeyFile(validatorKeyFile);
  const claim = {
    privateKey,
    chainId: parseWholeNumber(chainId, "--chain-id"),
    validatorAddress,
    ingress,
    egress,
  };
  const signed = await (name === "signAdd"
    ? signAddValidator({ ...claim, feeRecipient })
    : signRotateValidator(claim));
  output.result(signed, () =>
    formatFields([
      ["Public key", signed.publicKey],
      ["Signature", signed.signature],
    ]),
  );
  return 0;
}
