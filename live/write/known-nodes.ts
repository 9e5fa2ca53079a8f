/** What the nodes themselves show of who can be counted on to sign. Blocks show only who has signed so far. */
import type { Address } from "../../base/address";
import { type Finding, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { named } from "../../base/names";
import { option } from "../../base/terms";
import { loadAnyGenesis } from "../../genesis/load";
import type { GenesisSource } from "../../genesis/source";
import { judgeConfig, judgeForks, referenceOf } from "../doctor/agreement";
import { notChecked, type Outcome, right, worstOf } from "../doctor/check";
import { type NodeFacts, WOULD_TELL } from "../doctor/facts";
import { factsInGenesis } from "../doctor/genesis-config";
import { judgeReach, Links, type Surveyed } from "../doctor/links";
import { surveyNodes } from "../doctor/survey";
import { clientFor, type NodeSource } from "../node-source";
import { isSimulator } from "../own-node";
import type { RpcClient } from "../rpc-client";
import { asCandidate, type Candidate, judgeFollowing, type Probe, probeOf } from "./candidate";

export interface NetworkMember {
  /** Of its node key. */
  readonly address: Address;
  readonly name?: string | undefined;
  /** Leave it out if the node cannot be asked from here. */
  readonly node?: NodeSource | undefined;
  /** The allowlist member that runs it. */
  readonly account?: Address | undefined;
  /** The very file that it runs with. No node tells its consensus settings or its transitions. */
  readonly genesis?: GenesisSource | undefined;
}

export interface Vouching {
  /** The nodes of validators that are to join. */
  readonly candidates?: readonly NodeSource[] | undefined;
  /** Every node of the network, validator or not. Peer counts then show who reaches whom. */
  readonly nodes?: readonly NetworkMember[] | undefined;
  /** Takes the operator's word for what no node shows. It does not overrule a fault that a node does show. */
  readonly assumeOnline?: boolean | undefined;
}

/** What the blocks showed before the nodes were asked. */
export interface ChainSoFar {
  readonly head: number;
  readonly validators: readonly Address[];
  /** Those that have missed their turns. */
  readonly offline: readonly Address[];
}

export interface Team {
  /** The most validators that can be counted on to work together. */
  readonly size: number;
  /** Why there are no more. */
  readonly findings: readonly Finding[];
}

/** With fewer, equal peer counts are too easily a coincidence. */
const SMALLEST_MESH = 4;

export class KnownNodes {
  private readonly answering: readonly Candidate[];
  /** The nodes of the network that gave no answer. */
  private readonly silent: readonly NodeFacts[];
  /** Those whose forks and settings count as the chain's, the best first. */
  private readonly references: readonly NodeFacts[];

  private constructor(
    private readonly own: NodeFacts,
    private readonly candidates: readonly Candidate[],
    private readonly network: readonly NodeFacts[],
    private readonly chain: ChainSoFar,
    private readonly isVouchedFor: boolean,
  ) {
    // The main endpoint of quorate's node is no node of the network.
    const isNode = !isSimulator(own.client) || Boolean(own.peerCount);
    this.answering = [...network, ...candidates, ...(isNode ? [own] : [])].filter(({ failure }) => !failure);
    this.silent = network.filter(({ address }) => address && !this.answers(address));
    this.references = this.chooseReferences();
  }

  static async survey(
    rpc: RpcClient,
    chain: ChainSoFar,
    { candidates = [], nodes = [], assumeOnline = false }: Vouching,
  ): Promise<KnownNodes> {
    const clients = candidates.map((node) => clientFor(node));
    const given = [rpc, ...clients];
    const reachable = nodes.flatMap(({ node, name, address }) =>
      node === undefined ? [] : { node, name, known: { address } },
    );
    const facts = await surveyNodes([...given.map((node) => ({ node })), ...reachable]);
    // The survey numbers the names of a node that is given twice.
    const names = [...given, ...reachable].map(({ name }) => name);
    const at = (index: number): NodeFacts => {
      const found = facts[index];
      if (found === undefined) throw new RangeError("The survey has left out a node.");
      return { ...found, name: names[index] ?? found.name };
    };
    const own = at(0);
    const asked = reachable.map((_, index) => at(given.length + index));
    // On a network of many machines, the same loopback port is another node's on each.
    const unasked = nodes.flatMap(({ address, name = address }): NodeFacts[] => {
      if (asked.some((one) => one.address === address)) return [];
      const failure = { problem: `${name} cannot be asked from here` };
      return [{ name, address, askedAt: own.askedAt, failure }];
    });
    return new KnownNodes(
      own,
      await Promise.all(clients.map((node, index) => asCandidate(node, at(1 + index)))),
      await withSettings([...asked, ...unasked], nodes),
      chain,
      assumeOnline,
    );
  }

  /** Differs between two surveys if a node has stopped, started, or changed its peers or its forks. */
  get fingerprint(): string {
    return JSON.stringify(
      this.answering.map((node) => {
        const { address, peerCount, peers, forks, opcodes, isSyncing } = node;
        return [address, peerCount, peers, forks, opcodes, isSyncing];
      }),
    );
  }

  /** Whose each of the given candidates is. */
  get probes(): Probe[] {
    return this.candidates.map((node) => probeOf(node, this.own, this.chain.head));
  }

  answers(address: Address): boolean {
    return this.nodesOf(address).length > 0;
  }

  /** Whether a node that was given as a candidate says that it is this validator's. */
  isCandidate(validator: Address): boolean {
    return this.candidates.some(({ address }) => address === validator);
  }

  /**
   * Whether a validator that no block vouches for would take part. Nothing if no node of its own answers.
   * @param validators The set after the change.
   */
  judgeNewcomer(validator: Address, validators: readonly Address[]): Outcome | undefined {
    const [first, ...others] = this.nodesOf(validator).map((node) => {
      const following = judgeFollowing(node, this.own, this.chain.head);
      // A member of a registry's committee makes no blocks of this chain.
      if (node.isShared === true || !validators.includes(validator)) return following;
      const relays = validators.filter((one) => this.faultOf(one) === undefined);
      const reach = judgeReach(node, this.surveyed(relays));
      return worstOf(following, this.judgeRules(node), reach);
    });
    return first && worstOf(first, ...others);
  }

  /** @param available The validators that are at work, as far as blocks show. */
  teamAmong(available: readonly Address[]): Team {
    const findings: Finding[] = [];
    const fit = available.filter((validator) => {
      const fault = this.faultOf(validator);
      if (fault) findings.push(fault);
      return fault === undefined;
    });
    const { suspects, downCount, isShown } = this.silentAmong(fit);
    if (downCount > 0) {
      const [verb, who] = suspects.length === 1 ? ["does", "it"] : ["do", `${downCount} of them`];
      findings.push(
        warning("VALIDATOR_OFFLINE", {
          problem: `${namesOf(suspects)} ${verb} not answer, and the other nodes have too few peers for all to be up, so ${who} cannot be counted on`,
          fix: `Start what has stopped${isShown ? "" : `, or vouch for it with ${option("assumeOnline", true)}`}`,
        }),
      );
    }

    const group = downCount === suspects.length ? fit.filter((one) => !suspects.includes(one)) : fit;
    const links = new Links(this.surveyed(group));
    const largest = (by: "shown" | "possible"): Address[] =>
      group.map((one) => links[by](one, group)).reduce((a, b) => (b.length > a.length ? b : a), []);
    const possible = largest("possible");
    // Where every node can be asked, a link that none of them shows is not taken on trust.
    const isAllSeen = this.network.length > 0 && group.every((one) => this.answers(one));
    const team = isAllSeen && !this.isVouchedFor ? largest("shown") : possible;
    const cutOff = group.filter((one) => !possible.includes(one));
    if (cutOff.length > 0) {
      findings.push(
        warning("VALIDATOR_CUT_OFF", {
          problem: `No path of validators would join ${namesOf(cutOff)} to the others`,
          fix: "Put every validator in the static-nodes.json of the others",
        }),
      );
    }
    const unshown = possible.filter((one) => !team.includes(one));
    if (unshown.length > 0) {
      findings.push(
        warning("VALIDATOR_UNKNOWN", {
          problem: `The nodes have too few peers to show that ${namesOf(unshown)} would reach the other validators`,
          fix: `${WOULD_TELL.peers}, or vouch for the links with ${option("assumeOnline", true)}`,
        }),
      );
    }
    const silentInTeam = team.filter((one) => suspects.includes(one)).length;
    return { size: team.length - Math.min(downCount, silentInTeam), findings };
  }

  private nodesOf(validator: Address): Candidate[] {
    return this.answering.filter(({ address }) => address === validator);
  }

  /** What is shown to be wrong with a validator's node, or with its files if it does not answer. */
  private faultOf(validator: Address): Finding | undefined {
    const outcomes = [
      ...this.nodesOf(validator).flatMap((node) => [
        judgeFollowing(node, this.own, this.chain.head),
        this.judgeRules(node),
      ]),
      ...this.silent.filter(({ address }) => address === validator).map((node) => this.judgeRules(node)),
    ];
    const fault = outcomes.find((outcome) => outcome.result === "wrong");
    return fault && warning(fault.code, fault);
  }

  /** The best of the largest group of sitting validators that agree, or failing that, the node that is read from. */
  private chooseReferences(): NodeFacts[] {
    const { own, chain } = this;
    const sitting = chain.validators
      .flatMap((one) => this.nodesOf(one).slice(0, 1))
      .filter((one) => !one.isShared && judgeFollowing(one, own, chain.head).result === "right");
    // Heads move while the nodes are asked, and must not break a tie between two sides.
    const level = [...sitting, own].map((one) => ({ ...one, head: own.head }));
    const chosen = referenceOf(level);
    return chosen ? [chosen, ...level] : [own];
  }

  private judgeRules(node: Candidate): Outcome {
    if (node.isShared) return right("It has the rules of the node that serves it");
    const isSitting = node.address !== undefined && this.chain.validators.includes(node.address);
    const reference = this.references.find(({ address }) => isSitting || address !== node.address);
    if (reference === undefined) {
      return notChecked({
        problem: `There is no other node to compare the forks of ${node.name} with`,
        fix: "Read the chain from a validator's node",
      });
    }
    // Only files show the settings, so there is no asking for them.
    const config = judgeConfig(node, reference);
    return config.result === "wrong" ? config : judgeForks(node, reference);
  }

  /**
   * A node that does not answer may only be out of our reach. Whoever has more peers than there are other answering
   * nodes shows that so many of the silent ones are up.
   */
  private silentAmong(validators: readonly Address[]): {
    suspects: Address[];
    downCount: number;
    isShown: boolean;
  } {
    const isPeer = (one: Address): boolean => this.answering.some(({ peers }) => peers?.includes(one));
    const silent = this.silent.flatMap(({ address }) => address ?? []);
    const suspects = validators.filter((one) => silent.includes(one) && !isPeer(one));
    const { count, peerCounts } = this.linked();
    // Nodes that have only each other as peers show that no other is up, whatever the operator says.
    const isShown =
      count >= SMALLEST_MESH - 1 && peerCounts.length > 0 && peerCounts.every((peers) => peers === count - 1);
    if (isShown) return { suspects, downCount: suspects.length, isShown };
    if (this.isVouchedFor || peerCounts.length === 0) return { suspects, downCount: 0, isShown };
    const upCount = Math.max(0, Math.max(...peerCounts) - (count - 1));
    // A validator that has missed its turn explains one missing peer.
    const knownDown = silent.filter((one) => this.chain.offline.includes(one));
    const downCount = Math.max(0, Math.min(suspects.length, silent.length - knownDown.length - upCount));
    return { suspects, downCount, isShown };
  }

  /** The fewer nodes a link could lead to, the more the peer counts show. */
  private surveyed(validators: readonly Address[]): Surveyed {
    const isInSet = ({ address }: NodeFacts): boolean =>
      address !== undefined && validators.includes(address);
    const nodes = this.answering.filter((node) => !node.isShared && (node.peerCount !== 0 || isInSet(node)));
    const isWholeNetwork = this.network.length > 0;
    const { count, peerCounts } = this.linked();
    // If each has exactly the others as peers, the silent nodes are down, and no link can go through them.
    const isMesh = count >= SMALLEST_MESH && peerCounts.every((peers) => peers === count - 1);
    return isWholeNetwork && isMesh
      ? { nodes, validators: validators.filter((one) => this.answers(one)), isWholeNetwork }
      : { nodes: [...nodes, ...this.silent], validators, isWholeNetwork };
  }

  /** The answering nodes that may be somebody's peer. */
  private linked(): { count: number; peerCounts: number[] } {
    const nodes = this.answering.filter(({ peerCount }) => peerCount !== 0);
    return {
      count: new Set(nodes.map(({ address, name }) => address ?? name)).size,
      peerCounts: nodes.flatMap(({ peerCount }) => peerCount ?? []),
    };
  }
}

/** Adds what each node's genesis file says, unless they all have the one file. */
async function withSettings(facts: NodeFacts[], members: readonly NetworkMember[]): Promise<NodeFacts[]> {
  const files = new Set(members.flatMap(({ genesis }) => genesis ?? []));
  if (files.size < 2) return facts;
  return Promise.all(
    facts.map(async (node) => {
      const { genesis } = members.find(({ address }) => address === node.address) ?? {};
      if (genesis === undefined) return node;
      return { ...node, ...(await factsInGenesis(genesis, await loadAnyGenesis(genesis), node)) };
    }),
  );
}

export function namesOf(addresses: readonly Address[]): string {
  return formatList(addresses.map(named));
}
