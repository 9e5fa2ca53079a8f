import type { Terms } from "../base/terms";

/** The library's options whose flags are not their own names with dashes. */
const FLAGS: Readonly<Record<string, string>> = {
  abis: "--abi",
  account: "--from",
  approveProposal: "--on-chain",
  assumeYes: "--yes",
  bindings: "--bind",
  candidates: "--candidate-rpc",
  doneStep: "--done",
  functions: "--function",
  gasPriceWei: "--gas-price",
  isContractBroken: "--broken-contract",
  journalFile: "--journal",
  jwt: "QUORATE_JWT",
  keystorePassword: "--keystores",
  links: "--link",
  logs: "--log",
  members: "--list",
  namespaces: "--namespace",
  overwrite: "--force",
  signerFromKeyFile: "--key-file",
  signerFromKeystore: "--keystore",
  sinceBlock: "--since",
  stalledSeconds: "--stalled-for",
  timeoutSeconds: "--rpc-timeout",
  unsignedFile: "--unsigned",
  verifyNode: "--rpc",
  voters: "--voter-rpc",
  waitSeconds: "--wait",
  wanted: "--to",
};

/** Names an option by its flag. `own` has the flags that one command spells differently from the rest. */
export function flagTerms(own: Readonly<Record<string, string>> = {}): Terms {
  return (name, value) => {
    const flag = own[name] ?? FLAGS[name] ?? `--${name.replace(/[A-Z]/g, "-$&").toLowerCase()}`;
    return value === undefined || typeof value === "boolean" ? flag : `${flag} ${value}`;
  };
}
