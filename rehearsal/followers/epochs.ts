import { type Address, ZERO_ADDRESS } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { countOf, formatNumber } from "../../base/count";
import type { Hex } from "../../base/hex";
import type { Words } from "../../base/words";
import {
  type Epoch,
  epochOf,
  firstEpoch,
  isEd25519Key,
  nextEpoch,
  readingBlockOf,
} from "../../consensus/epochs";
import { byzantineTolerance } from "../../consensus/quorum";
import { type ConfigState, readValidatorConfig } from "../../sets/validator-config/state";
import type { Block } from "../../simulator/block";
import { ALL_WELL, type Conditions } from "../../simulator/consensus/conditions";
import type { SimulatorNode } from "../../simulator/node";
import type { BlamedStanding } from "../chronicle";
import type { Journal } from "../journal";
import type { Plan } from "../plan/plan";
import type { ValidatorConfigOutcome } from "../result";
import { type Cause, describeRemedy, describeSupply, type Standing, whoMust } from "../standing";
import { sentences } from "../words";
import { FollowedContract } from "./followed-contract";
import { attendanceOf, causeOf, type Follower } from "./follower";
import { replayEpochs, type StateAfter } from "./past-epochs";

const DUTIES = { signer: "sign", player: "take part" };

/** Follows Validator Config through its epochs. All but a tolerated third must sign a block, or finish a ceremony. */
export class EpochFollower implements Follower {
  readonly seen = new Set<Address>();

  private readonly v1: FollowedContract | undefined;
  private readonly v2: FollowedContract | undefined;
  private readonly addresses = new Map<Hex, Address>();
  private readonly reported = new Set<string>();
  private epoch: Epoch = firstEpoch([], "v1");
  /** The newest state, the block that brought it, and the state before. */
  private known: { state: ConfigState; since: number; earlier: ConfigState } | undefined;
  private conditions = ALL_WELL;
  private isStale = true;
  private lastEdit: number | undefined;
  /** A change that `look` has yet to tell of. */
  private change: Cause | undefined;

  constructor(
    private readonly node: SimulatorNode,
    private readonly plan: Pick<Plan, "contracts" | "epochLength">,
    private readonly journal: Journal,
    private readonly stateAfter: StateAfter | undefined,
  ) {
    [this.v1, this.v2] = (["validator-config", "validator-config-v2"] as const).map((kind) => {
      const address = plan.contracts[kind];
      return address && new FollowedContract(node, kind, address);
    });
  }

  get outcome(): ValidatorConfigOutcome {
    const { number, signers, players, ceremony, networkKeySince } = this.epoch;
    return {
      version: this.known?.state.version ?? "v1",
      epochLength: this.plan.epochLength,
      epoch: number,
      signers: signers.map((key) => this.addressOf(key)).sort(),
      players: players.map((key) => this.addressOf(key)).sort(),
      ceremony,
      networkKeySince,
      quorum: quorumOf(signers),
      margin: this.standingOf(signers, "signer").margin,
    };
  }

  noteBlock(block: Block): boolean {
    this.isStale ||= [this.v1, this.v2].some((view) => view?.isChangedBy(block));
    if (!this.isStale) this.endEpochIfDue();
    return this.isStale || this.change !== undefined;
  }

  async look(conditions: Conditions, lastCall: number | undefined): Promise<BlamedStanding | undefined> {
    this.conditions = conditions;
    if (this.isStale) await this.read(lastCall);
    this.endEpochIfDue();
    const { change: cause, epoch } = this;
    this.change = undefined;
    return epoch.signers.length === 0
      ? undefined
      : { standing: this.standingOf(epoch.signers, "signer"), cause };
  }

  reportEnding(): void {
    const { known, epoch, plan } = this;
    if (known === undefined || known.state.activeKeys.join() === epoch.signers.join()) return;
    const fact = `${this.journal.wording.plan} ends in epoch ${formatNumber(epoch.number)}, before Validator Config's active validators have become its signers.`;
    const delay = `That takes up to ${known.state.version === "v1" ? 3 : 2} epochs of ${countOf(plan.epochLength, "block")}.`;
    this.journal.report("note", "SIGNERS_PENDING", this.lastEdit, { problem: `${fact} ${delay}` });
  }

  private async read(lastCall: number | undefined): Promise<void> {
    const state = await readValidatorConfig(await this.v1?.atHead(), await this.v2?.atHead());
    const { number } = this.node.chain.head;
    const earlier = this.known?.state;
    this.known = { state, since: number, earlier: earlier ?? state };
    this.isStale = false;
    this.lastEdit = lastCall;
    if (earlier === undefined) await this.begin(state, number);
    this.learnNames(state);
    this.reportIgnored(state);
    if (earlier) this.reportKeyChanges(earlier, state);
  }

  private learnNames({ entries }: ConfigState): void {
    for (const { publicKey, address } of entries) {
      this.addresses.set(publicKey, address);
      this.seen.add(address);
    }
  }

