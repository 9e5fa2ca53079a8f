import { expect } from "chai";
import { Interface } from "ethers";
import { network } from "hardhat";

import {
  account,
  accounts,
  Allowlist,
  ALLOWLIST,
  ALLOWLIST_ABI,
  validator,
  validators,
} from "../../support/allowlist";
import { genesisStorage, readStorage } from "../../support/allowlist-storage";
import { call } from "../../support/transactions";

const ORIGINAL_FUNCTIONS = {
  "0xb7ab4db5": "function getValidators() view returns (address[])",
  "0x508adcfc": "function numAllowedAccounts() view returns (uint256)",
  "0x1c5a9d9c": "function activate(address newValidator)",
  "0x51b42b00": "function deactivate()",
  "0xc76f2437": "function voteToAddAccountToAllowList(address account)",
  "0xb4ec9ac1": "function voteToRemoveAccountFromAllowList(address account)",
  "0x9692ea25": "function removeVoteForAccount(address account)",
  "0x5dc43899":
    "function countVotes(address account) returns (uint256 numVotes, uint256 requiredVotes, bool electionSucceeded)",
};
const ORIGINAL_REST = [
  "constructor(address[] initialAccounts, address[] initialValidators)",
  "event AllowedAccount(address indexed account, bool added)",
  "event Validator(address indexed validator, address indexed byAccount, uint256 numValidators, bool activated)",
  "event Vote(address indexed accountVotedFor, address indexed votingAccount, uint256 numVotes, uint256 numVotesNeeded, bool voteToAdd, bool voteRemoved)",
];
const ADDED_VIEWS = [
  "function isAllowed(address account) view returns (bool)",
  "function validatorOf(address account) view returns (address validator)",
  "function accountOf(address validator) view returns (address account)",
  "function tallyOf(address account) view returns (uint256 numVotes, uint256 requiredVotes, bool voteToAdd)",
  "function hasVoted(address accountVotedFor, address votingAccount) view returns (bool)",
];

/** Inclusive ranges. */
const BYZANTIUM_OPCODES = [
  [0x00, 0x0b],
  [0x10, 0x1a],
  [0x20, 0x20],
  [0x30, 0x3e],
  [0x40, 0x45],
  [0x50, 0x5b],
  [0x60, 0xa4],
  [0xf0, 0xf4],
  [0xfa, 0xfa],
  [0xfd, 0xff],
] as const;

/** The opcodes up to the INVALID with which solc ends the code and begins its data. */
function opcodesOf(bytecode: string): number[] {
  const code = Buffer.from(bytecode.slice(2), "hex");
  const opcodes: number[] = [];
  for (let at = 0; at < code.length && code[at] !== 0xfe; at++) {
    const opcode = code[at]!;
    opcodes.push(opcode);
    if (opcode >= 0x60 && opcode <= 0x7f) at += opcode - 0x5f;
  }
  return opcodes;
}

/** Every variable and struct member as `path slot.offset`, then its type unless its members follow. */
function places(types: any, variables: any[], prefix = ""): string[] {
  return variables.flatMap(({ label, slot, offset, type }) => {
    const { members } = types[types[type].value ?? type];
    const place = `${prefix}${label} ${slot}.${offset}`;
    return members
      ? [place, ...places(types, members, `${prefix}${label}.`)]
      : [`${place} ${types[type].label}`];
  });
}

describe("allowlist: interface and layout", () => {
  const { provider } = network;

  it("has the original's ABI, argument names included, and five more views", () => {
    const expected = new Interface([...Object.values(ORIGINAL_FUNCTIONS), ...ORIGINAL_REST, ...ADDED_VIEWS]);
    expect(ALLOWLIST_ABI.format()).to.have.members(expected.format());
    for (const [selector, signature] of Object.entries(ORIGINAL_FUNCTIONS)) {
      expect(ALLOWLIST_ABI.getFunction(selector)?.format("full")).to.equal(signature);
    }
  });

  it("reverts with no data on value, an unknown selector, short calldata or a dirty address", async () => {
    const list = await Allowlist.deploy(provider, accounts(1), validators(1));
    const data = ALLOWLIST_ABI.encodeFunctionData("activate", [validator(1)]);
    const [from] = (await provider.request({ method: "eth_accounts" })) as [string];
    const valid = { from: account(0), to: list.address, data };
    expect(await call(provider, valid)).to.deep.equal({ ok: true, output: "0x" });

    for (const fault of [
      { from, value: "0x1" },
      { data: "0x" },
      { data: "0x12345678" },
      { data: data.slice(0, -2) },
      { data: `${data.slice(0, 10)}01${data.slice(12)}` },
    ]) {
      expect(await call(provider, { ...valid, ...fault }), JSON.stringify(fault)).to.deep.equal({
        ok: false,
        output: "0x",
      });
    }
  });

  it("uses no opcode that came after Byzantium", () => {
    for (const bytecode of [ALLOWLIST.bytecode, ALLOWLIST.deployedBytecode]) {
      const opcodes = opcodesOf(bytecode);
      expect(opcodes.length).to.be.above(500);
      const later = opcodes.filter(
        (opcode) => !BYZANTIUM_OPCODES.some(([low, high]) => opcode >= low && opcode <= high),
      );
      expect(later).to.deep.equal([]);
    }
  });

  it("needs nothing from its constructor but slots 0 to 3", async () => {
    const list = await Allowlist.deploy(provider, accounts(5), validators(3));
    expect(await provider.request({ method: "eth_getCode", params: [list.address, "latest"] })).to.equal(
      ALLOWLIST.deployedBytecode,
    );
    expect(await readStorage(list, [...accounts(5), ...validators(3)], 5)).to.deep.equal(
      genesisStorage(accounts(5), validators(3)),
    );
  });

  it("keeps its storage layout, on which running chains depend", () => {
    const { storage, types } = ALLOWLIST.storageLayout as any;
    expect(places(types, storage)).to.deep.equal([
      "_validators 0.0 address[]",
      "_members 1.0",
      "_members.isMember 0.0 bool",
      "_members.hasValidator 0.1 bool",
      "_members.validatorIndex 0.2 uint8",
      "_validatorAccounts 2.0 mapping(address => address)",
      "numAllowedAccounts 3.0 uint256",
      "_reserved 4.0 uint256",
      "_ballots 5.0",
      "_ballots.ballots 0.0",
      "_ballots.ballots.head 0.0",
      "_ballots.ballots.head.votes 0.0 uint32",
      "_ballots.ballots.head.retirementsSeen 0.4 uint32",
      "_ballots.ballots.head.pageCount 0.8 uint32",
      "_ballots.ballots.head.firstPage 0.12 uint160",
      "_ballots.ballots.laterPages 1.0 mapping(uint256 => uint256)",
      "_ballots.seats 1.0 mapping(address => uint256)",
      "_ballots.lastSeat 2.0 uint256",
      "_ballots.retiredSeats 3.0 uint32[]",
      "_ballots.retiredPages 4.0 mapping(uint256 => uint256)",
    ]);
  });
});
