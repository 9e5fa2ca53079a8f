import { randomUUID } from "node:crypto";
import { tmpdir } from "node:os";
import path from "node:path";

import type { Finding } from "../../base/findings";
import type { Hex } from "../../base/hex";
import { sentenceOf } from "../../base/words";
import type { NetworkChain } from "../model";
import { type PreparedTemplate, prepareTemplate, type TemplateOptions } from "./prepare";
import type { Value } from "./scope";

/** In the shape of ChainLaunch's answer, with its codes where it has one. */
export interface TemplateValidation {
  readonly valid: boolean;
  readonly errors: readonly { readonly code: string; readonly message: string; readonly field: string }[];
  readonly warnings: readonly {
    readonly code: string;
    readonly message: string;
    readonly suggestion: string;
    readonly field: string;
  }[];
  readonly variables: readonly {
    readonly name: string;
    readonly type: string;
    readonly resolved: boolean;
    readonly source: Value["source"] | "unused";
  }[];
  /** `null` if the errors leave no network to show. */
  readonly preview: TemplatePreview | null;
  /** The errors and warnings again, and notes, as the rest of quorate gives them. */
  readonly findings: readonly Finding[];
}

export interface TemplatePreview extends NetworkChain {
  readonly networkName: string;
  readonly platform: "besu";
  /** The names of those in the genesis. */
  readonly validators: readonly string[];
  /** `null` while it depends on keys that are missing or yet to be made. */
  readonly genesisHash: Hex | null;
}

/**
 * Finds all that would stop an import, by building the genesis and running it. Nothing is written.
 * @example (await validateTemplate({ template: "template.json", generateKeys: true })).valid
 */
export async function validateTemplate(options: TemplateOptions): Promise<TemplateValidation> {
  const { problems, scope, plan } = await prepareInNoFolder(options);
  const { findings } = problems;
  const ofSeverity = (severity: Finding["severity"]): Finding[] =>
    findings.filter((each) => each.severity === severity);
  const variables = [...scope.values()].map(({ name, type = "", value }) => {
    const source = value?.source ?? ("unused" as const);
    return { name, type, resolved: source !== "missing" && source !== "unused", source };
  });
  const network = plan?.created.network;
  const isSettled = !problems.hasErrors && variables.every(({ source }) => source !== "generated");
  return {
    valid: !problems.hasErrors,
    errors: ofSeverity("error").map(({ code, message, path: field }) => ({ code, message, field })),
    warnings: ofSeverity("warning").map(({ code, problem, fix, path: field }) => ({
      code,
      message: sentenceOf({ problem }),
      suggestion: fix ? sentenceOf({ problem: fix }) : "",
      field,
    })),
    variables,
    preview: network
      ? {
          networkName: network.name,
          platform: "besu",
          ...network.chain,
          validators: network.genesisValidators.map(({ name }) => name),
          genesisHash: isSettled ? network.genesisHash : null,
        }
      : null,
    findings,
  };
}

/** As for a folder that does not exist, and has no neighbours. */
export function prepareInNoFolder(options: TemplateOptions): Promise<PreparedTemplate> {
  return prepareTemplate(options, path.join(tmpdir(), `quorate-${randomUUID()}`, "network"));
}
