/** `--on-besu` for `genesis create` and `genesis check`. */
import type { Besu } from "../../../besu/find";
import { type BesuTrial, checkGenesisOnBesu, proveCreatedOnBesu } from "../../../besu/genesis/trials";
import type { GenesisReport } from "../../../genesis/check/check";
import type { CheckOptions } from "../../../genesis/check/examine";
import type { CreatedGenesis } from "../../../simulator/create-genesis";
import { formatBesuProof } from "../../format/on-besu";
import { besuOptionsFor } from "../../options/besu";
import type { Output } from "../../output";

type Shown = BesuTrial & { readonly lines: readonly string[] };

interface Flags {
  readonly besuVersion?: string | undefined;
  readonly out?: string;
  readonly force?: boolean;
  readonly debug?: boolean;
}

const NOT_GOQUORUMS_VERDICT =
  "This file is written for GoQuorum, but --on-besu judges it as Besu's. Leave that out for GoQuorum's verdict.";

export async function proveCreated(
  created: CreatedGenesis,
  besu: Besu,
  flags: Flags,
  output: Output,
): Promise<Shown & Pick<CreatedGenesis, "written">> {
  const { besuVersion, out, force: overwrite } = flags;
  const trial = await proveCreatedOnBesu(created, {
    ...besuOptionsFor(besu, flags, output),
    besuVersion,
    out,
    overwrite,
  });
  return { ...trial, lines: formatBesuProof(trial.besu, trial.names, output.colours) };
}

export async function checkOnBesu(
  source: string | { readonly text: string },
  besu: Besu,
  flags: CheckOptions & Flags,
  output: Output,
): Promise<Shown & { readonly report: GenesisReport }> {
  const trial = await checkGenesisOnBesu(source, flags, besuOptionsFor(besu, flags, output));
  const caveat = trial.isForGoQuorum ? ["", NOT_GOQUORUMS_VERDICT] : [];
  return { ...trial, lines: [...caveat, ...formatBesuProof(trial.besu, trial.names, output.colours)] };
}
