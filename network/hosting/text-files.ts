import { packageText } from "../../base/package";
import { formatYaml } from "../format-yaml";
import type { NetworkFile } from "../model";

export const GENERATED_NOTICE = "Written by quorate network create.";

export function yamlFile(path: string, value: object, advice = ""): NetworkFile {
  const heading = `# ${GENERATED_NOTICE} ${advice}`.trimEnd();
  return { path, content: `${heading}\n\n${formatYaml(value)}` };
}

/** A file that is the same for every network, and so ships with the package as it is. */
export function shippedFile(path: string, folder = "network/hosting/files"): NetworkFile {
  // A checkout on Windows may have changed the line ends, which a shell script does not survive.
  return { path, content: packageText(folder, path) };
}

/** `wanted`, lengthened by `suffix` until it is none of `taken`. */
export function unusedName(wanted: string, suffix: string, taken: ReadonlySet<string>): string {
  return taken.has(wanted) ? unusedName(wanted + suffix, suffix, taken) : wanted;
}
