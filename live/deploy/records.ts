/** `deployments.json`: what was deployed on each chain, and what was signed but is not yet known to be mined. */
import { existsSync } from "node:fs";

import { type Address, parseAddress } from "../../base/address";
import { InputError, quote } from "../../base/errors";
import { withFileLock } from "../../base/file-lock";
import { type Hex, isHex } from "../../base/hex";
import { INPUT_LIMITS } from "../../base/limits";
import { option } from "../../base/terms";
import { writeFileSafely } from "../../base/write-file";
import { isJsonObject, parseJson } from "../../input/json";
import { readText } from "../../input/read-text";

const VERSION = 1;

interface Signed {
  readonly contract: string;
  readonly address: Address;
  readonly transactionHash: Hex;
  readonly deployer: Address;
  /** For people. Integers are decimal text. */
  readonly arguments: readonly unknown[];
  readonly encodedArguments: Hex;
  readonly valueWei: string;
  /** Of the creation code, linked and without the arguments. */
  readonly creationCodeHash: Hex;
  /** Of the code at the address. While pending, of the code that the constructor returned when it was tried. */
  readonly codeHash: Hex;
  readonly codeSizeBytes: number;
}

export interface DeploymentRecord extends Signed {
  readonly blockNumber: number;
}

export interface PendingRecord extends Signed {
  readonly name: string;
  readonly signedTransaction: Hex;
}

export interface ChainIdentity {
  readonly chainId: string;
  readonly genesisHash: Hex;
}

export interface ChainRecords {
  readonly contracts: Readonly<Record<string, DeploymentRecord>>;
  /** Oldest first. A name has several if a transaction was sent again at a higher price. */
  readonly pending: readonly PendingRecord[];
  /** Signed and then given up, as when a node refused them. They are looked for, but never sent again. */
  readonly abandoned?: readonly PendingRecord[] | undefined;
  /** Records that made way for others. Their contracts may still be in use. */
  readonly replaced: readonly (DeploymentRecord & { readonly name: string })[];
}

type Chain = ChainIdentity & ChainRecords;

/** Another run has put the name on record since this one read the file. */
export class OvertakenError extends InputError {}

/** One chain's part of the file. It is read afresh for every question and change, since others may write to it too. */
export class Records {
  constructor(
    readonly file: string,
    private readonly identity: ChainIdentity,
  ) {}

  async find(name: string): Promise<DeploymentRecord | undefined> {
    return recordIn(this.ownOf(await this.readChains()), name);
  }

  async pending(name: string): Promise<PendingRecord[]> {
    return (await this.unsettled(name)).pending;
  }

  /** All that was signed for the name and may yet be mined, from one reading. */
  async unsettled(name: string): Promise<Record<"pending" | "abandoned", PendingRecord[]>> {
    const { pending, abandoned = [] } = this.ownOf(await this.readChains());
    const isOfName = (each: PendingRecord): boolean => each.name === name;
    return { pending: pending.filter(isOfName), abandoned: abandoned.filter(isOfName) };
  }

  /** The hash of another genesis with this chain id, on whose chain the name was deployed. */
  async otherGenesisWith(name: string): Promise<Hex | undefined> {
    const { chainId, genesisHash } = this.identity;
    return (await this.readChains()).findLast(
      (chain) =>
        chain.chainId === chainId &&
        chain.genesisHash !== genesisHash &&
        Object.hasOwn(chain.contracts, name),
    )?.genesisHash;
  }

  /**
   * Throws if another run got there while this one rehearsed. Two transactions for one address exclude each other.
   * @param former What this run found under the name.
   */
  addPending(record: PendingRecord, former: DeploymentRecord | undefined): Promise<void> {
    const { name, address, transactionHash } = record;
    return this.update((own) => {
      const hasRival =
        recordIn(own, name)?.transactionHash !== former?.transactionHash ||
        own.pending.some((each) => each.name === name && each.address !== address);
      const hashes = [transactionHash];
      if (!hasRival)
        return {
          pending: [...without(own.pending, hashes), record],
          abandoned: without(own.abandoned, hashes),
        };
      const fault = `Another deployment of ${quote(name)} is under way, so nothing was sent.`;
      throw new OvertakenError("DEPLOYMENT_PENDING", {
        problem: fault,
        fix: "Let it finish, and run this again",
      });
    });
  }

  /** Only for transactions whose nonce a block shows to be used. */
  forget(hashes: readonly Hex[]): Promise<void> {
    return this.update(({ pending, abandoned }) => ({
      pending: without(pending, hashes),
      abandoned: without(abandoned, hashes),
    }));
  }

