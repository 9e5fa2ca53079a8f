/** The flags that `template validate` and `template import` share. */
import type { Command } from "commander";

import { InputError, quote } from "../base/errors";
import { parseWholeNumber } from "../input/units";
import type { TemplateBinding } from "../network/template/bindings";
import type { TemplateOverrides } from "../network/template/describe";
import type { TemplateOptions } from "../network/template/prepare";
import { assignmentsOf } from "./assignments";
import type { Output } from "./output";
import { collect } from "./write-flags";

export interface TemplateFlags extends Omit<TemplateOverrides, "chainId"> {
  readonly bindings?: string;
  readonly bind?: readonly string[];
  readonly generateKeys?: boolean;
  readonly chainId?: string;
}

export function addTemplateFlags(command: Command): void {
  command
    .argument("<template>", 'a file from "template export", or a Besu template from ChainLaunch')
    .optionsGroup("Variables:")
    .option("--bindings <file>", "their values, in JSON or YAML")
    .option(
      "--bind <name=value>",
      'one value; for a key, an address, a public key, a key file or "generate"',
      collect,
    )
    .option("--generate-keys", "make a key for each key variable that has no binding")
    .optionsGroup("In place of the template's:")
    .option("--name <name>", "of the network")
    .option("--chain-id <id>", "of the chain")
    .option("--fork <name>", "byzantium to osaka (ChainLaunch's: berlin)")
    .option("--mode <mode>", "where the validators are kept: contract or header (ChainLaunch's: header)")
    .optionsGroup("Options:");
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
