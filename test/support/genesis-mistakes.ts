import { type Address, ZERO_ADDRESS } from "../../base/address";
import { compiledContract } from "../../base/compiled";
import { toWord } from "../../base/hex";
import { genesisExtraData } from "../../consensus/extra-data-formats";
import type { FindingCode } from "../../genesis/read/catalogue";
import { ALLOWLIST_CONTRACT } from "../../sets/allowlist/layout";
import { dataSlot, mappingSlot } from "../../storage/slots";
import { addressNamed, ALLOWLIST, NOW, VALIDATORS } from "./genesis-files";

/** Changes a sound genesis in place, or returns the content of a file. */
export type Spoil = (genesis: any) => unknown;
type Case = readonly [code: FindingCode, path: string, spoil: Spoil, besuVersion?: string];

export const OTHER = addressNamed("other");
const PRECOMPILE = "0xcccccccc00000000000000000000000000000000";
const CONTRACT = "config.qbft.validatorcontractaddress";
const CODE = `alloc.${ALLOWLIST}.code`;
const STORAGE = `alloc.${ALLOWLIST}.storage`;
const ENTRY = "config.transitions.qbft[0]";
export const [A, B, C] = VALIDATORS as [Address, Address, Address];
const toContract = { validatorselectionmode: "contract", validatorcontractaddress: ALLOWLIST };
const toHeader = { validatorselectionmode: "blockheader", validators: VALIDATORS };

const top =
  (members: object): Spoil =>
  (g) =>
    Object.assign(g, members);
export const config =
  (members: object): Spoil =>
  (g) =>
    Object.assign(g.config, members);
const qbft =
  (members: object): Spoil =>
  (g) =>
    Object.assign(g.config.qbft, members);
export const account =
  (address: string, members: object): Spoil =>
  (g) =>
    (g.alloc[address] = { ...g.alloc[address], ...members });
const slot =
  (key: bigint, value: bigint | number): Spoil =>
  (g) =>
    (g.alloc[ALLOWLIST].storage[toWord(key)] = toWord(value));
const transitions = (...entries: object[]) => config({ transitions: { qbft: entries } });
export const all =
  (...spoils: Spoil[]): Spoil =>
  (g) =>
    spoils.forEach((spoil) => spoil(g));
const header = (validators = VALIDATORS) =>
  all(
    qbft({ validatorcontractaddress: undefined }),
    top({ extraData: genesisExtraData("qbft", validators) }),
  );
/** What `recover` writes for a chain that halted after block 1204, at this time. */
export const recovered = (time: number) =>
  all(
    config({ shanghaiTime: 0 }),
    transitions({ block: 1205, validators: VALIDATORS }, { block: time, ...toHeader }),
  );
const fixedFees = all(
  header(),
  config({ zeroBaseFee: undefined, fixedBaseFee: true }),
  account(OTHER, { balance: "1" }),
);
const ibft2 = (section: object) =>
  all(config({ qbft: undefined, ibft2: section }), top({ extraData: genesisExtraData("ibft2", VALIDATORS) }));
const recordOf = (validator: Address) => mappingSlot(1n, BigInt(addressNamed(validator)));

/** Code that copies a fixed `address[]` from its own tail, as a constructor does its contract. */
export function answering(...validators: Address[]): Spoil {
  const answer = [32, validators.length, ...validators.map(BigInt)]
    .map((word) => toWord(word).slice(2))
    .join("");
  return account(ALLOWLIST, { code: `0x600d380380600d6000396000f3${answer}` });
}

