/** Puts an organisation's node keys into its own copy of a network's folder, once that has proved to be the right one. */
import { existsSync } from "node:fs";
import path from "node:path";

import { ZERO_ADDRESS } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { InputError, QuorateError } from "../../base/errors";
import { type Finding, warning } from "../../base/findings";
import { type Hex, isHex } from "../../base/hex";
import type { Words } from "../../base/words";
import { type FolderFile, recoverFolder, SECRET_MODE, writeFolder } from "../../base/write-folder";
import { inspectGenesis } from "../../genesis/inspect/inspect";
import type { KnownContract } from "../../sets/inspect";
import { GENESIS_FILE, LOCK_FILE, nodePaths } from "../layout";
import { readNetworkLock } from "../lock";
import { ownerAround, ownerOf, readListedKey } from "./folder";
import { ORGANISATION_PATHS, type PublicOrganisation } from "./organisation";
import { readOrganisation } from "./public-file";

export interface InstallOptions {
  /** The folder that `createOrganisation` wrote. */
  readonly organisation: string;
  /** The folder that `createNetwork` wrote. */
  readonly network: string;
  /** The hash that the others have. With another, nothing is written. */
  readonly genesisHash?: string | undefined;
}

export interface InstalledOrganisation {
  readonly name: string;
  /** Of the genesis file as it is now. */
  readonly genesisHash: Hex;
  /** Its nodes that have their key in the network's folder. */
  readonly nodes: readonly string[];
  /** What this run wrote, from the network's folder. */
  readonly written: readonly string[];
  readonly findings: readonly Finding[];
}

/**
 * Copies an organisation's node keys to where Besu looks for them. Its accounts and TLS keys stay where they are.
 * @example await installOrganisation({ organisation: "North", network: "network", genesisHash })
 */
export async function installOrganisation(options: InstallOptions): Promise<InstalledOrganisation> {
  const { organisation: home, network: folder } = options;
  const name = await ownerOf(home);
  if (name === undefined) {
    const words = {
      problem: `${home} is not an organisation's folder`,
      fix: 'Give the one that "quorate org create" wrote',
    };
    throw new InputError("NOT_AN_ORGANISATION", words);
  }
  const host = (await ownerOf(folder)) ?? (await ownerAround(folder)) ?? name;
  if (host !== name) {
    const words = {
      problem: `${folder} is in the folder of ${host}, where no key of ${name} belongs`,
      fix: "Build the network in a folder of your own",
    };
    throw new InputError("FOLDER_TAKEN", words);
  }
  recoverFolder(folder);
  const lock = await readNetworkLock(folder);
  if (lock === undefined) {
    const words = {
      problem: `${folder} has no ${LOCK_FILE}`,
      fix: 'Give the folder that "quorate network create" wrote',
    };
    throw new InputError("NOT_A_NETWORK", words);
  }
  const { hash, validators, contracts } = await inspectGenesis(path.join(folder, GENESIS_FILE));
  assertAgreed(folder, hash, options.genesisHash);

  const findings: Finding[] = [];
  const warn = (code: Code, words: Words): void => {
    findings.push(warning(code, words, folder));
  };
  const own = await readOrganisation(path.join(home, ORGANISATION_PATHS.publicFile(name)));
  const { nodes } = own;
  assertRepresented(folder, own, contracts);
  for (const problem of changedPolicies(own, contracts)) warn("POLICY_DIFFERS", { problem });
  const files: FolderFile[] = [];
  const installed: string[] = [];
  for (const node of nodes) {
    const listed = lock.network.nodes.find((each) => each.name === node.name);
    if (listed === undefined) {
      warn("NODE_NOT_IN_NETWORK", {
        problem: `It has no node ${node.name}`,
        fix: `Build it from the newest public file of ${name}`,
      });
      continue;
    }
    if (listed.address !== node.address)
      throw misrepresented(folder, `${node.name} has the key of ${listed.address}`);
    if (node.role === "validator" && !node.joinsLater && !validators.includes(node.address))
      warn("VALIDATOR_NOT_ADMITTED", {
        problem: `${node.name} is not a validator of its genesis, and has to be admitted`,
      });

    const target = nodePaths(node.name).key;
    const source = path.join(home, ORGANISATION_PATHS.nodeKey(node.name));
    const isThere = existsSync(path.join(folder, target));
    const { privateKey } = await readListedKey(isThere ? path.join(folder, target) : source, node.address);
    if (!isThere) files.push({ path: target, content: privateKey, mode: SECRET_MODE });
    installed.push(node.name);
  }
  if (installed.length === 0 && nodes.length > 0) {
    const words = {
      problem: `${folder} has no node of ${name}`,
      fix: 'List its public file under "organisations", and build the network again',
    };
    throw new QuorateError("NODE_NOT_IN_NETWORK", words);
  }
  await writeFolder(folder, files);
  return { name, genesisHash: hash, nodes: installed, written: files.map((file) => file.path), findings };
}

