/** What `template validate` and `template import` make of their flags. */
import { InputError, quote } from "../../../base/errors";
import { parseWholeNumber } from "../../../input/units";
import type { TemplateBinding } from "../../../network/template/bindings";
import type { TemplateOverrides } from "../../../network/template/describe";
import type { TemplateOptions } from "../../../network/template/prepare";
import { assignmentsOf } from "../../options/values";
import type { Output } from "../../output";

export interface TemplateFlags extends Omit<TemplateOverrides, "chainId"> {
  readonly bindings?: string;
  readonly bind?: readonly string[];
  readonly generateKeys?: boolean;
  readonly chainId?: string;
}

export function templateOptionsFrom(template: string, flags: TemplateFlags, output: Output): TemplateOptions {
  const { name, fork, mode, chainId, generateKeys } = flags;
  return {
    template,
    bindingsFile: flags.bindings,
    bindings: bindingsOf(flags.bind ?? []),
    generateKeys,
    overrides: {
      name,
      fork,
      mode,
      chainId: chainId === undefined ? undefined : Number(parseWholeNumber(chainId, "--chain-id")),
    },
    onProgress: output.progress("Making blocks"),
  };
}

/** `NAME.PROPERTY=VALUE` is one property of a node or an organization. */
function bindingsOf(words: readonly string[]): Record<string, TemplateBinding> {
  const values = new Map<string, string>();
  const composites = new Map<string, { properties: Record<string, string> }>();
  for (const [target, value] of Object.entries(assignmentsOf(words, "--bind NAME=VALUE"))) {
    const [, name = target, property] = /^(\w+)\.(.+)$/.exec(target) ?? [];
    if (property === undefined) values.set(name, value);
    else composites.set(name, { properties: { ...composites.get(name)?.properties, [property]: value } });
    if (values.has(name) && composites.has(name))
      throw new InputError("BAD_USAGE", {
        problem: `--bind gives ${quote(name, 40)} both a value and properties`,
        fix: "Keep one",
      });
  }
  return Object.fromEntries<TemplateBinding>([...values, ...composites]);
}
