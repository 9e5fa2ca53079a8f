/** A template's contracts. As in ChainLaunch they are kept to be deployed later, so a stub does no harm. */
import { readdir } from "node:fs/promises";
import path from "node:path";

import { InputError, quote } from "../../base/errors";
import { isHex } from "../../base/hex";
import type { Cursor } from "../../input/document/cursor";
import { isJsonObject, type JsonValue, parseJson } from "../../input/json";
import type { NetworkFile } from "../model";
import { readDataFile } from "./document";
import { isPath, nameFrom, UniqueNames } from "./names";

const FOLDER = "contracts";
const FORMAT = "quorate-template-contract-1";

/** An artifact for each, which `quorate deploy` reads. */
export function contractFiles(contracts: readonly Cursor[]): NetworkFile[] {
  const names = new UniqueNames();
  return contracts.flatMap((contract) => {
    const platform = contract.child("platform").value;
    if (typeof platform === "string" && /^fabric/i.test(platform)) {
      contract.warn("FIELD_IGNORED", {
        problem: "This is chaincode for Fabric, and is passed over. Besu cannot run it",
      });
      return [];
    }
    const title = contract.child("name").text("the contract's name");
    if (title === undefined) return [];
    if (isPath(title))
      contract
        .child("name")
        .refuse("BAD_NAME", { problem: `${quote(title)} is a path`, fix: "Give the contract a name" });
    const body = contract.child("besu").isGiven ? contract.child("besu") : contract;
    const [abi, code] = [abiOf(body.child("abi").value as JsonValue), body.child("bytecode").value];
    const bytecode = typeof code === "string" ? code.trim().replace(/^(?:0x)?/, "0x") : "0x";
    if (!Array.isArray(abi) || !isHex(bytecode) || bytecode === "0x") {
      const words = {
        problem: `The ${Array.isArray(abi) ? "bytecode" : "ABI"} of ${quote(title, 40)} is not whole`,
        fix: "It is kept, but needs its real artifact before it is deployed",
      };
      contract.warn("CONTRACT_INCOMPLETE", words);
    }
    const artifact = { _format: FORMAT, contractName: title, abi, bytecode };
    return {
      path: `${FOLDER}/${names.take(nameFrom(title, "contract"))}.json`,
      content: `${spell(artifact, 2)}\n`,
    };
  });
}

/** Those that an import left in a network's folder, as ChainLaunch lists them. No other file is exported. */
export async function chaincodesIn(folder: string): Promise<object[]> {
  const names = await readdir(path.join(folder, FOLDER)).catch(() => []);
  const chaincodes: object[] = [];
  for (const name of names.filter((each) => each.endsWith(".json")).sort()) {
    const artifact = await readDataFile(path.join(folder, FOLDER, name));
    if (!isJsonObject(artifact) || artifact._format !== FORMAT) continue;
    const { contractName, abi = [], bytecode } = artifact;
    const besu = { abi: typeof abi === "string" ? abi : spell(abi), bytecode };
    chaincodes.push({ name: contractName, platform: "besu", besu });
  }
  return chaincodes;
}

/** It comes as JSON inside a string. */
function abiOf(given: JsonValue | undefined): JsonValue {
  if (typeof given !== "string") return given ?? "";
  try {
    return parseJson(given);
  } catch (error) {
    if (error instanceof InputError) return given;
    throw error;
  }
}

function spell(value: unknown, indent?: number): string {
  return JSON.stringify(
    value,
    (_, each: unknown) => (typeof each === "bigint" ? each.toString() : each),
    indent,
  );
}