  abandon(hashes: readonly Hex[]): Promise<void> {
    return this.update(({ pending, abandoned = [] }) => ({
      pending: without(pending, hashes),
      abandoned: [...abandoned, ...pending.filter(({ transactionHash }) => hashes.includes(transactionHash))],
    }));
  }

  confirm(name: string, record: DeploymentRecord): Promise<void> {
    return this.update((own) => {
      const { contracts, pending, abandoned, replaced } = own;
      const former = recordIn(own, name);
      const isReplaced = former !== undefined && former.transactionHash !== record.transactionHash;
      return {
        contracts: { ...contracts, [name]: record },
        pending: pending.filter((each) => each.name !== name),
        abandoned: abandoned?.filter((each) => each.name !== name),
        replaced: isReplaced ? [...replaced, { name, ...former }] : replaced,
      };
    });
  }

  private update(change: (own: ChainRecords) => Partial<ChainRecords>): Promise<void> {
    return withFileLock(this.file, async (lock) => {
      const earlier = await this.readChains();
      const own = this.ownOf(earlier);
      const { abandoned, ...rest } = { ...own, ...change(own) };
      const changed = abandoned?.length ? { ...rest, abandoned } : rest;
      const chains = earlier.includes(own)
        ? earlier.with(earlier.indexOf(own), changed)
        : [...earlier, changed];
      const text = JSON.stringify({ version: VERSION, chains }, null, 2);
      lock.assertHeld();
      await writeFileSafely(this.file, `${text}\n`, { overwrite: true });
    });
  }

  private ownOf(chains: readonly Chain[]): Chain {
    const { chainId, genesisHash } = this.identity;
    const own = chains.find((chain) => chain.chainId === chainId && chain.genesisHash === genesisHash);
    return own ?? { chainId, genesisHash, contracts: {}, pending: [], replaced: [] };
  }

  private async readChains(): Promise<Chain[]> {
    const { file } = this;
    if (!existsSync(file)) return [];
    const refuse = (fault: string, fix: string): InputError =>
      new InputError("DEPLOYMENTS_INVALID", { problem: `${file} ${fault}`, fix });
    const { text } = await readText(file, INPUT_LIMITS.listBytes);
    // An emptied record taken for a new one would have everything deployed a second time.
    if (text.trim() === "")
      throw refuse("is empty", "Restore it from version control, or delete it to start a new record");
    const json = parseJson(text, { source: file, lenient: true });
    const { version, chains }: Record<string, unknown> = isJsonObject(json) ? json : {};
    if (typeof version === "number" && version > VERSION)
      throw refuse(`has version ${version}, and this quorate reads version ${VERSION}`, "Upgrade quorate");
    if (version !== VERSION || !Array.isArray(chains))
      throw refuse("is not quorate's record of deployments", `Name another file with ${option("file")}`);
    const damaged = chains.findIndex((chain) => !isChain(chain));
    if (damaged >= 0) throw refuse(`is damaged in chains[${damaged}]`, "Restore it from version control");
    return chains as Chain[];
  }
}

function recordIn({ contracts }: ChainRecords, name: string): DeploymentRecord | undefined {
  return Object.hasOwn(contracts, name) ? contracts[name] : undefined;
}

function without(pending: readonly PendingRecord[] | undefined, hashes: readonly Hex[]): PendingRecord[] {
  return (pending ?? []).filter(({ transactionHash }) => !hashes.includes(transactionHash));
}

function isChain(chain: unknown): boolean {
  if (!isJsonObject(chain)) return false;
  const { chainId, genesisHash, contracts, pending, abandoned = [], replaced } = chain;
  return (
    typeof chainId === "string" &&
    isHex(genesisHash) &&
    isJsonObject(contracts) &&
    Object.values(contracts).every((each) => isSigned(each) && Number.isSafeInteger(each.blockNumber)) &&
    [pending, abandoned].every((list) => Array.isArray(list) && list.every(isPending)) &&
    Array.isArray(replaced)
  );
}

function isPending(record: unknown): boolean {
  return isSigned(record) && typeof record.name === "string" && isHex(record.signedTransaction);
}

function isSigned<Value>(record: Value): record is Value & Record<string, unknown> {
  if (!isJsonObject(record)) return false;
  const { address, deployer, transactionHash, creationCodeHash, codeHash, encodedArguments } = record;
  return (
    [address, deployer].every((each) => typeof each === "string" && parseAddress(each) !== undefined) &&
    [transactionHash, creationCodeHash, codeHash, encodedArguments].every((each) => isHex(each)) &&
    [record.contract, record.valueWei].every((each) => typeof each === "string") &&
    Number.isSafeInteger(record.codeSizeBytes)
  );
}
