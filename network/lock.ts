/** `network.lock.json`: what one run decided, for the next run and for every command that reads the folder. */
import { existsSync } from "node:fs";
import path from "node:path";

import { InputError } from "../base/errors";
import { FORKS } from "../consensus/forks";
import { ROLES } from "../consensus/policy/policy";
import { formatJsonPath, isJsonObject, JsonSyntaxError, parseJson } from "../input/json";
import { readText } from "../input/read-text";
import type { OrganisationDescription } from "./description";
import { LOCK_FILE } from "./layout";
import type { Network } from "./model";
import { isHostAddress, isName, isUserName } from "./names";
import { fields, listOf, matching, oneOf, optional, recordOf, text, whole } from "./shapes";
import { isSubnet } from "./subnet";

export interface NetworkLock {
  readonly network: Network;
  /** Each node's place in its host's band of ports. */
  readonly slots: Readonly<Record<string, number>>;
  /** The organisations that the genesis was made with. */
  readonly founders: readonly OrganisationDescription[];
  /** Whether the genesis funds "deployer" for a description that names no accounts. */
  readonly hasDeployer: boolean;
  /** Each setting that went into the genesis, or its digest. */
  readonly recipe: Readonly<Record<string, string>>;
  /** The digest of each file as it was generated, by which an edit is told. Keys are not among them. */
  readonly files: Readonly<Record<string, string>>;
}

const VERSION = 1;

export function formatNetworkLock(lock: NetworkLock): string {
  return `${JSON.stringify({ version: VERSION, ...lock }, null, 2)}\n`;
}

/** Resolves to nothing for a folder that `network create` did not write. */
export async function readNetworkLock(folder: string): Promise<NetworkLock | undefined> {
  const file = path.join(folder, LOCK_FILE);
  if (!existsSync(file)) return undefined;
  const damaged = (fault: string, cause?: unknown): InputError =>
    new InputError(
      "LOCK_DAMAGED",
      { problem: `${file} is damaged: ${fault}`, fix: "Restore it from version control or a backup" },
      {
        cause,
      },
    );
  const saved = await readText(file);
  let json: unknown;
  try {
    json = parseJson(saved.text, { source: file, lenient: true });
  } catch (cause) {
    if (!(cause instanceof JsonSyntaxError)) throw cause;
    throw damaged(`at line ${cause.position.line}, ${cause.reason.replace(/\.$/, "")}`, cause);
  }
  if (isJsonObject(json) && typeof json.version === "number" && json.version > VERSION) {
    const words = {
      problem: `${file} has version ${json.version} of the format, and this release reads only ${VERSION}`,
      fix: "Upgrade quorate",
    };
    throw new InputError("VERSION_UNKNOWN", words);
  }
  const misfit = LOCK(json);
  if (misfit) throw damaged(`${formatJsonPath(misfit) || "its content"} is missing or wrong`);
  const { network, slots, founders, hasDeployer, recipe, files } = json as NetworkLock;
  return { network, slots, founders, hasDeployer, recipe, files };
}

const isInnerPath = (name: string): boolean => name.split("/").every((part) => /^\.?\w[\w.-]*$/.test(part));
const NAME = text(isName);
const ADDRESS = matching(/^0x[0-9a-f]{40}$/);
const ACCOUNT_NAME = matching(/^\w[\w.-]*$/);
const FLAG = oneOf(true, false);
const PORT = whole(1, 65_535);

/** What passes goes into paths and commands. */
const LOCK = fields({
  version: oneOf(VERSION),
  network: fields({
    name: NAME,
    chain: fields({
      chainId: whole(1),
      consensus: oneOf("qbft", "ibft2"),
      fork: oneOf(...FORKS),
      contractAddress: optional(ADDRESS),
      validatorContract: optional(oneOf("consortium")),
      policyOwnerAddress: optional(ADDRESS),
      blockPeriodSeconds: whole(1),
      requestTimeoutSeconds: whole(1),
      epochLength: whole(1),
      gasLimit: matching(/^\d+$/),
      fees: oneOf("free", "market", "fixed"),
      baseFeeWei: optional(matching(/^\d+$/)),
      minGasPriceWei: whole(0),
    }),
    genesisHash: matching(/^0x[0-9a-f]{64}$/),
    requirements: fields({
      besuVersion: matching(/^[\d.]+$/),
      evmVersion: matching(/^\w+$/),
      besuOptions: listOf(matching(/^[\w-]+=\w+$/)),
    }),
    genesisValidators: listOf(
      fields({ name: NAME, address: ADDRESS, organisation: optional(NAME), account: optional(ADDRESS) }),
    ),
    organisations: listOf(NAME),
    hosts: listOf(
      fields({
        name: NAME,
        address: text(isHostAddress),
        user: optional(text(isUserName)),
        organisation: optional(NAME),
      }),
    ),
    subnet: optional(text(isSubnet)),
    servicePorts: fields({ prometheus: PORT, grafana: PORT, monitor: PORT }),
    nodes: listOf(
      fields({
        name: NAME,
        role: oneOf("validator", "rpc", "bootnode"),
        organisation: optional(NAME),
        host: optional(NAME),
        p2pHost: text(isHostAddress),
        ports: fields({ p2p: PORT, rpc: PORT, ws: PORT, metrics: PORT }),
        address: ADDRESS,
        publicKey: matching(/^0x[0-9a-f]{128}$/),
        enode: matching(/^enode:\/\/[0-9a-f]{128}@[\w.:[\]-]+$/),
        hasKey: FLAG,
        account: optional(ADDRESS),
        proof: optional(matching(/^0x[0-9a-f]{130}$/)),
      }),
    ),
    accounts: listOf(
      fields({ name: ACCOUNT_NAME, address: ADDRESS, file: text(isInnerPath), isEncrypted: FLAG }),
    ),
    permissions: fields({ nodes: FLAG, accounts: optional(listOf(ADDRESS)) }),
  }),
  slots: recordOf(isName, whole(0)),
  founders: listOf(
    fields({
      name: NAME,
      members: optional(listOf(fields({ account: ACCOUNT_NAME, roles: optional(listOf(oneOf(...ROLES))) }))),
      policies: optional(recordOf(Boolean, text(Boolean))),
    }),
  ),
  hasDeployer: FLAG,
  recipe: recordOf(isName, matching(/^\w+$/)),
  files: recordOf(isInnerPath, matching(/^[0-9a-f]+$/)),
});