export const CASES: readonly Case[] = [
  ["JSON_INVALID", "", (g) => Buffer.from(JSON.stringify(g).slice(0, 99))],
  ["JSON_INVALID", "", (g) => Buffer.from(`// ours\n${JSON.stringify(g)}`)],
  ["FILE_ENCODING", "", (g) => Buffer.from(`\ufeff${JSON.stringify(g)}`, "utf16le")],
  ["KEY_MISSING", "gasLimit", top({ gasLimit: null })],
  ["KEY_MISSING", "difficulty", top({ difficulty: undefined })],
  ["VALUE_INVALID", "", () => Buffer.from("[]")],
  ["VALUE_INVALID", "config.qbft.blockperiodseconds", qbft({ blockperiodseconds: 0.5 })],
  ["VALUE_INVALID", "config.qbft.epochlength", qbft({ epochlength: 0 })],
  ["VALUE_INVALID", "config.qbft.miningbeneficiary", qbft({ miningbeneficiary: "0x12" })],
  ["VALUE_INVALID", CONTRACT, qbft({ validatorcontractaddress: `${ALLOWLIST}00` })],
  ["VALUE_INVALID", CODE, account(ALLOWLIST, { code: "0x600" })],
  ["VALUE_INVALID", `alloc.${OTHER}.balance`, account(OTHER, { balance: "1e18" })],
  ["VALUE_INVALID", `alloc.${OTHER}.storage.0x1`, account(OTHER, { storage: { "0x1": "1".repeat(65) } })],
  ["VALUE_MISREAD", "timestamp", top({ timestamp: "017" })],
  ["VALUE_MISREAD", `alloc.${OTHER}.nonce`, account(OTHER, { nonce: 10 })],
  ["KEY_UNKNOWN", "config.qbft.xemptyblockperiodseconds", qbft({ xemptyblockperiodseconds: 60 })],
  ["KEY_UNKNOWN", "config.qbft.emptyblockperiodseconds", qbft({ emptyblockperiodseconds: 60 }), "26.2.0"],
  ["KEY_UNKNOWN", "Alloc", top({ Alloc: {} })],
  [
    "KEY_UNKNOWN",
    "config.ibft2.validatorcontractaddress",
    all(
      config({ qbft: undefined, ibft2: { validatorcontractaddress: ALLOWLIST } }),
      top({ extraData: genesisExtraData("ibft2", VALIDATORS) }),
    ),
  ],
  ["KEY_GOQUORUM", "config.qbft.policy", qbft({ policy: 0 })],
  ["KEY_REPEATED", "config.chainID", config({ chainID: 7 })],
  ["KEY_REPEATED", "nonce", (g) => Buffer.from(JSON.stringify(g).replace("{", '{"nonce":"0x1",'))],
  ["ENGINE_MISSING", "config", config({ qbft: undefined })],
  ["ENGINE_UNSUPPORTED", "config.clique", config({ qbft: undefined, clique: {} })],
  ["ENGINE_UNSUPPORTED", "config.ibft", config({ qbft: undefined, ibft: {} })],
  ["ENGINE_CONFLICT", "config.qbft.startblock", all(header(), config({ ibft2: {} }))],
  ["ENGINE_OVERRIDDEN", "config.ethash", config({ ethash: {} })],
  ["ENGINE_OVERRIDDEN", "config.mergeNetsplitBlock", config({ mergeNetsplitBlock: 0 })],
  ["ENGINE_OVERRIDDEN", "config.terminalTotalDifficulty", config({ terminalTotalDifficulty: 0 })],
  ["ENGINE_NOT_BFT", "config.ethash", config({ qbft: undefined, ethash: {} }), "26.6.1"],
  ["ENGINE_UNSUPPORTED", "config.ethash", config({ qbft: undefined, ethash: {} })],
  ["FIXED_FEES_HALT", "config.fixedBaseFee", all(fixedFees, config({ pragueTime: 0 }))],
  ["FIXED_FEES_HALT", "config.fixedBaseFee", all(fixedFees, config({ osakaTime: NOW + 86_400 }))],
  ["BESU_NEWER", "config", all(), "27.1.0"],
  ["BESU_DEFECT", "config", all(), "26.7.0"],
  ["KEY_UNKNOWN", "config.qbft.xemptyblockperiodseconds", qbft({ xemptyblockperiodseconds: 60 }), "26.8.0"],
  ["KEY_UNKNOWN", `${ENTRY}.pertxgaslimit`, transitions({ block: 5, pertxgaslimit: 0 }), "26.7.1"],
  ["VALUE_INVALID", "config.qbft.pertxgaslimit", qbft({ pertxgaslimit: 100_000_001 })],
  ["GAS_LIMIT_LOW", `${ENTRY}.pertxgaslimit`, transitions({ block: 5, pertxgaslimit: "0x100000" })],
  ["PRIVATE_KEY_PUBLISHED", `alloc.${OTHER}.mnemonic`, account(OTHER, { mnemonic: "some words" })],
  [
    "SYSTEM_CONTRACT_MISSING",
    "config.withdrawalRequestContractAddress",
    config({ pragueTime: 0, depositContractAddress: A }),
  ],
  [
    "REQUEST_TIMEOUT_INVALID",
    "config.ibft2.requesttimeoutseconds",
    ibft2({ blockperiodseconds: 8, requesttimeoutseconds: 2 }),
  ],
  [
    "REQUEST_TIMEOUT_INVALID",
    "config.ibft2.requesttimeoutseconds",
    ibft2({ blockperiodseconds: 5, requesttimeoutseconds: 5 }),
  ],
  ["REQUEST_TIMEOUT_INVALID", "config.ibft2.requesttimeoutseconds", ibft2({ blockperiodseconds: 2 })],
  [
    "REQUEST_TIMEOUT_INVALID",
    "config.transitions.ibft2[0].blockperiodseconds",
    all(
      ibft2({ requesttimeoutseconds: 4 }),
      config({ transitions: { ibft2: [{ block: 9, blockperiodseconds: 4 }] } }),
    ),
  ],
  ["FORK_ORDER", "config.shanghaiTime", config({ londonBlock: 100, shanghaiTime: 0 })],
  ["FORK_REPEATED", "config.constantinopleFixBlock", config({ constantinopleFixBlock: 0 })],
  [
    "FORK_TOO_OLD",
    "config",
    all(top({ config: { chainId: 7, qbft: {} }, baseFeePerGas: undefined, alloc: {} }), header()),
  ],
  ["LONDON_MISSING", "config.shanghaiTime", config({ londonBlock: undefined, shanghaiTime: 0 })],
  ["LONDON_MISSING", "baseFeePerGas", config({ londonBlock: undefined, zeroBaseFee: false })],
  [
    "LONDON_MISSING",
    "config.zeroBaseFee",
    all(config({ londonBlock: undefined }), top({ baseFeePerGas: undefined })),
  ],
  [
    "SYSTEM_CONTRACT_MISSING",
    "config.depositContractAddress",
    config({ pragueTime: 0, withdrawalRequestContractAddress: A, consolidationRequestContractAddress: B }),
    "25.12.0",
  ],
  ["BESU_OLD", "config", config({ shanghaiTime: 0 }), "24.3.0"],
  ["CHAIN_ID_MISSING", "config.chainId", config({ chainId: undefined })],
  ["CHAIN_ID_PUBLIC", "config.chainId", config({ chainId: 11155111 })],
  ["CONTRACT_SIZE_LIMIT_LOW", "config.contractSizeLimit", config({ contractSizeLimit: 128 })],
  ["EXTRA_DATA_INVALID", "extraData", top({ extraData: undefined })],
  [
    "EXTRA_DATA_INVALID",
    "extraData",
    all(header(), top({ extraData: genesisExtraData("ibft2", VALIDATORS) })),
  ],
  ["TIMESTAMP_IN_FUTURE", "timestamp", top({ timestamp: NOW * 1000 })],
  ["TIMESTAMP_AHEAD", "timestamp", top({ timestamp: NOW + 86_400 })],
  ["GAS_LIMIT_INVALID", "gasLimit", all(header(), top({ gasLimit: 4999 }))],
  ["GAS_LIMIT_BELOW_TRANSFER", "gasLimit", all(header(), top({ gasLimit: 20_999 }))],
  ["GAS_LIMIT_LOW", "gasLimit", top({ gasLimit: 100_000 })],
  ["REQUEST_TIMEOUT_INVALID", "config.qbft.requesttimeoutseconds", qbft({ requesttimeoutseconds: 0 })],
  ["HEADER_NOT_BFT", "mixHash", top({ mixHash: undefined })],
  ["HEADER_NOT_BFT", "difficulty", top({ difficulty: "0x2" })],
  [
    "SLOT_REPEATED",
    `alloc.${OTHER}.storage.0x01`,
    account(OTHER, { storage: { "0x1": "0x1", "0x01": "0x2" } }),
  ],
  ["ACCOUNT_REPEATED", `alloc.${OTHER.slice(2)}`, all(account(OTHER, {}), account(OTHER.slice(2), {}))],
  ["ADDRESS_SHORT", "alloc.0xabc", account("0xabc", {})],
  ["PRIVATE_KEY_PUBLISHED", `alloc.${OTHER}.privateKey`, account(OTHER, { privateKey: "ab".repeat(32) })],
  [
    "KEY_PUBLIC",
    "alloc.fe3b557e8fb62b89f4916b721be55ceb828dbd73",
    account("fe3b557e8fb62b89f4916b721be55ceb828dbd73", { balance: "1" }),
  ],
  [
    "CODE_IS_CREATION_CODE",
    `alloc.${OTHER}.code`,
    account(OTHER, { code: compiledContract(ALLOWLIST_CONTRACT).bytecode }),
  ],
  ["CODE_NEEDS_LATER_FORK", `alloc.${OTHER}.code`, account(OTHER, { code: "0x600456005b5f" })],
  ["PRECOMPILE_MARKER", `alloc.${PRECOMPILE}.code`, account(PRECOMPILE, { code: "0xef" })],
  ["VALIDATORS_NONE", "extraData", header([])],
  ["VALIDATORS_NONE", CONTRACT, account(ALLOWLIST, { storage: {} })],
  ["VALIDATORS_NONE", `${ENTRY}.validators`, all(header(), transitions({ block: 9, validators: [] }))],
  ["VALIDATORS_FEW", "extraData", header([A, B, C])],
  ["VALIDATOR_REPEATED", CONTRACT, answering(...VALIDATORS, A)],
  ["VALIDATOR_ZERO", "extraData", header([...VALIDATORS, ZERO_ADDRESS])],
  ["VALIDATOR_KEY_PUBLIC", "extraData", header([A, B, C, "0x7e5f4552091a69125d5dfcb7b8c2659029395bdf"])],
  ["VALIDATORS_IGNORED", "extraData", top({ extraData: genesisExtraData("qbft", VALIDATORS) })],
  ["VALIDATORS_IGNORED", `${ENTRY}.validators`, transitions({ block: 9, validators: VALIDATORS })],
  ["CONTRACT_NO_CODE", CONTRACT, qbft({ validatorcontractaddress: OTHER })],
  [
    "CONTRACT_NO_CODE",
    `${ENTRY}.validatorcontractaddress`,
    transitions({ block: 1, ...toContract, validatorcontractaddress: OTHER }),
  ],
  [
    "CONTRACT_CREATION_CODE",
    CODE,
    account(ALLOWLIST, { code: compiledContract(ALLOWLIST_CONTRACT).bytecode }),
  ],
  ["CONTRACT_NEEDS_LATER_FORK", CODE, account(ALLOWLIST, { code: "0x5f5ff3" })],
  [
    "CONTRACT_NEEDS_LATER_FORK",
    CODE,
    all(header(), account(ALLOWLIST, { code: "0x5f5ff3" }), transitions({ block: 9, ...toContract })),
  ],
  [
    "CONTRACT_IS_PRECOMPILE",
    `alloc.${PRECOMPILE}.code`,
    all(account(PRECOMPILE, { code: "0xef" }), qbft({ validatorcontractaddress: PRECOMPILE })),
  ],
  ["CONTRACT_CALL_FAILS", CONTRACT, account(ALLOWLIST, { code: "0x60006000fd" })],
  ["CONTRACT_CALL_FAILS", CONTRACT, account(ALLOWLIST, { code: "0x00" })],
  [
    "CONTRACT_NOT_RUN",
    CONTRACT,
    all(config({ cancunTime: 0 }), account(ALLOWLIST, { code: "0x5f5f60c05f600a5afa" })),
  ],
  [
    "CONTRACT_NOT_IN_GENESIS",
    `${ENTRY}.validatorcontractaddress`,
    transitions({ block: 9, ...toContract, validatorcontractaddress: OTHER }),
  ],
  ["ALLOWLIST_INCONSISTENT", STORAGE, slot(3n, 5)],
  ["ALLOWLIST_INCONSISTENT", STORAGE, slot(3n, 3)],
  ["ALLOWLIST_INCONSISTENT", STORAGE, slot(recordOf(A), 0x030101)],
  ["ALLOWLIST_INCONSISTENT", STORAGE, slot(recordOf(B), 0x01)],
  ["ALLOWLIST_INCONSISTENT", STORAGE, slot(recordOf(OTHER), 0x01)],
  ["ALLOWLIST_INCONSISTENT", STORAGE, slot(mappingSlot(2n, BigInt(A)), 0)],
  ["ALLOWLIST_INCONSISTENT", STORAGE, slot(dataSlot(0n) + 4n, BigInt(OTHER))],
  ["ALLOWLIST_INCONSISTENT", STORAGE, all(slot(3n, 5), slot(recordOf(OTHER), 0x020101))],
  ["TRANSITIONS_ARRAY", "config.transitions", config({ transitions: [] })],
  ["TRANSITION_BLOCK_INVALID", `${ENTRY}.block`, transitions({ blockreward: "1" })],
  ["TRANSITION_BLOCK_INVALID", `${ENTRY}.block`, transitions({ block: 0 })],
  ["TRANSITION_BLOCK_INVALID", "config.transitions.qbft[1].block", transitions({ block: 5 }, { block: 5 })],
  [
    "TRANSITION_INCOMPLETE",
    `${ENTRY}.validatorcontractaddress`,
    transitions({ block: 5, validatorselectionmode: "contract" }),
  ],
  [
    "TRANSITION_INCOMPLETE",
    `${ENTRY}.validators`,
    transitions({ block: 5, validatorselectionmode: "blockheader", validators: [] }),
  ],
  ["TRANSITION_IGNORED", "config.transitions.ibft2", config({ transitions: { ibft2: [{ block: 0 }] } })],
  [
    "TRANSITION_IGNORED",
    `${ENTRY}.validatorselectionmode`,
    transitions({ block: 5, validatorselectionmode: "header" }),
  ],
  [
    "TRANSITION_IGNORED",
    `${ENTRY}.validatorcontractaddress`,
    transitions({ block: 5, validatorcontractaddress: OTHER }),
  ],
  ["TRANSITION_IGNORED", `${ENTRY}.epochlength`, transitions({ block: 5, epochlength: 9 })],
  [
    "TRANSITION_SWITCH_BY_TIME",
    `${ENTRY}.block`,
    all(header(), config({ shanghaiTime: 0 }), transitions({ block: 1000, ...toContract })),
  ],
  [
    "TRANSITION_SWITCH_BY_TIME",
    `${ENTRY}.block`,
    all(
      header(),
      top({ timestamp: NOW }),
      config({ shanghaiTime: NOW }),
      transitions({ block: 1000, ...toContract }),
    ),
  ],
  [
    "TRANSITION_CLEAN_SWITCH",
    `${ENTRY}.block`,
    all(
      config({ shanghaiTime: NOW - 600 }),
      transitions(
        { block: 9, ...toHeader },
        { block: NOW - 601, ...toContract },
        { block: NOW, ...toHeader },
      ),
    ),
  ],
  ["SYNC_NEEDS_OLD_GENESIS", "config.transitions.qbft[1].block", recovered(NOW - 60)],
  [
    "TRANSITION_SWITCH_BY_TIME",
    `${ENTRY}.block`,
    all(config({ shanghaiTime: 0 }), transitions({ block: NOW - 60, ...toHeader })),
  ],
  [
    "TRANSITION_READ_AS_TIME",
    `${ENTRY}.block`,
    all(config({ shanghaiTime: 0 }), transitions({ block: 1000, blockreward: "1" })),
  ],
  [
    "TRANSITION_OVERTAKEN",
    `${ENTRY}.block`,
    all(config({ shanghaiTime: NOW + 100 }), transitions({ block: 1000, blockreward: "1" })),
  ],
  [
    "TRANSITION_TIMER_UNCHANGED",
    `${ENTRY}.block`,
    all(config({ shanghaiTime: 0 }), transitions({ block: NOW, blockperiodseconds: 9 })),
    "26.2",
  ],
];

