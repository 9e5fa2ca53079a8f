/** The registry's rules in the plainest form: a commit is a deep copy of the whole draft. */
import { concat, keccak256, ZeroAddress, ZeroHash } from "ethers";

import type { KeyArguments, Outcome } from "./registry";

type Key = KeyArguments[0];
type Proof = KeyArguments[1];
type Selection = [frequency: number, weighted: boolean];

interface Validator {
  /** Tells a record from an earlier one of the same address. */
  readonly serial: number;
  readonly owner: string;
  /** How many commits had been made at each edit, without repeats. Only the raw getters need it. */
  readonly editedAfter: number[];
  active: boolean;
  removed: boolean;
  leader: boolean;
  weight: number;
  key: Key;
  proof: Proof;
}

interface State {
  readonly list: Validator[];
  selection: Selection;
}

export const NO_KEY: KeyArguments = [
  [ZeroHash, ZeroHash, ZeroHash],
  [ZeroHash, ZeroHash.slice(0, 34)],
];
export const MAX_DELAY = 1_000_000;

const isZero = (words: string[]) => words.every((word) => BigInt(word) === 0n);
const isMember = ({ active, removed }: Validator) => active && !removed;
const hasKey = (key: Key) => (record: Validator) => record.key.join() === key.join();

class Refusal extends Error {}

function refuseIf(condition: boolean, reason: string): void {
  if (condition) throw new Refusal(reason);
}

export class RegistryModel {
  /** The block in which the next call runs. */
  block = 0;
  draft: State = { list: [], selection: [1, false] };
  /** By number: commit 0 is the empty registry. */
  private readonly commits: State[] = [structuredClone(this.draft)];
  private readonly selectionEditedAfter = [0];
  private commitBlock = 0;
  private delay = 0;
  private serials = 0;
  private events: unknown[][] = [];

  constructor(private readonly owner: string) {}

  attempt(from: string, name: string, ...args: any[]): Outcome {
    const before = structuredClone(this.draft);
    this.events = [];
    try {
      if (name === "changeValidatorActive" || name === "changeValidatorKey") {
        refuseIf(from !== this.owner && from !== args[0], "UnauthorizedOnlyOwnerOrValidatorOwner");
      } else {
        refuseIf(from !== this.owner, "Ownable: caller is not the owner");
      }
      (this as any)[name](...args);
      return { events: this.events };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.draft = before;
      return { reverted: error.message };
    }
  }

  read(name: string, ...args: any[]): unknown {
    return (this as any)[name](...args);
  }

  add(owner: string, leader: boolean, weight: number, key: Key, proof: Proof) {
    refuseIf(owner === ZeroAddress, "InvalidInputValidatorOwnerAddress");
    this.checkNonZero(key, proof);
    this.deleteIfDue(this.find(owner));
    refuseIf(this.find(owner) !== undefined, "ValidatorOwnerExists");
    this.deleteIfDue(this.draft.list.find(hasKey(key)));
    this.checkFree(key);
    refuseIf(weight === 0, "InvalidInputValidatorWeight");
    const record = {
      serial: this.serials++,
      owner,
      active: true,
      removed: false,
      leader,
      weight,
      key,
      proof,
    };
    this.draft.list.push({ ...record, editedAfter: [this.validatorsCommit()] });
    this.events.push(["ValidatorAdded", owner, weight, key, proof]);
  }

  remove(owner: string) {
    this.edit(owner, { removed: true }, "ValidatorRemoved");
  }

  changeValidatorActive(owner: string, active: boolean) {
    this.edit(owner, { active }, "ValidatorActiveStatusChanged", active);
  }

  changeValidatorLeader(owner: string, leader: boolean) {
    this.edit(owner, { leader }, "ValidatorLeaderStatusChanged", leader);
  }

  changeValidatorWeight(owner: string, weight: number) {
    const edited = this.edit(owner, { weight }, "ValidatorWeightChanged", weight);
    refuseIf(edited !== undefined && weight === 0, "InvalidInputValidatorWeight");
  }

  changeValidatorKey(owner: string, key: Key, proof: Proof) {
    this.checkNonZero(key, proof);
    const edited = this.edit(owner, { key, proof }, "ValidatorKeyChanged", key, proof);
    if (edited !== undefined) this.checkFree(key, edited);
  }

