import { expect } from "chai";
import { ZeroAddress, ZeroHash } from "ethers";
import { network } from "hardhat";

import { seededRandom } from "../../../base/random";
import {
  ConsortiumModel,
  type Membership,
  plainLimits,
  rebuild,
  validatorsOf,
} from "../../support/consortium-model";
import {
  adminOf,
  type Call,
  Consortium,
  CONSORTIUM_ABI,
  FOUNDERS,
  node,
  ORGANISATIONS,
  OWNER,
  word,
} from "../../support/consortium-validators";

const FIRST_SEED = Number(process.env.QUORATE_FUZZ_SEED ?? 1);
const RUNS = Number(process.env.QUORATE_FUZZ_RUNS ?? 3);
const STEPS = 130;
const NAMES = [...ORGANISATIONS, "Fifth"];
const NODES = [0, 1, 2, 3, 4, 5, 6, 7, 8];
const KINDS = [undefined, "draft", "commit", "rotation"];

async function membershipOf(contract: Consortium, view: string): Promise<Membership> {
  const [organisations, nodes, limits] = await contract.read(view);
  return {
    admins: new Map(Array.from(organisations, ({ name, admin }) => [name, admin.toLowerCase()])),
    nodes: new Map(
      Array.from(nodes, ({ node, organisation, active }) => [node.toLowerCase(), { organisation, active }]),
    ),
    limits: plainLimits(limits),
  };
}

/** Mostly calls that fit the state, since few others would get far. */
function randomCalls(seed: number, model: ConsortiumModel, proofOf: (index: number, name: string) => string) {
  const random = seededRandom(seed);
  const pick = <Item>(items: readonly Item[]): Item => items[Math.floor(random() * items.length)]!;
  const mostly = <Item>(usual: Item, other: Item): Item => (random() < 0.9 ? usual : other);
  return (): [from: string, call: Call] => {
    const { current, change, hash } = model.state;
    const { nodes } = change?.kind === "draft" ? change.next : current;
    const among = (fits: (record?: { active: boolean; organisation: string }) => unknown) =>
      mostly(pick(NODES.filter((index) => fits(nodes.get(node(index))))) ?? 0, pick(NODES));
    const [active, standby] = [true, false].map((wanted) => node(among((one) => one?.active === wanted)));
    const fresh = among((one) => one === undefined);
    const name = pick(NAMES);
    const nameOf = (address: string) =>
      NAMES.find((one) => word(one) === nodes.get(address)?.organisation) ?? name;
    const adminFor = (address: string) =>
      mostly(current.admins.get(word(nameOf(address))) ?? OWNER, pick([OWNER, ...NAMES.map(adminOf)]));
    const owner = mostly(OWNER, adminOf(name));
    const rotated = pick([active!, standby!]);
    const peer = node(among((one) => one?.active && one.organisation === nodes.get(standby!)?.organisation));
    const delay = () => mostly(1 + Math.floor(random() * 4), 0);

    const edits: Call[] = [
      ["addOrganisation", word(name), adminOf(name)],
      ["setAdmin", word(name), mostly(adminOf(pick(NAMES)), ZeroAddress)],
      ["removeOrganisation", word(name)],
      ...[true, false, false].map((isActive): Call => [
        "addNode",
        node(fresh),
        word(name),
        isActive,
        proofOf(fresh, mostly(name, "East")),
      ]),
      ["activateNode", standby],
      ["deactivateNode", active],
      ["retireNode", active],
      ["retireStandby", standby],
      [
        "setLimits",
        { minimumSize: delay(), commitDelay: delay(), rotationDelay: delay(), rotationSpacing: delay() },
      ],
    ];
    const calls: Record<string, [string, Call]> = {
      edit: [owner, pick(edits)],
      commit: [owner, ["commit", mostly(hash, ZeroHash)]],
      discard: [owner, ["discardDraft"]],
      cancel: [owner, ["cancelCommit", mostly(hash, ZeroHash)]],
      rotate: [
        adminFor(rotated),
        ["rotateKey", rotated, node(fresh), proofOf(fresh, mostly(nameOf(rotated), name))],
      ],
      swap: [adminFor(peer), ["swapInStandby", peer, standby]],
      stop: [
        pick([owner, adminFor(change?.node ?? active!)]),
        ["cancelRotation", mostly(change?.node, active) ?? active],
      ],
    };
    const likely = {
      none: "edit edit rotate swap swap",
      draft: "edit edit edit commit commit commit discard rotate",
      commit: "cancel edit commit rotate swap discard",
      rotation: "stop edit rotate rotate swap swap commit cancel",
    }[change?.kind ?? "none"];
    return calls[pick(mostly(likely.split(" "), Object.keys(calls)))]!;
  };
}