export const HARMLESS: readonly (readonly [title: string, spoil: Spoil, besuVersion?: string])[] = [
  [
    "keys in any case",
    (g) => Buffer.from(JSON.stringify(g).replace(/"(?!alloc)[a-z]\w+":/g, (key) => key.toUpperCase())),
  ],
  ["a slot in capitals", account(OTHER, { storage: { "0XAB": "0x1" } })],
  [
    "unsorted validators and vanity",
    all(header(), top({ extraData: genesisExtraData("qbft", VALIDATORS.toReversed(), toWord(7)) })),
  ],
  [
    "unsorted transitions",
    transitions({ block: 9, blockreward: "1" }, { block: 3, blockperiodseconds: "4" }),
  ],
  ["skipped forks and eip155Block", config({ homesteadBlock: undefined, berlinBlock: null, eip155Block: 0 })],
  [
    "short storage words, a decimal gas limit and a comment",
    all(account(OTHER, { comment: "x", storage: { 10: 10, a: "0xb" } }), top({ gasLimit: "30000000" })),
  ],
  ["fixed fees up to Cancun", all(fixedFees, config({ cancunTime: 0 }))],
  ["an IBFT 2.0 timeout just above the period", ibft2({ blockperiodseconds: 5, requesttimeoutseconds: 6 })],
  ["the empty-block period", qbft({ emptyblockperiodseconds: 600 })],
  [
    "the empty-block period under both names",
    qbft({ emptyblockperiodseconds: 9, xemptyblockperiodseconds: 9 }),
  ],
  [
    "the old name of the empty-block period where it is the only one",
    qbft({ xemptyblockperiodseconds: 9 }),
    "26.2.0",
  ],
  ["pertxgaslimit lifting Osaka's cap", all(config({ osakaTime: 0 }), qbft({ pertxgaslimit: 0 }))],
  ["a timeout below the period", qbft({ blockperiodseconds: 10, requesttimeoutseconds: 1 })],
  [
    "late opcodes as push data and after the code",
    account(OTHER, { code: "0x615f5e50600856005b00fe5b5f5c" }),
  ],
  ["a reward by time", all(config({ shanghaiTime: 0 }), transitions({ block: NOW + 5, blockreward: "1" }))],
  [
    "a list by number after a time fork",
    all(header(), config({ shanghaiTime: 0 }), transitions({ block: 9, validators: VALIDATORS })),
  ],
  [
    "a migration",
    all(
      config({ ibft2: {} }),
      qbft({ startblock: 9 }),
      top({ extraData: genesisExtraData("ibft2", VALIDATORS) }),
    ),
  ],
  ["geth's spelling before 26.1.0", config({ mergeNetsplitBlock: 0 }), "25.12.0"],
  [
    "no Byzantium before 25.8.0",
    all(top({ config: { chainId: 7, qbft: {} }, baseFeePerGas: undefined, alloc: {} }), header()),
    "25.7.0",
  ],
  [
    "the original allowlist's leftovers",
    all(
      slot(mappingSlot(2n, BigInt(OTHER)), BigInt(addressNamed(A))),
      slot(mappingSlot(1n, 0n), 0x020000),
      slot(recordOf(OTHER), 0x010001),
      slot(3n, 5),
    ),
  ],
];
