import { countOf } from "../../../base/count";
import { printable } from "../../../base/errors";
import { formatList } from "../../../base/format-list";
import { ENGINE_NAMES } from "../../../consensus/extra-data";
import { formatFork } from "../../../consensus/forks";
import type { TemplatePreview, TemplateValidation } from "../../../network/template/validate";
import { formatTable } from "../../format/table";
import { formatFields, type Output } from "../../output";

const SOURCES = {
  binding: "bound",
  default: "its default",
  generated: "a new key",
  missing: "none",
  unused: "none",
};

export function formatValidation(
  { valid, errors, variables, preview }: TemplateValidation,
  colours: Output["colours"],
): string[] {
  return [
    ...formatTable(
      ["Variable", "Type", "Value"],
      variables.map(({ name, type, source }) => [printable(name), type, SOURCES[source]]),
    ),
    ...(preview ? [...formatPreview(preview), ""] : []),
    valid
      ? `${colours.green("The template is valid:")} its genesis booted in the simulator and made blocks.`
      : `${colours.red("The template cannot be imported:")} ${countOf(errors.length, "error")}.`,
  ];
}

function formatPreview(preview: TemplatePreview): string[] {
  const { networkName, chainId, consensus, fork, blockPeriodSeconds, contractAddress, validators } = preview;
  return formatFields([
    ["Network", networkName],
    [
      "Chain",
      `id ${chainId}, ${ENGINE_NAMES[consensus]}, ${formatFork(fork)}, a block every ${blockPeriodSeconds} s`,
    ],
    [
      "Validators",
      `${formatList(validators)}, kept in ${contractAddress ? "the allowlist" : "block headers"}`,
    ],
    ["Genesis hash", preview.genesisHash ?? "depends on the keys"],
  ]);
}