function assertAgreed(folder: string, hash: Hex, expected: string | undefined): void {
  const given = expected?.trim().toLowerCase() ?? hash;
  if (!isHex(given, 32))
    throw new InputError("BAD_USAGE", {
      problem: "A genesis hash is 0x and 64 hex digits",
      fix: "Copy it again",
    });
  if (given === hash) return;
  const words = {
    problem: `The genesis in ${folder} has the hash ${hash}, which is not the one given`,
    fix: 'Get the coordinator\'s genesis, and see why with "quorate genesis diff"',
  };
  throw new QuorateError("GENESIS_DIFFERS", words);
}

/** Goes by the genesis's own storage. Members that the organisation has added since are not in it, and need not be. */
function assertRepresented(
  folder: string,
  own: PublicOrganisation,
  contracts: readonly KnownContract[],
): void {
  for (const contract of contracts) {
    if (contract.kind === "policy-owner") {
      const listed = contract.storage?.organisations.find(({ name }) => name === own.name);
      for (const { account, roles } of listed?.members ?? []) {
        const member = own.members.find((each) => each.account === account);
        const role = member ? roles.find((each) => !member.roles.includes(each)) : "member";
        if (role) throw misrepresented(folder, `${account} is ${own.name}.${role} in the policy owner`);
      }
    } else if (contract.kind === "consortium") {
      const admin =
        contract.storage?.organisations.find(({ name }) => name === own.name)?.admin ?? ZERO_ADDRESS;
      if (admin !== ZERO_ADDRESS && !own.members.some(({ account }) => account === admin))
        throw misrepresented(folder, `${admin} may rotate the nodes of ${own.name}`);
      for (const { address, organisation } of contract.storage?.nodes ?? []) {
        const node = own.nodes.find((one) => one.address === address);
        if (node && organisation !== own.name)
          throw misrepresented(folder, `${node.name} belongs to ${organisation}`);
      }
    } else if (contract.kind === "allowlist") {
      for (const { account, validator } of contract.storage?.members ?? []) {
        const node = own.nodes.find(({ address }) => address === validator);
        if (node && node.account !== account)
          throw misrepresented(folder, `${node.name} is run by ${account}`);
      }
    }
  }
}

/** Only a warning, since the organisation may have changed its own since the chain began. */
function changedPolicies(own: PublicOrganisation, contracts: readonly KnownContract[]): string[] {
  const listed = contracts
    .flatMap((contract) => (contract.kind === "policy-owner" ? (contract.storage?.organisations ?? []) : []))
    .filter(({ name }) => name === own.name);
  return listed.flatMap(({ policies }) =>
    Object.keys({ ...own.policies, ...policies })
      .filter((name) => policies[name] !== own.policies[name])
      .map(
        (name) =>
          `The policy ${name} of ${own.name} is ${policies[name] ?? "missing"} in its genesis, and ${own.policies[name] ?? "missing"} in your public file. Unless you have changed it since, build the network from your own copy of that file.`,
      ),
  );
}

function misrepresented(folder: string, fault: string): QuorateError {
  const words = {
    problem: `In ${folder}, ${fault}, which your public file does not say`,
    fix: "Build the network from your own copy of that file",
  };
  return new QuorateError("KEY_MISMATCH", words);
}