  private async begin(state: ConfigState, block: number): Promise<void> {
    const { v1, v2, stateAfter, plan } = this;
    const number = epochOf(block + 1, plan.epochLength);
    this.epoch = { ...firstEpoch(state.activeKeys, state.version), number };
    if (block === 0 || stateAfter === undefined) return;
    const past = await replayEpochs({ number, length: plan.epochLength }, state, async (earlier) => {
      const then = await stateAfter(earlier);
      return readValidatorConfig(v1?.on(then), v2?.on(then));
    });
    this.epoch = past.epoch;
    for (const reading of past.readings) this.learnNames(reading);
    const premise = past.isComplete
      ? "The rehearsal works that out from the last three epochs, as if each key ceremony had succeeded."
      : "The node lacks its state from the last three epochs, so the rehearsal takes it that nothing changed in them.";
    const words = { problem: `Only Validator Config's nodes know who signs now. ${premise}` };
    this.journal.report("note", "SIGNERS_ASSUMED", undefined, words);
  }

  private endEpochIfDue(): void {
    const { epoch, known, plan } = this;
    const { number } = this.node.chain.head;
    if (known === undefined || epochOf(number + 1, plan.epochLength) === epoch.number) return;
    const isTooLate = known.since > readingBlockOf(epoch.number, plan.epochLength, known.state.version);
    const { isHalted, need, supply, remedy } = this.standingOf(epoch.players, "player");
    this.epoch = nextEpoch(epoch, isTooLate ? known.earlier : known.state, isHalted ? "failed" : "succeeded");

    if (isHalted && epoch.players.length > 0) {
      const fact = `The key ceremony of epoch ${formatNumber(epoch.number)} fails, so the old signers and network key carry on.`;
      this.warnOnce("CEREMONY_FAILED", epoch.players.join() + epoch.ceremony, {
        problem: sentences(fact, need, supply),
        fix: remedy,
      });
    }
    if (this.epoch.signers.join() === epoch.signers.join()) return;
    this.change = causeOf(
      this.journal,
      this.lastEdit,
      `changes who signs from epoch ${formatNumber(this.epoch.number)}`,
    );
  }

  private standingOf(keys: readonly Hex[], noun: keyof typeof DUTIES): Standing {
    const { state } = this.known ?? {};
    // V1 forgets a key when it is replaced, and the node that held it now runs with the new one.
    const listed = new Set(state?.entries.map(({ publicKey }) => publicKey));
    const held = state?.version === "v1" ? keys.filter((key) => listed.has(key)) : keys;
    const members = held.map((key) => ({ address: this.addressOf(key), weight: 1 }));
    const { present, offline, cutOff } = attendanceOf(members, this.conditions);
    const quorum = quorumOf(keys);
    const hasAbsentees = present.length < held.length && held.length >= quorum;
    return {
      margin: present.length - quorum,
      isHalted: present.length < quorum,
      hasAbsentees,
      need: `In Validator Config, ${whoMust(quorum, keys.length, noun)} must ${DUTIES[noun]}.`,
      supply: describeSupply(present.length, quorum, keys.length, cutOff.length),
      remedy: hasAbsentees
        ? describeRemedy(
            quorum - present.length - cutOff.length,
            offline,
            cutOff.length > 0,
            this.journal.names,
          )
        : held.length < keys.length
          ? "Add the new key as a validator of its own, and deactivate the old one."
          : "",
    };
  }

  private reportIgnored({ version, entries }: ConfigState): void {
    if (version === "v2") return;
    const last = new Map(entries.map((entry) => [entry.publicKey, entry]));
    for (const entry of entries.filter(({ active }) => active)) {
      const winner = last.get(entry.publicKey) ?? entry;
      if (winner === entry && isEd25519Key(entry.publicKey)) continue;
      const { names } = this.journal;
      const why =
        winner === entry
          ? "its key is not an Ed25519 public key"
          : `${names.of(winner.address)} has the same key`;
      const words = {
        problem: `Nodes ignore ${names.of(entry.address)} in Validator Config: ${why}`,
        fix: "Correct the key",
      };
      this.warnOnce("VALIDATOR_IGNORED", entry.address + entry.publicKey, words);
    }
  }

  private reportKeyChanges(earlier: ConfigState, { version, entries }: ConfigState): void {
    const listed = new Set(entries.map(({ publicKey }) => publicKey));
    for (const { publicKey, address } of earlier.entries) {
      const isReplaced =
        !listed.has(publicKey) && (version === "v1" || entries.some((one) => one.address === address));
      if (!isReplaced || !this.epoch.signers.includes(publicKey)) continue;
      const deed = `changes the key of ${this.journal.names.of(address)} while the old one still signs`;
      const cause = causeOf(this.journal, this.lastEdit, deed);
      const effect =
        version === "v1"
          ? "The rehearsal counts the old key as offline from here on."
          : "Keep a node running with the old key until it has left the signers.";
      this.warnOnce("SIGNER_KEY_CHANGED", publicKey, { problem: `${cause.sentence} ${effect}` });
      if (version === "v1") this.change = cause;
    }
  }

  private warnOnce(code: Code, subject: string, words: Words): void {
    if (!this.reported.has(code + subject)) this.journal.report("warning", code, this.lastEdit, words);
    this.reported.add(code + subject);
  }

  private addressOf(key: Hex): Address {
    return this.addresses.get(key) ?? ZERO_ADDRESS;
  }
}

/** Not QBFT's two thirds: of six, five must sign. */
function quorumOf(keys: readonly Hex[]): number {
  return keys.length - byzantineTolerance(keys.length);
}
