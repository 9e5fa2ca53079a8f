/** Judges a genesis that GoQuorum can decode: whether it makes blocks, and whether it does what the file says. */
import type { Address } from "../../base/address";
import { ENGINE_NAMES, ExtraDataError } from "../../consensus/extra-data";
import { detectExtraData, tryDecodeExtraData } from "../../consensus/extra-data-formats";
import { goQuorumSettingsAt, goQuorumValidatorOverride } from "../../consensus/goquorum";
import { BFT_MIX_HASH } from "../../consensus/header";
import { checkpointAfterChange } from "../../consensus/restart";
import { checkChainId, checkTimestamp } from "../check/chain";
import type { ContractChecker } from "../check/contracts";
import type { Subject } from "../check/subject";
import { validatorSetFaults } from "../check/validators";
import type { Section } from "../read/section";
import type { GoQuorumReading } from "./read";
import { namesContract, numberAt, sectionAt, sectionsAt } from "./refusals";
import { engineSection } from "./stages";

export type GoQuorumSubject = Subject & Pick<GoQuorumReading, "goQuorum">;

const IBFT1_NONCES = ["0x0000000000000000", "0xffffffffffffffff"];
const QBFT_ONLY_KEYS = ["emptyblockperiodseconds", "maxRequestTimeoutSeconds", "blockReward"];

/** Resolves to the validators of block 1, ascending, if they can be told. */
export async function checkGoQuorum(
  subject: GoQuorumSubject,
  contracts: ContractChecker,
): Promise<Address[] | undefined> {
  if (!subject.faults.some(({ code }) => code === "CHAIN_ID_PUBLIC")) checkChainId(subject);
  checkTimestamp(subject);
  const section = checkEngine(subject);
  if (section === undefined) return undefined;
  checkHeader(subject);
  checkSettings(subject, section);
  const first = await checkFirstSet(subject, section, contracts);
  for (const entry of sectionsAt(subject.config, "transitions")) {
    checkSettings(subject, entry);
    await checkTransition(subject, entry, contracts);
  }
  return first?.toSorted();
}

/** The section that starts the chain, if that is a BFT chain. */
function checkEngine({ config, faults }: GoQuorumSubject): Section | undefined {
  const name = engineSection(config);
  if (name === undefined) {
    faults.push({
      code: "ENGINE_NOT_BFT",
      path: config.has("clique") ? config.pathOf("clique") : config.path,
      problem: config.has("clique") ? "This is a Clique chain" : "No engine is named, as for Raft",
      fix: "Only the rules that hold for every engine were checked",
    });
    return undefined;
  }
  if (config.has("clique")) {
    const problem = "Clique wins over a BFT engine";
    config.report("clique", { code: "ENGINE_OVERRIDDEN", problem, fix: "Remove one of the sections" });
    return undefined;
  }
  for (const loser of ["ibft", "qbft"].filter((key) => key !== name && config.has(key))) {
    config.report(loser, {
      code: "ENGINE_CONFLICT",
      problem: `"${name}" wins over this section in all but rewards`,
      fix: 'Keep one section, and change the engine by a transition with "algorithm": "qbft"',
    });
  }
  return name === "transitions" ? sectionsAt(config, name)[0] : sectionAt(config, name);
}

/** GoQuorum judges block 0 like any other header before it takes the first set from it. */
function checkHeader({ root, genesis: { header }, goQuorum }: GoQuorumSubject): void {
  const report = (key: string, problem: string, value: string): void =>
    root.report(key, { code: "HEADER_NOT_BFT", problem, fix: `Write "${value}"` });
  if (header.mixHash !== BFT_MIX_HASH)
    report("mixHash", "This is not the hash that marks a BFT header", BFT_MIX_HASH);
  if (header.difficulty !== 1n && root.has("difficulty"))
    report("difficulty", "BFT headers have a difficulty of 1", "0x1");
  if (goQuorumSettingsAt(goQuorum, 0).algorithm === "ibft1" && !IBFT1_NONCES.includes(header.nonce))
    report("nonce", "In IBFT 1 the nonce is a vote, of all zeros or all ones", "0x0");
}

