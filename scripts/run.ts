/** What the deploy scripts share. Hardhat passes a script no arguments, so `DEPLOY_GAS_PRICE` stands for `--gas-price`. */
import { network } from "hardhat";

import { InputError, QuorateError } from "../base/errors";
import { type Finding, formatFinding } from "../base/findings";
import { packagePath } from "../base/package";
import { addressOf } from "../input/option-checks";
import { parseSeconds, parseWei, parseWholeNumber, tryParseYesNo } from "../input/units";
import { deploy, type DeployRequest } from "../live/deploy/deploy";
import { describeDeployment } from "../live/deploy/describe";
import { RpcClient } from "../live/rpc-client";
import { signerFromText } from "../live/write/keys";
import { Writer } from "../live/write/writer";

const SWITCHES = ["replace", "dry-run", "yes"];
const SETTINGS = [
  ...["list", "consortium", "owner", "inbound", "name", "deployments"],
  ...["genesis", "contract-address", "gas-price", "gas-limit", "nonce", "wait"],
];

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
  run(request).catch((error: unknown) => {
    console.error(error instanceof QuorateError ? `error: ${withVariables(error.message)}` : error);
    process.exitCode = error instanceof InputError ? 2 : 1;
  });
}

async function run(request: DeployRequest): Promise<void> {
  const options = { file: setting("deployments"), replace: isOn("replace"), onFinding: report };
  const { handover, ...deployment } = await deploy(
    openWriter(),
    { ...request, name: setting("name") },
    options,
  );
  const reworded = handover && { ...handover, reason: withVariables(handover.reason) };
  console.log(describeDeployment({ ...deployment, handover: reworded }).join("\n"));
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
  console.error(`${finding.severity}: ${withVariables(formatFinding(finding))}`);
}

/** The library's ways out name flags. */
function withVariables(text: string): string {
  return text.replace(/--([a-z-]+)( (?=\d))?/g, (whole, flag: string, beforeValue?: string) => {
    if (SWITCHES.includes(flag)) return `${variableFor(flag)}=true`;
    return SETTINGS.includes(flag) ? variableFor(flag) + (beforeValue ? "=" : "") : whole;
  });
}

function variableFor(flag: string): string {
  return `DEPLOY_${flag.toUpperCase().replaceAll("-", "_")}`;
}
