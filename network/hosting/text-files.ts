import { Document, isScalar, visit } from "yaml";

import { packageText } from "../../base/package";
import type { NetworkFile } from "../model";

export const GENERATED_NOTICE = "Written by quorate network create.";

/** Compose 1 and Ansible read YAML 1.1, so what it would take for a number or a boolean, such as `no`, is quoted too. */
export function yamlFile(path: string, value: object, advice = ""): NetworkFile {
  const document = new Document(value, { aliasDuplicateObjects: false, compat: "yaml-1.1" });
  document.commentBefore = ` ${GENERATED_NOTICE} ${advice}`.trimEnd();
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.every((item) => isScalar(item) && /^[\w.=-]+$/.test(String(item.value)));
    },
  });
  return { path, content: document.toString({ lineWidth: 0, flowCollectionPadding: false }) };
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