  commitValidatorCommittee() {
    refuseIf(this.block < this.commitBlock, "PreviousCommitStillPending");
    refuseIf(!this.draft.list.some((record) => isMember(record) && record.leader), "NoActiveLeader");
    this.commits.push(structuredClone(this.draft));
    this.commitBlock = this.block + this.delay;
    this.events.push(["ValidatorsCommitted", this.validatorsCommit(), this.commitBlock]);
  }

  setCommitteeActivationDelay(delay: number) {
    refuseIf(delay > MAX_DELAY, "CommitteeActivationDelayTooLong");
    this.delay = delay;
    this.events.push(["CommitteeActivationDelayChanged", delay]);
  }

  updateLeaderSelection(...selection: Selection) {
    this.draft.selection = selection;
    this.noteEdit(this.selectionEditedAfter);
    this.events.push(["LeaderSelectionChanged", selection]);
  }

  getValidatorCommittee = () => committeeOf(this.current);
  getNextValidatorCommittee = () =>
    this.pending ? committeeOf(this.pending) : { reverted: "NoPendingCommittee" };
  validatorsCommit = () => this.commits.length - 1;
  validatorsCommitBlock = () => this.commitBlock;
  committeeActivationDelay = () => this.delay;
  numValidators = () => this.draft.list.length;
  validatorOwners = (index: number) => this.draft.list[index]?.owner ?? { reverted: "" };
  validatorPubKeyHashes = (hash: string) =>
    this.draft.list.some(({ key }) => keccak256(concat(key)) === hash);
  leaderSelection = () => this.versions(this.selectionEditedAfter, (state) => state.selection);

  validators(owner: string) {
    const record = this.find(owner);
    const attributesIn = (state: State) => {
      const it = state.list.find(({ serial }) => serial === record?.serial);
      return it
        ? [it.active, it.removed, it.leader, it.weight, it.key, it.proof]
        : [false, false, false, 0, ...NO_KEY];
    };
    return [
      record ? this.draft.list.indexOf(record) : 0,
      ...this.versions(record?.editedAfter ?? [], attributesIn),
    ];
  }

  /** A snapshot is the value in the commit that an edit followed. */
  private versions(editedAfter: number[], valueIn: (state: State) => unknown) {
    const [last = 0, previous = 0] = editedAfter.toReversed();
    return [last, previous, ...[this.draft, this.commits[last]!, this.commits[previous]!].map(valueIn)];
  }

  private get pending() {
    return this.block < this.commitBlock ? this.commits.at(-1) : undefined;
  }

  private get current() {
    return this.commits.at(this.pending ? -2 : -1)!;
  }

  private find(owner: string) {
    return this.draft.list.find((record) => record.owner === owner);
  }

  private edit(owner: string, change: Partial<Validator>, event: string, ...values: unknown[]) {
    const record = this.find(owner);
    if (record === undefined) throw new Refusal("ValidatorOwnerDoesNotExist");
    if (this.deleteIfDue(record)) return undefined;
    refuseIf(record.removed, "ValidatorRemovalPending");
    this.noteEdit(record.editedAfter);
    this.events.push([event, owner, ...values]);
    return Object.assign(record, change);
  }

  private noteEdit(editedAfter: number[]) {
    if (editedAfter.at(-1) !== this.validatorsCommit()) editedAfter.push(this.validatorsCommit());
  }

  private deleteIfDue(record: Validator | undefined): boolean {
    if (!record || !this.current.list.some(({ serial, removed }) => serial === record.serial && removed))
      return false;
    const { list } = this.draft;
    list[list.indexOf(record)] = list.at(-1)!;
    list.pop();
    this.events.push(["ValidatorDeleted", record.owner]);
    return true;
  }

  private checkNonZero(key: Key, proof: Proof) {
    refuseIf(isZero(key), "InvalidInputBLS12_381PublicKey");
    refuseIf(isZero(proof), "InvalidInputBLS12_381Signature");
  }

  /** A key is taken if any version of another record, not yet deleted, has it. */
  private checkFree(key: Key, claimant?: Validator) {
    const others = this.draft.list.filter((record) => record !== claimant).map(({ serial }) => serial);
    const versions = [this.draft, this.current, this.pending].flatMap((state) => state?.list ?? []);
    refuseIf(
      versions.filter(({ serial }) => others.includes(serial)).some(hasKey(key)),
      "ValidatorPubKeyExists",
    );
  }
}

function committeeOf({ list, selection }: State) {
  return [
    list.filter(isMember).map(({ leader, weight, key, proof }) => [leader, weight, key, proof]),
    selection,
  ];
}
