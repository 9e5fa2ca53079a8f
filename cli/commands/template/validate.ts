import { validateTemplate } from "../../../network/template/validate";
import type { Output } from "../../output";
import { formatValidation } from "./format";
import { type TemplateFlags, templateOptionsFrom } from "./options";

export async function run(
  [template = ""]: readonly string[],
  flags: TemplateFlags,
  output: Output,
): Promise<0 | 1> {
  const validation = await validateTemplate(templateOptionsFrom(template, flags, output));
  output.report(validation.findings);
  output.result(validation, () => formatValidation(validation, output.colours));
  return validation.valid ? 0 : 1;
}
