/** Walks headers in order, keeps track of who should have sealed each, and holds each to the rules. */
import type { Address } from "../../base/address";
import { option } from "../../base/terms";
import { isLastOfContract } from "../../consensus/contract-exit";
import type { Curve } from "../../consensus/curves";
import { ENGINE_NAMES, ExtraDataError } from "../../consensus/extra-data";
import type { StatedHeader } from "../../consensus/header-json";
import { type BrokenRule, checkHeader, type HeaderTerms } from "../../consensus/header-rules";
import { byzantineTolerance } from "../../consensus/quorum";
import { buildRulesOf } from "../../consensus/rules/rulebook";
import { type BftHeader, recoverOnEitherCurve, tryBftHeader } from "../../consensus/seals";
import { recoverEach } from "../../consensus/validator-set";
import { tallyOf } from "../../consensus/voting";
import { ContractSets, type FoundSet, type SetSources } from "../contract-sets";
import { countAfter, countFrom, countIfCarried, type VoteCount } from "../vote-count";
import type { Caveat } from "./caveats";
import { Report, type VerifiedBlock } from "./report";

export interface VerifierOptions extends SetSources {
  /** Whose rules hold if there is no genesis. */
  readonly client: HeaderTerms["client"];
  /** Headers before this one only lead up to the range: they are followed, and not reported. */
  readonly from: number;
  readonly to: number;
  /** Whether the headers are meant to be one unbroken run, and not samples. */
  readonly isRun: boolean;
  readonly nowSeconds: number;
  /** Whether the node is quorate's own, which has a clock of its own and may lack the validators' keys. */
  readonly isSimulated?: boolean;
  readonly onBlock: ((block: VerifiedBlock) => void) | undefined;
}

/** A header with all that can be settled without the tally. */
interface Linked {
  readonly header: BftHeader;
  readonly parent: BftHeader | undefined;
  readonly rules: HeaderTerms;
  readonly contractSet: FoundSet | undefined;
  readonly broken: readonly BrokenRule[];
}

interface Undecodable {
  readonly number: number;
  readonly broken: readonly BrokenRule[];
}

export class Verifier {
  readonly report = new Report();
  /** The count for the last header. The caller may set it when it has counted the votes up to there. */
  count: VoteCount | undefined;
  private readonly contractSets: ContractSets;
  private readonly genesis: BftHeader | undefined;
  private previous: BftHeader | undefined;
  private previousNumber: number | undefined;
  /** Without a genesis, the one that seals have shown. */
  private curve: Curve | undefined;

  constructor(private readonly options: VerifierOptions) {
    this.contractSets = new ContractSets(options, options.to);
    const genesis = options.known && tryBftHeader(options.known.block.header);
    this.genesis = genesis instanceof ExtraDataError ? undefined : genesis;
  }

  /** Takes the next headers. Their contract sets are asked for together. */
  async add(page: readonly StatedHeader[]): Promise<void> {
    for (const linked of await Promise.all(page.map((stated) => this.link(stated)))) {
      if ("header" in linked) this.judge(linked);
      else if (linked.number >= this.options.from) this.report.addHeader(linked.number, linked.broken);
    }
  }