describe("ConsortiumValidators, beside a plain model", () => {
  const succeeded = new Set<string>();

  for (let seed = FIRST_SEED; seed < FIRST_SEED + RUNS; seed++) {
    it(`keeps its invariants through random calls, with the seed ${seed}`, async () => {
      const contract = await Consortium.deploy(network.provider);
      const meanings = new Map<string, string>();
      const signed = new Map<string, string>();
      const proofOf = (index: number, name: string) => {
        const meaning = `${node(index)} ${word(name)}`;
        if (!signed.has(meaning)) signed.set(meaning, contract.proof(index, name));
        meanings.set(signed.get(meaning)!, meaning);
        return signed.get(meaning)!;
      };
      const model = new ConsortiumModel(FOUNDERS, meanings);
      const nextCall = randomCalls(seed, model, proofOf);
      const events = contract.creation.logs.map((log) => CONSORTIUM_ABI.parseLog(log)!);
      const story: string[] = [];
      let before = {
        validators: validatorsOf(model.state.current),
        change: model.state.change,
        changedAt: -Infinity,
      };

      for (let step = 0; step < STEPS; step++) {
        const [from, call] = nextCall();
        if (from === ZeroAddress) continue;
        const { ok, blockNumber, logs } = await contract.attempt(from, ...call);
        story.push(`${blockNumber} ${from.slice(0, 6)} ${JSON.stringify(call).slice(0, 110)} ${ok}`);
        const sofar = story.slice(-12).join("\n");
        expect(ok, sofar).to.equal(model.apply(blockNumber, from, call));
        if (ok) succeeded.add(call[0]);
        for (const event of logs.map((log) => CONSORTIUM_ABI.parseLog(log)!)) {
          expect(event.args.by.toLowerCase()).to.equal(from);
          events.push(event);
        }

        const { current, change, hash } = model.state;
        const validators = (await contract.validators()).sort();
        expect(validators, sofar).to.deep.equal(validatorsOf(current));
        expect(new Set(validators).size, sofar)
          .to.equal(validators.length)
          .and.be.at.least(current.limits.minimumSize);
        expect(rebuild(events, blockNumber), sofar).to.deep.equal(current);
        if (validators.join() !== before.validators.join()) {
          expect(blockNumber, "the block that was announced").to.equal(before.change?.fromBlock);
          if (before.change?.kind === "rotation") {
            const replaced = before.validators.filter((one) => !validators.includes(one)).length;
            expect(validators).to.have.length(before.validators.length);
            expect(replaced).to.be.at.most(validators.length - Math.ceil((2 * validators.length) / 3));
            expect(blockNumber - before.changedAt).to.be.at.least(before.change.next.limits.rotationSpacing);
          }
          before.changedAt = blockNumber;
        }
        const isEventful = ok || before.change?.fromBlock === blockNumber;
        before = { ...before, validators, change: structuredClone(change) };
        if (!isEventful) continue;
        const [kind, fromBlock] = await contract.read("pendingChange");
        expect([KINDS[Number(kind)], Number(fromBlock)], sofar).to.deep.equal([
          change?.kind,
          change?.fromBlock ?? 0,
        ]);
        expect(await contract.read("draftHash"), sofar).to.equal(hash);
        expect(await membershipOf(contract, "getMembership"), sofar).to.deep.equal(current);
        expect(await membershipOf(contract, "getNextMembership"), sofar).to.deep.equal(
          change?.next ?? current,
        );
      }
    });
  }

  it("has by then seen each function succeed", () => {
    const writes = CONSORTIUM_ABI.fragments.flatMap((one: any) =>
      one.type === "function" && !one.constant && !/Ownership/.test(one.name) ? one.name : [],
    );
    expect([...succeeded]).to.have.members(writes);
  });
});
