/** What the deploy scripts share. Hardhat passes a script no arguments, so `DEPLOY_GAS_PRICE` stands for `--gas-price`. */
import { network } from "hardhat";

import { InputError, isRefusal, QuorateError } from "../base/errors";
import { type Finding, formatFinding } from "../base/findings";
import { packagePath } from "../base/package";
import { type OptionValue, withTerms } from "../base/terms";
import { addressOf } from "../input/option-checks";
import { parseSeconds, parseWei, parseWholeNumber, tryParseYesNo } from "../input/units";
import { deploy, type DeployRequest } from "../live/deploy/deploy";
import { describeDeployment } from "../live/deploy/describe";
import { RpcClient } from "../live/rpc-client";
import { signerFromText } from "../live/write/keys";
import { Writer } from "../live/write/writer";

/** The variables that stand for the library's options, after `DEPLOY_`. */
const VARIABLES: Readonly<Record<string, string>> = {
  assumeYes: "yes",
  consortium: "consortium",
  contractAddress: "contract-address",
  dryRun: "dry-run",
  file: "deployments",
  gasLimit: "gas-limit",
  gasPriceWei: "gas-price",
  genesis: "genesis",
  inbound: "inbound",
  list: "list",
  name: "name",
  nonce: "nonce",
  owner: "owner",
  replace: "replace",
  waitSeconds: "wait",
};

/** No variable stands for these, so a way out that needs one leads to the command. */
const ONLY_AS_FLAGS: Readonly<Record<string, string>> = {
  allowHalt: "--allow-halt",
  assumeOnline: "--assume-online",
  candidates: "--candidate-rpc",
  jwtFile: "--jwt-file",
  timeoutSeconds: "--rpc-timeout",
  unsignedFile: "--unsigned",
};

/** The variable that stands for a flag of `quorate deploy`. */
export function setting(flag: string): string | undefined {
  return process.env[variableFor(flag)]?.trim() || undefined;
}

/** The file that a variable names, or else one from `examples/`, so that a script can be tried as it is. */
export function fileOrExample(flag: string, example: string): string {
  const file = setting(flag);
  if (file !== undefined) return file;
  console.error(
    `warning: ${variableFor(flag)} is not set, so examples/${example} is used. Its members are not yours.`,
  );
  return packagePath("examples", example);
}

/** Deploys to the chosen network, prints the result, and sets the exit status as `quorate deploy` would. */
export function runDeployment(request: DeployRequest): void {
  withTerms(variableTerms, () => run(request)).catch((error: unknown) => {
    console.error(error instanceof QuorateError ? `error: ${error.message}` : error);
    process.exitCode = isRefusal(error) && !(error instanceof InputError) ? 1 : 2;
  });
}

async function run(request: DeployRequest): Promise<void> {
  const options = { file: setting("deployments"), replace: isOn("replace"), onFinding: report };
  const deployment = await deploy(openWriter(), { ...request, name: setting("name") }, options);
  console.log(describeDeployment(deployment).join("\n"));
}

function openWriter(): Writer {
  const { config, name } = network;
  if (!("url" in config))
    throw new InputError("BAD_USAGE", {
      problem: `The network "${name}" ends with this script`,
      fix: "Add --network besu",
    });
  const [configured] = Array.isArray(config.accounts) ? config.accounts : [];
  const key = configured ?? process.env.BESU_PRIVATE_KEY ?? "";
  const parsed = <Value>(
    flag: string,
    parse: (text: string, subject: string) => Value,
  ): Value | undefined => {
    const text = setting(flag);
    return text === undefined ? undefined : parse(text, variableFor(flag));
  };
  return new Writer(new RpcClient(config.url, { jwt: process.env.QUORATE_JWT?.trim() || undefined }), {
    sender: signerFromText(key, "BESU_PRIVATE_KEY"),
    chainId: config.chainId === undefined ? undefined : BigInt(config.chainId),
    genesis: setting("genesis"),
    contractAddress: parsed("contract-address", (text, subject) => addressOf(subject, text)),
    gasPriceWei: parsed("gas-price", parseWei),
    gasLimit: parsed("gas-limit", parseWholeNumber),
    nonce: parsed("nonce", (text, subject) => Number(parseWholeNumber(text, subject))),
    waitSeconds: parsed("wait", (text, subject) => Number(parseSeconds(text, subject))),
    dryRun: isOn("dry-run"),
    assumeYes: isOn("yes"),
    onAssessed: ({ findings }) => findings.forEach(report),
    onSending: ({ hash }) => console.error(`note: Sending ${hash}.`),
    onDelayed: (notice) => console.error(`note: ${notice}`),
  });
}

function isOn(flag: string): boolean {
  const answer = tryParseYesNo(setting(flag) ?? "no");
  if (answer !== undefined) return answer;
  throw new InputError("BAD_USAGE", { problem: `${variableFor(flag)} must be true or false` });
}

function report(finding: Finding): void {
  console.error(`${finding.severity}: ${formatFinding(finding)}`);
}

function variableTerms(name: string, value?: OptionValue): string {
  if (name === "jwt") return "QUORATE_JWT";
  const flag = VARIABLES[name];
  if (flag === undefined) return `${ONLY_AS_FLAGS[name] ?? name} (with "quorate deploy")`;
  return value === undefined ? variableFor(flag) : `${variableFor(flag)}=${String(value)}`;
}

function variableFor(flag: string): string {
  return `DEPLOY_${flag.toUpperCase().replaceAll("-", "_")}`;
}
