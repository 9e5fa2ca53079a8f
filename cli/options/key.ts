/** Where a command gets its key. */
import path from "node:path";

import { InputError } from "../../base/errors";
import { named } from "../../base/names";
import { parseCheckedAddress } from "../../input/checked-address";
import { RpcClient } from "../../live/rpc-client";
import {
  readPasswordFile,
  signerFromKeyFile,
  signerFromKeystore,
  signerFromText,
} from "../../live/write/keys";
import type { Signer } from "../../live/write/signer";
import { type NetworkFolderFlag } from "../flags/network-folder";
import type { KeyFlags, ManyKeyFlags } from "../flags/write";
import type { Output } from "../output";
import { askSecret, hasTerminal } from "./prompt";

/** Long enough for a signer that asks a person. */
const SIGNER_TIMEOUT_SECONDS = 120;

export async function openSigner(flags: KeyFlags, output: Output): Promise<Signer> {
  const signer = await findSigner(flags, output);
  if (signer) return fitForChain(signer, flags);
  throw new InputError("KEY_MISSING", {
    problem: "No key was given",
    fix: "Give --key-file, --keystore or --signer-url, or set QUORATE_PRIVATE_KEY. Without a key, use --from with --dry-run or --unsigned",
  });
}

/** The signer that the flags or the environment name, if they name one. */
async function findSigner(flags: KeyFlags, output: Output): Promise<Signer | undefined> {
  const { keyFile, keystore, passwordFile, signerUrl, privateKey } = flags;
  const sources = {
    "--key-file": keyFile,
    "--keystore": keystore,
    "--signer-url": signerUrl,
    "--privateKey": privateKey,
  };
  const given = Object.entries(sources).flatMap(([flag, value]) => (value === undefined ? [] : flag));
  if (given.length > 1)
    throw new InputError("BAD_USAGE", { problem: `${given.join(" and ")} each name a key`, fix: "Give one" });
  if (passwordFile !== undefined && keystore === undefined)
    throw new InputError("BAD_USAGE", {
      problem: "--password-file belongs to --keystore",
      fix: "Add that, or leave it out",
    });
  const from = flags.from === undefined ? undefined : parseCheckedAddress(flags.from, "--from", "account");

  if (signerUrl !== undefined) {
    const { remoteSigner } = await import("../../live/write/remote-signer");
    return remoteSigner(connectToSigner(signerUrl), from);
  }
  const signer = await openLocalKey(flags, output);
  if (signer === undefined || from === undefined || signer.address === from) return signer;
  throw new InputError("KEY_MISMATCH", {
    problem: `The key is that of ${named(signer.address)}, but --from says ${named(from)}`,
    fix: "Give that account's key",
  });
}

/** For a command that acts for several accounts, or for none: every key that the flags name. */
export async function findSigners(flags: ManyKeyFlags, output: Output): Promise<Signer[]> {
  const { keyFile = [], keystore = [], passwordFile, signerUrl, from } = flags;
  const sources: KeyFlags[] = [
    ...keyFile.map((file) => ({ keyFile: file })),
    ...keystore.map((file) => ({ keystore: file, passwordFile })),
  ];
  if (sources.length === 0 && signerUrl === undefined) sources.push({ passwordFile });
  const signers: Signer[] = [];
  // One at a time, as each may ask for a password.
  for (const source of sources) signers.push(...[(await findSigner(source, output)) ?? []].flat());
  if (signerUrl !== undefined) {
    const { remoteSigners } = await import("../../live/write/remote-signer");
    signers.push(...(await remoteSigners(connectToSigner(signerUrl))));
  }
  const only = from === undefined ? undefined : parseCheckedAddress(from, "--from", "account");
  return signers
    .filter(({ address }) => only === undefined || address === only)
    .map((signer) => fitForChain(signer, flags));
}

/** A trial has the real chain's id, so whatever a real key signs for it would be valid on the real chain too. */
function fitForChain(signer: Signer, { folder }: NetworkFolderFlag): Signer {
  if (folder?.trialFolder === undefined || !folder.standIns.keys.has(signer.address)) return signer;
  throw new InputError("KEY_MISMATCH", {
    problem: `This is the real key of ${signer.address}, and the nodes are a local trial. What it signs would be valid on the real chain too, so nothing was signed`,
    fix: `Use its stand-in, ${path.join(folder.trialFolder, "keys", signer.address)}, or name a real node with --rpc`,
  });
}

function connectToSigner(url: string): RpcClient {
  if (!/^\s*https?:\/\//i.test(url))
    throw new InputError("BAD_USAGE", { problem: "--signer-url must start with http:// or https://" });
  return new RpcClient(url, { timeoutSeconds: SIGNER_TIMEOUT_SECONDS });
}

async function openLocalKey(flags: KeyFlags, output: Output): Promise<Signer | undefined> {
  const { keyFile, keystore, passwordFile, privateKey } = flags;
  if (keyFile !== undefined) return signerFromKeyFile(keyFile);
  if (privateKey !== undefined) return signerFromText(privateKey, "--privateKey");
  if (keystore !== undefined) {
    const password = (): Promise<string> =>
      passwordFile === undefined ? askPassword(keystore) : readPasswordFile(passwordFile);
    return signerFromKeystore(keystore, password, output.progress("Opening the keystore"));
  }
  const variable = process.env.QUORATE_PRIVATE_KEY;
  return variable ? signerFromText(variable, "QUORATE_PRIVATE_KEY") : undefined;
}

async function askPassword(keystore: string): Promise<string> {
  const variable = process.env.QUORATE_KEYSTORE_PASSWORD;
  if (variable !== undefined) return variable;
  if (hasTerminal()) return askSecret(`Password for ${keystore}: `);
  throw new InputError("PASSWORD_MISSING", {
    problem: `There is no terminal to ask for the password of ${keystore}`,
    fix: "Give --password-file, or set QUORATE_KEYSTORE_PASSWORD",
  });
}
