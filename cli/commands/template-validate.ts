import type { CommandDefinition } from "../command";
import { addTemplateFlags, type TemplateFlags, templateOptionsFrom } from "../template-flags";

export const command: CommandDefinition<TemplateFlags> = {
  path: ["template", "validate"],
  summary: "Find everything that would stop a template's import, and write nothing",
  examples: [
    "quorate template validate template.json --generate-keys",
    "quorate template validate template.json --bindings bindings.yaml --json",
  ],

  configure: addTemplateFlags,

  async run([template = ""], flags, output) {
    const { validateTemplate } = await import("../../network/template/validate");
    const { formatValidation } = await import("../format/template");
    const validation = await validateTemplate(templateOptionsFrom(template, flags, output));
    output.report(validation.findings);
    output.result(validation, () => formatValidation(validation, output.colours));
    return validation.valid ? 0 : 1;
  },
};
