/** Finds the Besu program, and makes sure that it runs. */
import { execFile } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import path from "node:path";

import { InputError, quote } from "../base/errors";
import { option } from "../base/terms";
import { parseRelease, type Release } from "../consensus/rules/releases/release";
import { BESU } from "../network/hosting/releases";
import { cachedProgram } from "./download";
import { assertCanRunBesu, environmentForBesu } from "./environment";

export interface Besu {
  /** An absolute path. */
  readonly program: string;
  readonly version: Release;
}

const VERSION_TIMEOUT_MILLISECONDS = 120_000;

/**
 * @param given The program, or the folder that it was unpacked into. Default: `QUORATE_BESU`, else `besu` on the path,
 * else the pinned release if it has been downloaded.
 */
export async function findBesu(given?: string): Promise<Besu> {
  assertCanRunBesu();
  const program = locate(given);
  return { program, version: await versionOf(program) };
}

function locate(given: string | undefined): string {
  const variable = process.env.QUORATE_BESU?.trim();
  const named = given ?? (variable === "" ? undefined : variable);
  const name = named ?? "besu";
  const folders = name.includes("/") ? [] : (process.env.PATH ?? "").split(path.delimiter).filter(Boolean);
  const program = [
    ...folders.map((folder) => path.join(folder, name)),
    ...(named === undefined
      ? [cachedProgram(BESU.version)]
      : [named, path.join(named, "bin", "besu"), path.join(named, "besu")]),
  ].find(isProgram);
  if (program !== undefined) return path.resolve(program);

  const subject = given === undefined ? `QUORATE_BESU names ${quote(name, 200)}, which` : quote(name, 200);
  const problem =
    named === undefined
      ? "Besu is not on the path, and QUORATE_BESU is not set."
      : `${subject} is not a program that can be run, or a folder with bin/besu in it.`;
  const fix = `\nAdd ${option("downloadBesu", true)} to fetch Besu ${BESU.version}, or set QUORATE_BESU to a release from https://github.com/besu-eth/besu/releases. It needs Java ${BESU.javaVersion}.`;
  throw new InputError("BESU_NOT_FOUND", { problem, fix });
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

async function versionOf(program: string): Promise<Release> {
  const printed = await new Promise<string>((resolve) => {
    const options = { env: environmentForBesu(), timeout: VERSION_TIMEOUT_MILLISECONDS };
    execFile(program, ["--version"], options, (error, out, complaint) =>
      resolve(`${out}\n${complaint}`.trim() || (error?.message ?? "")),
    );
  });
  const version = /^besu\/v?\d+\.\d+\S*/m.exec(printed)?.[0];
  if (version !== undefined) return parseRelease(version);
  const javaFault = describeJavaFault(printed);
  if (javaFault !== undefined) throw new InputError("JAVA_UNSUITABLE", { problem: javaFault });
  const words = {
    problem: `${program} does not seem to be Besu: asked for its version, it printed ${quote(printed, 200)}`,
    fix: "Name Besu's bin/besu",
  };
  throw new InputError("BESU_NOT_FOUND", words);
}

/** A class file's version is that of its Java plus this. */
const CLASS_FILE_OFFSET = 44;

/** What Besu's start script, or Java itself, has said about a Java that is missing or too old. */
function describeJavaFault(printed: string): string | undefined {
  const wayOut = (needed: number): string => `Install Java ${needed} or later, and set JAVA_HOME to it.`;
  const tooOld = (needed: number, found?: number): string =>
    `${found === undefined ? "The installed Java" : `Java ${found}`} is too old for this Besu. ${wayOut(needed)}`;

  const script = /must be at least (\d+)(?:.*detected: (\d+))?/i.exec(printed);
  if (script) return tooOld(Number(script[1]), script[2] === undefined ? undefined : Number(script[2]));
  const classes = /class file version (\d+).*up to (\d+)/s.exec(printed);
  if (classes) return tooOld(Number(classes[1]) - CLASS_FILE_OFFSET, Number(classes[2]) - CLASS_FILE_OFFSET);
  if (/UnsupportedClassVersionError|Unrecognized (VM )?option/.test(printed)) return tooOld(BESU.javaVersion);
  if (/JAVA_HOME is|java: (command )?not found|determine Java version/.test(printed))
    return `Besu finds no Java. ${wayOut(BESU.javaVersion)}`;
  return undefined;
}