/** For the engine's section or a transition. */
function checkSettings({ goQuorum, config }: GoQuorumSubject, section: Section): void {
  const isTransition = section.has("block");
  const block = numberAt(section, "block") ?? 0;
  const settings = goQuorumSettingsAt(goQuorum, block);
  const misread = (key: string, problem: string, fix: string): void =>
    section.report(key, { code: "VALUE_MISREAD", problem, fix });

  if ((numberAt(section, "policy") ?? 0) > 1 && !isTransition)
    misread("policy", "Any policy but 1 is round robin", "Write 0 for round robin, or 1 for sticky");
  if (section.path.at(-1) === "qbft") {
    const [mode, payee] = [section.raw("validatorselectionmode"), section.raw("beneficiaryMode")];
    if (typeof mode === "string" && mode !== "contract" && mode !== "blockheader")
      misread("validatorselectionmode", 'Only "contract" selects a contract', 'Write that, or "blockheader"');
    if (settings.blockRewardWei > 0n && payee && Number(settings.miningBeneficiary) === 0) {
      const fix = 'Write "validator", or "fixed" with a miningBeneficiary';
      misread("beneficiaryMode", "This pays the reward to the zero address", fix);
    }
  }
  if (block > 0 && numberAt(section, "epochlength")) {
    section.report("epochlength", {
      code: "TRANSITION_IGNORED",
      kind: { severity: "warning", besu: "GoQuorum's nodes may come to count votes differently" },
      problem: "A running node keeps its epoch length, and only one that restarts later takes this",
      fix: "Remove it, unless the chain has passed it",
    });
  }
  if (settings.algorithm === "qbft") return;

  const staysIbft1 = goQuorum.stages.every((stage) => stage.settings.algorithm === "ibft1");
  const known = isTransition ? QBFT_ONLY_KEYS : config.has("istanbul") ? [] : QBFT_ONLY_KEYS.slice(0, 1);
  for (const key of known.filter((name) => staysIbft1 && Number(section.raw(name) ?? 0) > 0)) {
    const code = isTransition ? "TRANSITION_IGNORED" : "KEY_UNKNOWN";
    section.report(key, { code, problem: "Only QBFT has this setting", fix: "Remove it, or move to QBFT" });
  }
  const { blockPeriodSeconds, requestTimeoutSeconds } = settings;
  const timer = ["requesttimeoutseconds", "blockperiodseconds"].find((key) => numberAt(section, key));
  // Under an istanbul section, flags set what the file does not.
  if (timer && requestTimeoutSeconds <= blockPeriodSeconds && !config.has("istanbul")) {
    section.report(timer, {
      code: "REQUEST_TIMEOUT_INVALID",
      problem: `IBFT 1's round of ${requestTimeoutSeconds} seconds starts with the parent block, and ends within the block period`,
      fix: `Give requesttimeoutseconds ${2 * blockPeriodSeconds}, twice the block period`,
    });
  }
}

async function checkFirstSet(
  subject: GoQuorumSubject,
  section: Section,
  contracts: ContractChecker,
): Promise<readonly Address[] | undefined> {
  const { root, faults, genesis, goQuorum } = subject;
  const listed = checkExtraData(subject);
  const address = goQuorumSettingsAt(goQuorum, 0).validatorContract;
  if (address !== undefined) {
    if (section.has("validators") && section.list("validators")?.length)
      reportOverruledList(section, "validators");
    const path = section.pathOf("validatorcontractaddress");
    return contracts.checkUse({ address, path, parent: genesis.header });
  }

  const override = goQuorumValidatorOverride(goQuorum, 1);
  if (!checkContractMode(subject)) return [];
  if (override && listed?.length && listed.toSorted().join() !== override.toSorted().join()) {
    root.report("extraData", {
      code: "VALIDATORS_IGNORED",
      problem: "A list under config takes the place of this one",
      fix: "Before the chain starts, keep one of the two",
    });
  }
  const first = override ?? listed;
  const path = override ? section.pathOf("validators") : root.pathOf("extraData");
  // GoQuorum keeps the repeats of any list, as Besu does those of a contract.
  if (first) faults.push(...validatorSetFaults(first, "list", path));
  return first;
}

