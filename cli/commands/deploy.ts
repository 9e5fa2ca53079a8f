import { existsSync } from "node:fs";

import { InputError, quote } from "../../base/errors";
import type { DeployRequest } from "../../live/deploy/deploy";
import type { CommandDefinition } from "../command";
import { linksFrom } from "../link-flags";
import { addWriteFlags, collect, openWriter, type WriteFlags } from "../write-flags";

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
  registry: ["owner"],
  "validator-config": ["owner", "inbound"],
  "policy-owner": ["consortium"],
  artifact: ["contract", "value", "link", "abi"],
} as const satisfies Record<DeployRequest["kind"], readonly (keyof Options)[]>;

export const command: CommandDefinition<Options> = {
  path: ["deploy"],
  summary: "Deploy one of quorate's contracts, or any artifact, to a running chain, once",
  examples: [
    "quorate deploy allowlist --list members.csv --rpc http://127.0.0.1:8545 --key-file north.key",
    "quorate deploy policy-owner --consortium consortium.yaml --rpc $NODE",
    "quorate deploy registry --owner policy-owner --rpc $NODE",
    "quorate deploy out/Token.sol/Token.json Credit 1000ether --rpc $NODE --dry-run",
  ],

  configure(command) {
    command
      .argument("<what>", "allowlist, registry, validator-config, policy-owner, an artifact or a .sol file")
      .argument("[arguments...]", "for an artifact's constructor: 1.5ether, [1,2], (0x…,true)")
      .option("--list <file>", "the allowlist's accounts and validators")
      .option("--consortium <file>", "the policy owner's organisations and rules")
      .option(
        "--owner <address>",
        "of the registry or validator-config; or a deployment's name (default: the sender)",
      )
      .option(
        "--inbound <policy>",
        "of validator-config: ip-or-hostname or ip-only (default: ip-or-hostname)",
      )
      .option("--contract <name>", "which one, if the artifact has several")
      .option("--value <amount>", "for a payable constructor")
      .option("--link <library=address>", "where a library is; may be repeated", collect)
      .option(
        "--abi <source>",
        "another contract whose functions the arguments name; may be repeated",
        collect,
      )
      .option("--name <name>", "what the record is called (default: the kind, or the contract's name)")
      .option("--deployments <file>", "the record (default: deployments.json)")
      .option("--replace", "deploy anew if the name's record differs, or its contract is gone");
    addWriteFlags(command);
  },

  async run([what = "", ...args], options, output) {
    await assertNoMisspeltKind(what);
    const request = { ...requestFrom(what, args, options), name: options.name };
    const { deploy } = await import("../../live/deploy/deploy");
    const { describeDeployment } = await import("../../live/deploy/describe");
    const deployment = await deploy(await openWriter(options, output), request, {
      file: options.deployments,
      replace: options.replace,
      onFinding: (finding) => output.report([finding]),
    });
    output.result(deployment, () => describeDeployment(deployment));
    return 0;
  },
};

/** It would otherwise be taken for an artifact, and refused for the flags that the kind takes. */
async function assertNoMisspeltKind(what: string): Promise<void> {
  const { closestName } = await import("../../base/suggest");
  const { packagePath } = await import("../../base/package");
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
  if (kind === "policy-owner") return { kind, consortium: fileOf("consortium") };
  if (kind === "artifact") return { kind, source: what, args, contract, value, abis, links: linksFrom(link) };
  return { kind, owner, inbound };
}
