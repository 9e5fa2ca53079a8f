import { InputError } from "../../../base/errors";
import { askSecret, hasTerminal } from "../../options/prompt";

export interface PasswordFlags {
  readonly keystores?: boolean;
  readonly passwordFile?: string;
  readonly accountPassword?: string;
}

/** Nothing if keystores were not asked for. */
export async function newKeystorePassword(flags: PasswordFlags): Promise<string | undefined> {
  const { keystores, passwordFile, accountPassword } = flags;
  if (passwordFile !== undefined)
    return (await import("../../../live/write/keys")).readPasswordFile(passwordFile);
  // quorum-genesis-tool's default is an empty one.
  if (accountPassword) return accountPassword;
  if (!keystores) return undefined;
  const variable = process.env.QUORATE_KEYSTORE_PASSWORD;
  if (variable !== undefined) return variable;
  if (!hasTerminal()) {
    throw new InputError("PASSWORD_MISSING", {
      problem: "There is no terminal to ask for the keystores' password",
      fix: "Give --password-file, or set QUORATE_KEYSTORE_PASSWORD",
    });
  }
  const password = await askSecret("Password for the new keystores: ");
  if (password === (await askSecret("Again: "))) return password;
  throw new InputError("PASSWORD_MISMATCH", {
    problem: "The two passwords differ, so nothing was written",
    fix: "Run this again",
  });
}
