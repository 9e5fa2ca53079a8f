/** The keys of a folder. One that exists, or that the lock remembers, is never replaced; the rest are made. */
import { existsSync, statSync } from "node:fs";
import path from "node:path";

import { type Address, parseAddress } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { InputError } from "../../base/errors";
import { type Finding, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import type { OnProgress } from "../../base/progress";
import { publicKeyOrigin } from "../../base/public-keys";
import { option } from "../../base/terms";
import { SECRET_MODE } from "../../base/write-folder";
import { readText } from "../../input/read-text";
import { generateKeyPair, type KeyPair, parsePublicKey, type PublicIdentity, readKeyPair } from "../keys";
import { encryptKeys } from "../keystore";
import { accountPath, nodePaths } from "../layout";
import type { Network, NetworkAccount, NetworkFile } from "../model";
import type { RosterNode } from "./participants";

export interface NodeIdentity extends PublicIdentity {
  readonly hasKey: boolean;
}

/** Private keys that the caller holds. */
export interface GivenKeys {
  /** Each goes to the node that has its public key. */
  readonly nodes: readonly KeyPair[];
  /** By name. */
  readonly accounts: ReadonlyMap<string, KeyPair>;
}

export class Keyring {
  readonly #folder: string;
  readonly #previous: Network | undefined;
  readonly #password: string | undefined;
  /** By name in lower case. */
  readonly #accounts: Map<string, NetworkAccount>;
  readonly #newKeys = new Map<string, KeyPair>();
  readonly #newKeystores = new Map<string, KeyPair>();
  readonly #nodeKeys = new Map<Address, KeyPair>();
  readonly #missing: string[] = [];
  readonly #readable: string[] = [];
  readonly #wellKnown: Finding[] = [];
  #givenNodeKeys: readonly KeyPair[] = [];

  /** @param password Encrypts the accounts that are made. Besu cannot read an encrypted node key. */
  constructor(folder: string, previous: Network | undefined, password: string | undefined) {
    this.#folder = folder;
    this.#previous = previous;
    this.#password = password;
    this.#accounts = new Map(previous?.accounts.map((account) => [account.name.toLowerCase(), account]));
  }

  get accounts(): NetworkAccount[] {
    return [...this.#accounts.values()];
  }

  async adopt(given: GivenKeys | undefined): Promise<void> {
    this.#givenNodeKeys = given?.nodes ?? [];
    for (const [name, key] of given?.accounts ?? []) {
      const address = await this.account(name, key);
      if (address === key.address) continue;
      const words = {
        problem: `The account ${name} in ${this.#folder} is ${address}, and a key is never replaced`,
        fix: "Choose another folder",
      };
      throw new InputError("KEY_CHANGED", words);
    }
  }

  async node(node: RosterNode): Promise<NodeIdentity> {
    const file = nodePaths(node.name).key;
    const held = await this.#read(file);
    const imported = node.keyFile === undefined ? undefined : await readKeyPair(node.keyFile);
    const given = imported ?? (node.publicKey === undefined ? undefined : parsePublicKey(node.publicKey));
    const remembered = this.#previous?.nodes.find(({ name }) => name === node.name);
    const identity = remembered ?? given ?? held ?? generateKeyPair();
    const { publicKey, address } = identity;

    if (given && given.address !== address) {
      throw new InputError("KEY_CHANGED", {
        place: node.place(),
        problem: `${node.name} is ${address}, and a key is never replaced`,
        fix: "Add the new key as a node with another name",
      });
    }
    if (held && held.address !== address) {
      const words = {
        problem: `${path.join(this.#folder, file)} is the key of ${held.address}, but ${node.name} is ${address}`,
        fix: "Put the right key there, or move this one away",
      };
      throw new InputError("KEY_MISMATCH", words);
    }
    const made = "privateKey" in identity ? (identity as KeyPair) : undefined;
    const secret = imported ?? made ?? this.#givenNodeKeys.find((key) => key.address === address);
    if (!held && secret) this.#newKeys.set(file, secret);
    const atHand = held ?? secret;
    if (atHand) this.#nodeKeys.set(address, atHand);
    const wasHere = remembered?.hasKey === true;
    if (!held && !secret && (wasHere || node.publicKey === undefined)) this.#missing.push(node.name);
    const origin = given && publicKeyOrigin(address);
    if (origin) {
      const words = {
        problem: `Everybody knows the key of ${node.name}: it is ${origin}`,
        fix: "Leave it out, and one is made",
      };
      this.#wellKnown.push(warning("KEY_WELL_KNOWN", words, node.place()));
    }
    // A key that was made here and is gone is lost, and not with some owner. The lock goes on saying so.
    const belongsHere = wasHere && node.publicKey === undefined;
    return { publicKey, address, hasKey: belongsHere || atHand !== undefined };
  }

  /** The private key of a node that {@link node} has seen, if it is here. */
  nodeKeyOf(address: Address): KeyPair | undefined {
    return this.#nodeKeys.get(address);
  }

  /** @param key Is used if the account has to be made. */
  async account(name: string, key?: KeyPair): Promise<Address> {
    const account =
      this.#accounts.get(name.toLowerCase()) ?? (await this.#found(name)) ?? this.#make(name, key);
    this.#accounts.set(name.toLowerCase(), account);
    return account.address;
  }

  /** The secrets that are not yet in the folder. */
  async newFiles(onProgress?: OnProgress): Promise<NetworkFile[]> {
    const keystores = await encryptKeys([...this.#newKeystores.values()], this.#password ?? "", onProgress);
    return [
      ...[...this.#newKeys].map(([file, { privateKey }]) => ({ path: file, content: privateKey })),
      ...[...this.#newKeystores.keys()].map((file, index) => ({
        path: file,
        content: keystores[index] ?? "",
      })),
    ].map((file) => ({ ...file, mode: SECRET_MODE }));
  }

  findings(): Finding[] {
    const warn = (code: Code, names: readonly string[], say: (list: string) => string): Finding[] =>
      names.length === 0 ? [] : [warning(code, { problem: say(formatList(names)) }, this.#folder)];
    const plain = this.#password === undefined ? [] : this.accounts.filter(({ isEncrypted }) => !isEncrypted);
    return [
      ...this.#wellKnown,
      ...warn(
        "KEY_MISSING",
        this.#missing,
        (list) =>
          `There is no key here for ${list}, and none was made, since it would be another node's. Restore nodes/NAME/data/key before starting the node.`,
      ),
      ...warn("KEY_READABLE", this.#readable, (list) => `Other users can read ${list}. Set the mode to 600.`),
      ...warn(
        "KEY_NOT_ENCRYPTED",
        plain.map(({ name }) => name),
        (list) => `Keys are never rewritten, so what was made without a password is still plain: ${list}.`,
      ),
    ];
  }

  async #read(name: string): Promise<KeyPair | undefined> {
    const file = path.join(this.#folder, name);
    if (!existsSync(file)) return undefined;
    if (process.platform !== "win32" && (statSync(file).mode & 0o004) !== 0) this.#readable.push(name);
    return readKeyPair(file);
  }

  /** An account's file that no lock tells of. */
  async #found(name: string): Promise<NetworkAccount | undefined> {
    const plain = await this.#read(accountPath(name, false));
    if (plain) return accountOf(name, plain.address, false);
    const file = path.join(this.#folder, accountPath(name, true));
    if (!existsSync(file)) return undefined;
    const address = parseAddress(/"address"\s*:\s*"(\w+)"/.exec((await readText(file)).text)?.[1] ?? "");
    if (address !== undefined) return accountOf(name, address, true);
    throw new InputError("KEYSTORE_INVALID", {
      problem: `${file} is not a keystore with an address`,
      fix: "Move it away",
    });
  }

  #make(name: string, key = generateKeyPair()): NetworkAccount {
    const isEncrypted = this.#password !== undefined;
    if (!isEncrypted && this.#previous?.accounts.some((account) => account.isEncrypted)) {
      const words = {
        problem: `The accounts in ${this.#folder} are encrypted, and ${name} needs a new one`,
        fix: `Add ${option("keystorePassword")}`,
      };
      throw new InputError("PASSWORD_MISSING", words);
    }
    const account = accountOf(name, key.address, isEncrypted);
    (isEncrypted ? this.#newKeystores : this.#newKeys).set(account.file, key);
    return account;
  }
}

function accountOf(name: string, address: Address, isEncrypted: boolean): NetworkAccount {
  return { name, address, file: accountPath(name, isEncrypted), isEncrypted };
}
