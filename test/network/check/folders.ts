/** Folders to check: hand-made ones, whose keys and genesis come from ethers, and copies of generated ones. */
import { chmodSync, cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { encodeRlp, id, Wallet, ZeroHash } from "ethers";

import { checkNetwork } from "../../../network/check/check";
import { createNetwork } from "../../../network/create/create";
import type { NetworkDescription } from "../../../network/description";
import { scratchFolder } from "../../support/cli";

export const KEYS = [0, 1, 2, 3, 4, 5].map((index) => {
  const { privateKey, address, signingKey } = new Wallet(id(`node ${index}`));
  return { privateKey, address: address.toLowerCase(), id: signingKey.publicKey.slice(4) };
});
export const FOUR = [0, 1, 2, 3];

export const enode = (index: number, endpoint: string) => `enode://${KEYS[index]!.id}@${endpoint}`;

export function genesisText(config: object = {}, validators = FOUR): string {
  const genesis = {
    config: {
      chainId: 4242,
      berlinBlock: 0,
      qbft: { blockperiodseconds: 2, requesttimeoutseconds: 4 },
      ...config,
    },
    gasLimit: "0x1c9c380",
    difficulty: "0x1",
    mixHash: "0x63746963616c2062797a616e74696e65206661756c7420746f6c6572616e6365",
    extraData: encodeRlp([ZeroHash, validators.map((index) => KEYS[index]!.address), [], "0x", []]),
    alloc: {},
  };
  return JSON.stringify(genesis, null, 2);
}

export const perNode = (files: (index: number) => Record<string, string>): Record<string, string> =>
  Object.assign({}, ...FOUR.map(files));

export class Folder {
  readonly root = scratchFolder();

  constructor(files: Record<string, string> = {}) {
    for (const [file, content] of Object.entries(files)) this.write(file, content);
  }

  path(file: string): string {
    return path.join(this.root, file);
  }

  read(file: string): string {
    return readFileSync(this.path(file), "utf8");
  }

  write(file: string, content: string | Buffer): this {
    mkdirSync(path.dirname(this.path(file)), { recursive: true });
    writeFileSync(this.path(file), content, { mode: 0o600 });
    return this;
  }

  append(file: string, line: string): this {
    return this.write(file, `${this.read(file)}${line}\n`);
  }

  replace(file: string, old: string | RegExp, text: string): this {
    const changed = this.read(file).replace(old, () => text);
    expect(changed, `${file} has no ${old}`).to.not.equal(this.read(file));
    return this.write(file, changed);
  }

  move(from: string, to: string): this {
    return this.write(to, this.read(from)).remove(from);
  }

  remove(file: string): this {
    rmSync(this.path(file), { recursive: true });
    return this;
  }

  chmod(file: string, mode: number): this {
    chmodSync(this.path(file), mode);
    return this;
  }

  /** `file:line`, of the last line with `text`. */
  at(file: string, text: string): string {
    return `${file}:${
      this.read(file)
        .split("\n")
        .findLastIndex((line) => line.includes(text)) + 1
    }`;
  }

  check(file = "", environment = {}) {
    return checkNetwork(this.path(file), { environment });
  }

  /** Each as "severity CODE file:line". */
  async findings(file = "", environment = {}): Promise<string[]> {
    const { findings } = await this.check(file, environment);
    return findings.map((each) =>
      `${each.severity} ${each.code} ${path.relative(this.root, each.path)}`.trim(),
    );
  }

  /** Each as "severity CODE", once. */
  async kinds(file = ""): Promise<string[]> {
    return [...new Set((await this.findings(file)).map((each) => each.split(" ", 2).join(" ")))];
  }
}

const originals = new Map<NetworkDescription, Promise<string>>();

/** A copy of what `network create` writes for `description`. */
export async function generated(description: NetworkDescription): Promise<Folder> {
  const out = path.join(scratchFolder(), "network");
  if (!originals.has(description))
    originals.set(
      description,
      createNetwork({ description, out }).then(() => out),
    );
  const folder = new Folder();
  cpSync(await originals.get(description)!, folder.root, { recursive: true });
  return folder;
}

/** Two organisations with two validators each. North's share a host. */
export const CONSORTIUM: NetworkDescription = {
  organisations: ["North", "South"],
  hosts: [1, 2, 3].map((number) => ({ name: `h${number}`, address: `10.0.0.${number}` })),
  validators: [
    { name: "n1", organisation: "North", host: "h1" },
    { name: "n2", organisation: "North", host: "h1" },
    { name: "s1", organisation: "South", host: "h2" },
    { name: "s2", organisation: "South", host: "h3" },
  ],
  rpcNodes: [{ name: "gateway", organisation: "North", host: "h2" }],
};

/**
 * Checks a fault's own finding at its line, and that nothing else is reported beyond `before` and the codes in `also`.
 * @param wanted "severity CODE".
 */
export async function expectFault(
  folder: Folder,
  before: string[],
  wanted: string,
  place: string,
  also: string[] = [],
) {
  const codeOf = (finding: string) => finding.split(" ")[1]!;
  const findings = await folder.findings();
  expect(findings).to.include(`${wanted} ${place}`);
  const allowed = [codeOf(wanted), ...before.map(codeOf), ...also];
  expect(findings.filter((finding) => !allowed.includes(codeOf(finding)))).to.deep.equal([]);
}

/** What it is, how to plant it (which gives its place), the finding, and the codes that follow from it. */
export type Fault = [title: string, plant: (folder: Folder) => string, wanted: string, also?: string[]];

export function itFinds(faults: Fault[], sound: () => Folder | Promise<Folder>) {
  let before: string[] | undefined;
  for (const [title, plant, wanted, also] of faults) {
    it(`finds ${title}`, async () => {
      const folder = await sound();
      before ??= await folder.findings();
      await expectFault(folder, before, wanted, plant(folder), also);
    });
  }
}

export const appending = (file: string, line: string) => (folder: Folder) =>
  folder.append(file, line).at(file, line);

/** @param marker What the reported line has, if that is not `text`. */
export const replacing =
  (file: string, old: string | RegExp, text: string, marker = text) =>
  (folder: Folder) =>
    folder.replace(file, old, text).at(file, marker);
