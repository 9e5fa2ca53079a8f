/** A template's file: its wrapper, its platform and its version. */
import path from "node:path";

import { InputError, quote } from "../../base/errors";
import { INPUT_LIMITS } from "../../base/limits";
import type { Cursor } from "../../input/document/cursor";
import { isJsonObject, type JsonObject, type JsonValue } from "../../input/json";
import { readData } from "../../input/read-data";

/** ChainLaunch's, for both of its shapes. */
export const TEMPLATE_VERSION = "2.0.0";

export interface TemplateDocument {
  readonly template: JsonObject;
  /** What surrounds it, if it came as the body of a request to ChainLaunch: `variableBindings` and `overrides`. */
  readonly request: JsonObject;
  /** Where the request's paths start. */
  readonly folder: string;
}

export async function readDataFile(file: string, maxBytes?: number): Promise<JsonValue> {
  const { value } = await readData(file, undefined, maxBytes);
  return value;
}

export async function readTemplateDocument(source: string | object): Promise<TemplateDocument> {
  const isFile = typeof source === "string";
  const value = isFile ? await readDataFile(source, INPUT_LIMITS.fileBytes) : source;
  const request = isJsonObject(value) && isJsonObject(value.template) ? value : {};
  const template = request.template ?? value;
  if (isJsonObject(template) && (template.network ?? template.platform ?? template.variables) !== undefined)
    return { template, request, folder: isFile ? path.dirname(source) : "." };
  const words = {
    problem: `${isFile ? source : "This"} is not a network template`,
    fix: 'Give a file from ChainLaunch, or from "quorate template export"',
  };
  throw new InputError("NOT_A_TEMPLATE", words);
}

/** Whether it is worth reading on. */
export function checkPlatform(top: Cursor): boolean {
  const inner = top.child("network").child("platform");
  const platform = inner.isGiven || !top.child("platform").isGiven ? inner : top.child("platform");
  const name = typeof platform.value === "string" ? platform.value.trim() : "";
  if (/^besu$/i.test(name)) return true;
  if (/^fabric/i.test(name))
    top.refuse("FABRIC_TEMPLATE", {
      problem: "This is a Hyperledger Fabric template, and quorate makes only Besu networks",
    });
  else {
    const fault = name === "" ? "No platform is named" : `${quote(name, 20)} is not a platform`;
    // It is what ChainLaunch reports, for whom all that is not Besu is Fabric.
    platform.refuse("MISSING_FABRIC_CONFIG", { problem: fault, fix: 'Write "besu"' });
  }
  return false;
}

export function checkVersion(version: Cursor): void {
  const text = version.isGiven ? (version.text("a version") ?? "") : "";
  if (!/^v?\d+(?:\.\d+)*(?:[-+][\w.-]+)?$/.test(text)) {
    version.refuse("INVALID_VERSION", {
      problem: "The template's version is missing or malformed",
      fix: `Write "${TEMPLATE_VERSION}"`,
    });
  } else if (text.replace(/^v/, "").localeCompare(TEMPLATE_VERSION, "en", { numeric: true }) > 0) {
    const words = {
      problem: `Version ${quote(text, 20)} is newer than ${TEMPLATE_VERSION}`,
      fix: "Check that nothing it adds was passed over",
    };
    version.warn("VERSION_NEWER", words);
  }
}
