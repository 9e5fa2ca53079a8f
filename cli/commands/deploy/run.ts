import { existsSync } from "node:fs";

import { InputError, quote } from "../../../base/errors";
import { packagePath } from "../../../base/package";
import { closestName } from "../../../base/suggest";
import { deploy, type DeployRequest } from "../../../live/deploy/deploy";
import { describeDeployment } from "../../../live/deploy/describe";
import { openWriter } from "../../../live/open-writer";
import type { WriteFlags } from "../../flags/write";
import { requireRpc } from "../../options/rpc";
import { linksFrom } from "../../options/values";
import { transactionOptionsFrom } from "../../options/write";
import type { Output } from "../../output";

interface Options extends WriteFlags {
  readonly list?: string;
  readonly consortium?: string;
  readonly owner?: string;
  readonly inbound?: string;
  readonly contract?: string;
  readonly value?: string;
  readonly link?: readonly string[];
  readonly abi?: readonly string[];
  readonly name?: string;
  readonly deployments?: string;
  readonly replace?: boolean;
}

const OWN_FLAGS = {
  allowlist: ["list"],
  consortium: ["list", "consortium", "owner"],
  registry: ["owner"],
  "validator-config": ["owner", "inbound"],
  "policy-owner": ["consortium"],
  artifact: ["contract", "value", "link", "abi"],
} as const satisfies Record<DeployRequest["kind"], readonly (keyof Options)[]>;

export async function run(
  [what = "", ...args]: readonly string[],
  options: Options,
  output: Output,
): Promise<0> {
  assertNoMisspeltKind(what);
  const request = { ...requestFrom(what, args, options), name: options.name };
  const writer = await openWriter(await requireRpc(options), await transactionOptionsFrom(options, output));
  const deployment = await deploy(writer, request, {
    file: options.deployments,
    replace: options.replace,
    onFinding: (finding) => output.report([finding]),
  });
  output.result(deployment, () => describeDeployment(deployment));
  return 0;
}

/** It would otherwise be taken for an artifact, and refused for the flags that the kind takes. */
function assertNoMisspeltKind(what: string): void {
  const kinds = Object.keys(OWN_FLAGS).filter((kind) => kind !== "artifact");
  const near = closestName(what, kinds);
  if (near === undefined || near === what || what.includes(".")) return;
  if (existsSync(what) || existsSync(packagePath("compiled", `${what}.json`))) return;
  throw new InputError("CONTRACT_UNKNOWN", {
    problem: `${quote(what)} is neither a file nor one of quorate's contracts`,
    fix: `Did you mean ${near}?`,
  });
}

function requestFrom(what: string, args: readonly string[], options: Options): DeployRequest {
  const kind = Object.hasOwn(OWN_FLAGS, what) ? (what as keyof typeof OWN_FLAGS) : "artifact";
  const own: readonly string[] = OWN_FLAGS[kind];
  const subject = kind === "artifact" ? "an artifact" : kind;
  const stray = Object.values(OWN_FLAGS)
    .flat()
    .find((flag) => options[flag] !== undefined && !own.includes(flag));
  if (stray)
    throw new InputError("BAD_USAGE", {
      problem: `--${stray} means nothing for ${subject}`,
      fix: "Leave it out",
    });
  if (kind !== "artifact" && args.length > 0) {
    const flags = own.map((flag) => `--${flag}`).join(" and ");
    throw new InputError("BAD_USAGE", { problem: `${kind} takes no arguments, only ${flags}` });
  }
  const fileOf = (flag: "list" | "consortium"): string => {
    const file = options[flag];
    if (file === undefined)
      throw new InputError("BAD_USAGE", { problem: `${kind} needs its members`, fix: `Add --${flag} FILE` });
    return file;
  };

  const { owner, inbound, contract, value, link = [], abi: abis } = options;
  if (kind === "allowlist") return { kind, list: fileOf("list") };
  if (kind === "consortium") return { kind, list: fileOf("list"), consortium: options.consortium, owner };
  if (kind === "policy-owner") return { kind, consortium: fileOf("consortium") };
  if (kind === "artifact") return { kind, source: what, args, contract, value, abis, links: linksFrom(link) };
  return { kind, owner, inbound };
}