  private async link({ header: fields, statedHash }: StatedHeader): Promise<Linked | Undecodable> {
    const { known, isRun, from } = this.options;
    const { previous, previousNumber, genesis } = this;
    const { number, parentHash } = fields;
    // Such a block is held to the rules that it was made under, as it was by the nodes that have it.
    const isLeftBehind = known !== undefined && isLastOfContract(known.rules.scheduleAt(number), fields);
    const knownRules = known && {
      ...known.rules.toJudge(fields),
      ...(isLeftBehind && { isContractMode: true }),
    };
    if (isLeftBehind && number >= from) this.report.addCaveat("SYNC_NEEDS_OLD_GENESIS", number);
    const header = tryBftHeader(fields, number === 0 ? undefined : knownRules?.format);
    this.previousNumber = number;
    this.previous = header instanceof ExtraDataError ? undefined : header;
    if (header instanceof ExtraDataError) {
      const engine = knownRules ? ENGINE_NAMES[knownRules.format] : "any BFT engine";
      const problem = `Its extraData is not that of ${engine}: ${header.reason}.`;
      return { number, broken: [{ code: "HEADER_EXTRA_DATA", problem }] };
    }

    const parent = [genesis, previous].find((one) => one?.number === number - 1 || one?.hash === parentHash);
    const broken: BrokenRule[] = [];
    const expectedHash = (number === 0 ? known?.block.hash : undefined) ?? statedHash;
    if (expectedHash !== undefined && expectedHash !== header.hash) {
      broken.push({
        code: "HEADER_HASH",
        problem: `Its fields hash to ${header.hash}, not to ${expectedHash}.`,
      });
    }
    if (isRun && previousNumber !== undefined && previousNumber >= from && number !== previousNumber + 1) {
      broken.push(describeBreak(previousNumber, number));
    }

    const rules = knownRules ?? assumeRules(header, parent, this.options.client);
    const needsSet = rules.isContractMode && number >= Math.max(1, from);
    // A change of contract that goes by time follows the parent's, a block behind the header rules.
    const built =
      known &&
      buildRulesOf(known.rules, header, isLeftBehind ? (parent ?? { number, timestamp: 0 }) : parent);
    const contractSet = needsSet
      ? await this.contractSets.setFor(
          header,
          parent,
          built?.validatorContract ?? knownRules?.validatorContract,
        )
      : undefined;
    return { header, parent, rules, contractSet, broken };
  }

  private judge(linked: Linked): void {
    const { report, options } = this;
    const { header, parent, rules } = linked;
    const { number, hash, timestamp, round = null, proposer, format } = header;
    const isReported = number >= options.from;
    const signers = isReported && number > 0 ? this.signersOf(linked) : [];
    const [validators, caveat] = rules.isContractMode
      ? this.contractSet(linked)
      : this.headerSet(linked, signers);
    if (!isReported) {
      // The range inherits its first set from the headers before it.
      const isTrusted = caveat === "VALIDATORS_ON_TRUST" && number > 0 && options.validators === undefined;
      if (isTrusted) report.addCaveat(options.rpc ? "VALIDATORS_FROM_NODE" : caveat, number);
      return;
    }
    if (number === 0) {
      report.addCaveat("GENESIS_UNCHECKED", number);
      report.addHeader(number, linked.broken, format);
      return;
    }

    if (options.known === undefined) report.addCaveat("SETTINGS_ASSUMED", number);
    if (parent === undefined) report.addCaveat("PARENT_UNCHECKED", number);
    if (caveat) report.addCaveat(caveat, number);
    if (options.isSimulated && signers.length === 0) report.addCaveat("SIMULATED_WITHOUT_KEYS", number);
    const nowSeconds = options.isSimulated ? Infinity : options.nowSeconds;
    const context = { ...rules, parent, validators, signers, nowSeconds };
    const broken = [...checkHeader(header, context), ...linked.broken].map((rule) =>
      options.known === undefined && RULES_NEEDING_GENESIS.includes(rule.code)
        ? { ...rule, fix: `If the chain's settings allow that, give ${option("genesis")}` }
        : rule.code === "HEADER_VALIDATORS" && rules.isContractMode
          ? { ...rule, fix: "If a transition has ended contract mode, give the genesis that has it" }
          : rule,
    );
    const block: VerifiedBlock = {
      ...{ number, hash, timestamp, round, proposer },
      signers: signers.filter((signer) => signer !== undefined),
      validators: validators ?? null,
      isValid: broken.length === 0,
    };
    report.addHeader(number, broken, format);
    if (block.isValid) report.addShares(block);
    options.onBlock?.(block);
  }

  private signersOf({ header, contractSet }: Linked): (Address | undefined)[] {
    const curve = this.options.known?.genesis.config.ecCurve ?? this.curve;
    if (curve) return recoverEach(header.sealHash, header.seals, curve);
    const members = [header.proposer, ...(contractSet?.members ?? header.validators)];
    const found = recoverOnEitherCurve(header, members);
    if (found.signers.some((signer) => signer && members.includes(signer))) this.curve = found.curve;
    return found.signers;
  }