/** False if the contract is the only source of validators, and is not selected. */
export function checkContractMode({ config, genesis, goQuorum }: GoQuorumSubject): boolean {
  const section = engineSection(config) === "qbft" ? sectionAt(config, "qbft") : undefined;
  const [{ settings, validators }] = goQuorum.stages;
  if (!section || !namesContract(section) || settings.validatorContract || validators) return true;
  const decoded = tryDecodeExtraData("qbft", genesis.header.extraData);
  if (decoded instanceof ExtraDataError || decoded.validators.length > 0) return true;
  section.report("validatorselectionmode", {
    code: "VALIDATORS_NONE",
    problem: "Only in contract mode is the contract asked, and extraData lists no validator",
    fix: 'Write "validatorselectionmode": "contract"',
    repair: section.raw("validatorselectionmode") === "blockheader" ? undefined : { value: "contract" },
  });
  return false;
}

function checkExtraData({
  root,
  genesis,
  goQuorum,
  faults,
}: GoQuorumSubject): readonly Address[] | undefined {
  if (faults.some(({ path, repair }) => path.length === 1 && /^extraData$/i.test(`${path[0]}`) && !repair))
    return undefined;
  const { extraData } = genesis.header;
  const format = goQuorumSettingsAt(goQuorum, 0).algorithm;
  const decoded = tryDecodeExtraData(format, extraData);
  if (!(decoded instanceof ExtraDataError)) return decoded.validators;
  const other = detectExtraData(extraData);
  root.report("extraData", {
    code: "EXTRA_DATA_INVALID",
    problem:
      other instanceof ExtraDataError
        ? `This is not ${ENGINE_NAMES[format]} extraData: ${decoded.reason}`
        : `This is in the layout of ${ENGINE_NAMES[other.format]}, not of ${ENGINE_NAMES[format]}`,
    fix: `Make it with "quorate extra-data encode --type ${format}"`,
  });
  return undefined;
}

function reportOverruledList(section: Section, key: string): void {
  section.report(key, {
    code: "VALIDATORS_IGNORED",
    problem: "A contract names the validators at this point",
    fix: 'Write "validatorselectionmode": "blockheader", or remove the list',
  });
}

async function checkTransition(
  { goQuorum, genesis, faults }: GoQuorumSubject,
  entry: Section,
  contracts: ContractChecker,
): Promise<void> {
  const block = numberAt(entry, "block") ?? 0;
  if (block === 0) return;
  const address = goQuorumSettingsAt(goQuorum, block).validatorContract;
  const isNewContract =
    address !== undefined && address !== goQuorumSettingsAt(goQuorum, block - 1).validatorContract;
  const list = entry.raw("validators");
  const hasList = Array.isArray(list) && list.length > 0;
  const override = hasList ? goQuorumValidatorOverride(goQuorum, block + 1) : undefined;
  const selectsContract = entry.raw("validatorselectionmode") === "contract";

  if (selectsContract && address === undefined) {
    entry.report("validatorselectionmode", {
      code: "TRANSITION_IGNORED",
      problem: "Contract mode is selected, but no contract has been named",
      fix: "Add validatorcontractaddress",
    });
  } else if (selectsContract && isNewContract) {
    const path = entry.pathOf("validatorcontractaddress");
    await contracts.checkUse({ address, path, parent: { ...genesis.header, number: block } });
  }
  if (override) faults.push(...validatorSetFaults(override, "list", entry.pathOf("validators")));
  else if (hasList && address !== undefined) reportOverruledList(entry, "validators");
  else if (hasList) {
    entry.report("validators", {
      code: "TRANSITION_IGNORED",
      problem: "IBFT 1 takes a list of validators from the first transition only",
      fix: "Change the set by votes, or move to QBFT first",
    });
  }

  const stored = checkpointAfterChange(block + 1);
  if (stored === block + 1 || (override === undefined && !(selectsContract && isNewContract))) return;
  entry.report("block", {
    code: "RESTART_UNSAFE",
    problem: `The validators that this sets from block ${block + 1} are not stored until block ${stored}`,
    fix: "Restart no node between the two blocks. A transition at one below a multiple of 1024 leaves no such gap",
  });
}