  private contractSet({ header, contractSet }: Linked): SetAndCaveat {
    this.count = undefined;
    // A header that lists validators is refused for that. To hold its seals to a broken contract would only mislead.
    const isLeft = contractSet?.members.length === 0 && header.validators.length > 0;
    return contractSet && !isLeft
      ? [contractSet.members, ORIGIN_CAVEATS[contractSet.origin]]
      : [undefined, "VALIDATORS_UNKNOWN"];
  }

  private headerSet(linked: Linked, signers: readonly (Address | undefined)[]): SetAndCaveat {
    const [count, caveat] = this.countFor(linked, signers);
    this.count = count;
    return [count.members, caveat];
  }

  private countFor(
    { header, parent }: Linked,
    signers: readonly (Address | undefined)[],
  ): [VoteCount, Caveat?] {
    const { known, validators: given, from } = this.options;
    const before =
      parent?.number === 0 && parent.validators.length > 0 ? countFrom(parent) : parent && this.count;
    if (parent && known?.rules.toBuild(parent).override)
      return [countAfter(before ?? countFrom(parent), parent, known.rules)];
    // Without the epoch's length, no count can be relied on.
    const count =
      parent && before && (known ? countAfter(before, parent, known.rules) : { ...before, isExact: false });
    const stated = given && header.number === from ? tallyOf(given) : undefined;
    if (stated && stated.members.join() !== count?.members.join())
      return [{ ...stated, isExact: false }, "VALIDATORS_GIVEN"];
    if (parent === undefined || count === undefined) return [countFrom(header), "VALIDATORS_ON_TRUST"];

    if (count.isExact || count.members.join() === header.validators.toSorted().join()) return [count];
    const carried = countIfCarried(count, parent, header.validators);
    if (carried) return [carried, "VOTES_UNSEEN"];
    // More of the old set than may lie have sealed the new one, so an honest node's genesis allows it.
    const vouchers = count.members.filter((member) => signers.includes(member));
    const isVouchedFor = header.number < from || vouchers.length > byzantineTolerance(count.members.length);
    return !known && isVouchedFor ? [countFrom(header), "VALIDATORS_UNEXPLAINED"] : [count];
  }
}

type SetAndCaveat = readonly [validators: readonly Address[] | undefined, caveat: Caveat | undefined];

const ORIGIN_CAVEATS = {
  genesis: undefined,
  caller: "VALIDATORS_GIVEN",
  node: "VALIDATORS_FROM_NODE",
} as const;
const RULES_NEEDING_GENESIS = ["HEADER_TIMESTAMP_EARLY", "HEADER_VALIDATORS"];

/** The most lenient reading that the headers themselves allow. */
function assumeRules(
  header: BftHeader,
  parent: BftHeader | undefined,
  client: HeaderTerms["client"],
): HeaderTerms {
  const { format, baseFeePerGas, gasLimit, validators } = header;
  // A genesis header may have a base fee before London.
  const mayStartLondon = parent && (parent.baseFeePerGas === undefined || parent.number === 0);
  const startsLondon = mayStartLondon && 2n * gasLimit > 3n * parent.gasLimit;
  return {
    client: format === "ibft1" ? "goquorum" : client,
    blockPeriodSeconds: 1,
    london: baseFeePerGas === undefined ? "before" : startsLondon ? "first" : "after",
    isContractMode: format === "qbft" && validators.length === 0,
  };
}

function describeBreak(previous: number, number: number): BrokenRule {
  if (number === previous) {
    return {
      code: "HEADER_REPEATED",
      problem: "The file has another header with this number, and they differ.",
    };
  }
  const missing =
    number === previous + 2 ? `Block ${number - 1} is` : `Blocks ${previous + 1} to ${number - 1} are`;
  return {
    code: "HEADERS_MISSING",
    problem: `${missing} missing before it, so nothing ties it to block ${previous}.`,
  };
}
