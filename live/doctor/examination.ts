/** Gathers all that can be learnt of a network: from its nodes, its members' reports, its files and its blocks. */
import path from "node:path";

import type { Address } from "../../base/address";
import { InputError, isRefusal } from "../../base/errors";
import { toQuantity } from "../../base/hex";
import type { Words } from "../../base/words";
import { readQuantity } from "../../consensus/header-json";
import { type AnyGenesis, loadAnyGenesis } from "../../genesis/load";
import type { GenesisSource } from "../../genesis/source";
import { isLoopback } from "../../network/names";
import { isAnyAddress } from "../../network/read/enode";
import { openAllowlist } from "../allowlist/contract";
import { NodeError } from "../endpoint";
import { loadGivenChain } from "../known-chain";
import { clientFor, type NodeSource } from "../node-source";
import type { RpcClient } from "../rpc-client";
import type { ChainStatus } from "../status/report";
import { ChainWatcher, type StatusOptions } from "../status/watcher";
import { differsNow, judgeChain, leaderOf, referenceOf } from "./agreement";
import { notChecked, type Outcome, right, wrong } from "./check";
import { type Facts, type NodeFacts, withFacts } from "./facts";
import { factsInGenesis } from "./genesis-config";
import type { Surveyed } from "./links";
import { factsInBlocks, fetchSteps } from "./recent-turns";
import { type NodeReport, openReport, secondsOf } from "./report";
import { DEFAULT_TIMEOUT_SECONDS, surveyNodes } from "./survey";

/** A node to ask. `address` is whose it should be, and `metrics` the URL of its Prometheus page. */
export interface DoctorNode {
  readonly node: NodeSource;
  readonly address?: Address | undefined;
  readonly metrics?: string | undefined;
}

/** What the caller knows of a node, as from a network's folder. */
export interface KnownNode {
  readonly address: Address;
  readonly name: string;
  /** The organisation that runs it. */
  readonly member?: string | undefined;
  /** The account that may sign its reports, if the chain names none. */
  readonly account?: Address | undefined;
  readonly host?: string | undefined;
  /** Only if these are the very files that the node runs with, and not a copy. */
  readonly files?:
    (Pick<Facts, "gasTarget" | "minGasPrice" | "options"> & { readonly genesis: GenesisSource }) | undefined;
}

export interface ExaminationOptions extends StatusOptions {
  /** Members' reports: the paths of their files, or what `createNodeReport` returned. */
  readonly reports?: readonly (string | object)[] | undefined;
  readonly roster?: readonly KnownNode[] | undefined;
  /** Whether the network has no node but those that are asked. Peer counts then show links. */
  readonly isWholeNetwork?: boolean | undefined;
}

export interface Subject {
  readonly facts: NodeFacts;
  readonly source: "rpc" | "report" | "blocks";
  readonly asked?: DoctorNode & { readonly node: RpcClient };
  readonly expected?: Address | undefined;
  readonly report?: NodeReport;
  /** Whether the report is signed by one who may speak for the node. */
  readonly trust?: Outcome;
  /** Why the node itself gave no answer, if it was asked as well. */
  readonly unanswered?: Words | undefined;
}

export interface Examination {
  readonly subjects: readonly Subject[];
  /** Without the validators that only blocks show. */
  readonly surveyed: Surveyed;
  /** The node that says which chain is meant. */
  readonly reference: NodeFacts | undefined;
  readonly status: ChainStatus | undefined;
  readonly isStalled: boolean;
  /** Why each report that was not used was not. */
  readonly refused: readonly Outcome[];
  /** For looking again. */
  readonly live: { readonly rpc: RpcClient; readonly watcher: ChainWatcher } | undefined;
}

/** Besu's `eth_gasPrice` goes by this many blocks. If they are empty, it gives the node's minimum or the base fee. */
const PRICED_BLOCKS = 100;
/** The blocks are read from one node. The others are there to contradict it. */
const WITNESSES = 3;

export async function examine(
  nodes: readonly DoctorNode[],
  options: ExaminationOptions,
): Promise<Examination> {
  const { reports = [], roster = [], jwt, jwtFile, timeoutSeconds = DEFAULT_TIMEOUT_SECONDS } = options;
  const now = (): number => (options.now ?? Date.now)() / 1000;
  const knownAs = (address: Address | undefined): KnownNode | undefined =>
    roster.find((one) => one.address === address);
  const opened = await Promise.all(
    reports.map(async (source, index) => {
      const place = typeof source === "string" ? source : `Report ${index + 1}`;
      return { place, report: await openReport(source, place, now()) };
    }),
  );
  const refused = opened.flatMap(({ report }) => ("result" in report ? report : []));
  const signed = opened.flatMap(({ place, report }) => ("result" in report ? [] : { place, report }));

  const asked = nodes.map((one) => ({
    ...one,
    node: clientFor(one.node, { jwt, jwtFile, timeoutSeconds, retryDelayMilliseconds: 50 }),
  }));
  const heights = signed.flatMap(({ report }) => report.node.head?.number ?? []);
  const answers = await surveyNodes(asked, { timeoutSeconds, now, heights });
  const readGenesis = genesisReader(options);
  const subjects: Subject[] = [];
  for (const [index, one] of asked.entries()) {
    const told = answers[index] as NodeFacts;
    // Its own word comes first: a tunnel on that port may lead to another node.
    const known = knownAs(told.address) ?? knownAs(one.address);
    const { genesis, ...inFiles } =
      known?.address === told.address ? (known?.files ?? {}) : ({} as NonNullable<KnownNode["files"]>);
    const facts = withFacts(
      { ...inFiles, address: told.failure && one.address, ...told, host: hostOf(told, one.node, asked) },
      known && { name: known.name, member: known.member, host: known.host },
      genesis === undefined ? undefined : await factsInGenesis(genesis, await readGenesis(genesis), told),
    );
    subjects.push({ facts, source: "rpc", asked: one, expected: known?.address });
  }
  const first = answers[0]?.failure;
  if (first && reports.length === 0 && answers.every(({ failure }) => failure)) {
    const problem =
      answers.length > 1 ? `None of the ${answers.length} nodes answers. ${first.problem}` : first.problem;
    throw new NodeError("RPC_UNREACHABLE", { problem, fix: first.fix });
  }

  const chain = await readChain(subjects, options);
  const reported = signed.map(({ place, report }) => ({
    place,
    report,
    facts: factsIn(report, place, knownAs),
  }));
  const given = chain.reference || reported.length === 0 ? undefined : await factsOfGivenChain(options);
  const measure = chain.reference ?? given ?? referenceOf(reported.map(({ facts }) => facts));
  const newestFirst = reported.sort((a, b) => b.facts.askedAt - a.facts.askedAt);
  for (const { place, report, facts } of newestFirst) {
    const sameChain = judgeChain({ ...facts, name: place }, measure ?? facts);
    const trust =
      sameChain.result === "wrong" ? sameChain : judgeSigner(place, report, chain.accounts, roster);
    if (trust.result === "wrong") refused.push(trust);
    else addReport(subjects, { facts, source: "report", report, trust });
  }

  const usable = subjects.filter(({ source }) => source === "report");
  const validators = chain.status?.validators.map(({ address }) => address) ?? [
    ...new Set(usable.flatMap(({ report }) => report?.chain.validators ?? [])),
  ];
  const unasked = [...new Set(validators)].filter(
    (address) => !subjects.some(({ facts }) => facts.address === address),
  );
  const all = [
    ...subjects,
    ...unasked.map((address) => unaskedSubject(address, knownAs(address), now())),
  ].map((subject): Subject => ({ ...subject, facts: withChainFacts(subject.facts, chain) }));
  const told = all.filter(({ source }) => source !== "blocks").map(({ facts }) => facts);
  return {
    subjects: all,
    surveyed: { nodes: told, validators, isWholeNetwork: options.isWholeNetwork },
    reference: chain.reference ?? usable[0]?.facts,
    status: chain.status,
    isStalled: chain.status
      ? chain.status.verdict === "stalled"
      : (usable[0]?.report?.chain.isStalled ?? false),
    refused,
    live: chain.live,
  };
}

/** What the chain itself shows. */
interface ChainReading extends Partial<Pick<Examination, "reference" | "status" | "live">> {
  readonly inBlocks: ReadonlyMap<Address, Facts>;
  /** The allowlist's member for each validator. */
  readonly accounts: ReadonlyMap<Address, Address>;
  /** Present if no recent block has a transaction: the base fee of the next. */
  readonly quietBaseFee?: bigint | undefined;
}

async function readChain(subjects: readonly Subject[], options: StatusOptions): Promise<ChainReading> {
  const nodes = subjects.map(({ facts }) => facts);
  const reference = referenceOf(nodes);
  const nothing = { reference, inBlocks: new Map(), accounts: new Map() };
  if (reference === undefined) return nothing;
  const alike = nodes.filter((node) => !node.failure && !differsNow(node, reference));
  const leader = leaderOf(alike, reference);
  const clients = [...new Set([leader, ...alike])]
    .slice(0, WITNESSES)
    .flatMap((node) => subjects[nodes.indexOf(node)]?.asked?.node ?? []);
  const watcher = await ChainWatcher.create(clients, { ...options, mayNodesDiffer: true });
  const status = await watcher.poll();
  const { chain } = status;
  const rpc = clients[status.nodes.findIndex(({ head }) => head?.hash === chain?.head.hash)];
  if (chain === undefined || rpc === undefined) return nothing;
  const [steps, accounts, history] = await Promise.all([
    fetchSteps(rpc, chain),
    chain.mode === "contract" ? fetchAccounts(rpc, status, options) : undefined,
    rpc.tryCall("eth_feeHistory", toQuantity(PRICED_BLOCKS + 4), toQuantity(chain.head.number), []),
  ]);
  const { gasUsedRatio: loads, baseFeePerGas: fees } = Object(history) as Record<string, unknown>;
  const isQuiet =
    Array.isArray(loads) &&
    loads.length >= Math.min(PRICED_BLOCKS, chain.head.number) &&
    loads.every((load) => load === 0);
  const highest = (Array.isArray(fees) ? fees.slice(-4) : [])
    .map((fee) => readQuantity(fee) ?? 0n)
    .reduce((a, b) => (a > b ? a : b), 0n);
  return {
    ...{ reference, status, live: { rpc, watcher } },
    inBlocks: new Map(status.validators.map((one) => [one.address, factsInBlocks(one, steps, chain)])),
    accounts: accounts ?? nothing.accounts,
    quietBaseFee: isQuiet ? highest : undefined,
  };
}

/** Nothing unless the contract in charge is an allowlist. */
async function fetchAccounts(
  rpc: RpcClient,
  { validators }: ChainStatus,
  options: StatusOptions,
): Promise<Map<Address, Address> | undefined> {
  try {
    const named = options.genesis && (await loadAnyGenesis(options.genesis)).genesis.config.bft;
    const settings = named ? [named.initial, ...named.transitions.map(({ changes }) => changes)] : [];
    const address = settings.findLast(({ validatorContract }) => validatorContract)?.validatorContract;
    const list = await openAllowlist(rpc, options.contractAddress ?? address);
    if (list.validators.toSorted().join() !== validators.map((one) => one.address).join()) return undefined;
    return new Map(
      (await list.ownersOf(list.validators)).map(({ validator, account }) => [validator, account]),
    );
  } catch (error) {
    if (error instanceof InputError || isRefusal(error)) return undefined;
    throw error;
  }
}

function withChainFacts(
  node: NodeFacts,
  { inBlocks, accounts, quietBaseFee, reference }: ChainReading,
): NodeFacts {
  const { address, gasPrice, reportedBy } = node;
  const shown = address && inBlocks.get(address);
  const isNear = Math.abs((node.head?.number ?? Infinity) - (reference?.head?.number ?? 0)) <= 2;
  const isOwnPrice =
    !reportedBy && isNear && quietBaseFee !== undefined && BigInt(gasPrice ?? 0) > quietBaseFee;
  return withFacts(node, {
    blocks: shown?.blocks,
    release: node.client === undefined ? shown?.release : undefined,
    member: node.member ?? (address && accounts.get(address)),
    minGasPrice: isOwnPrice ? gasPrice : undefined,
  });
}

function hostOf(
  { host, failure }: NodeFacts,
  rpc: RpcClient,
  asked: readonly { node: RpcClient }[],
): string | undefined {
  const inUrl = ({ name }: RpcClient): string | undefined =>
    URL.canParse(name) ? new URL(name).hostname.replace(/^\[|\]$/g, "") : undefined;
  // Besu gives its peers 127.0.0.1 unless it is told its address. The URL then says more.
  if (host === undefined || isLoopback(host) || isAnyAddress(host)) return failure ? undefined : inUrl(rpc);
  // Behind one address, they may be containers of one machine, or the ends of tunnels.
  const isShared = asked.some(({ node }) => node !== rpc && inUrl(node) === inUrl(rpc));
  return isShared && host !== inUrl(rpc) ? undefined : host;
}

/** Nodes mostly share one file, which may be large. */
function genesisReader({ client }: StatusOptions): (source: GenesisSource) => Promise<AnyGenesis> {
  const read = new Map<GenesisSource, AnyGenesis>();
  return async (source) => {
    const genesis = read.get(source) ?? (await loadAnyGenesis(source, undefined, { client }));
    read.set(source, genesis);
    return genesis;
  };
}

async function factsOfGivenChain(options: StatusOptions): Promise<NodeFacts | undefined> {
  const known = await loadGivenChain(options);
  return (
    known && {
      name: known.source,
      askedAt: 0,
      chainId: String(known.genesis.config.chainId),
      genesisHash: known.block.hash,
    }
  );
}

function factsIn(
  report: NodeReport,
  place: string,
  knownAs: (address: Address | undefined) => KnownNode | undefined,
): NodeFacts {
  const { node, signer } = report;
  const known = knownAs(node.address);
  const name = known?.name ?? node.name ?? path.parse(place).name;
  const hashes = node.head && { [node.head.number]: node.head.hash };
  return withFacts(
    { ...node, name, askedAt: secondsOf(report), reportedBy: signer, hashes },
    { member: known?.member, host: known?.host },
  );
}

/** A node's own key may speak for it, and so may the account of the member that runs it. */
function judgeSigner(
  place: string,
  { node: { address = "0x" }, signer }: NodeReport,
  accounts: ReadonlyMap<Address, Address>,
  roster: readonly KnownNode[],
): Outcome {
  if (signer === address) return right(`${place} is signed with the node's own key`);
  const known = roster.find((one) => one.address === address);
  const colleagues = roster.filter(({ member }) => member !== undefined && member === known?.member);
  const own = accounts.get(address) ?? known?.account;
  const allowed = own ? [own] : colleagues.flatMap((one) => accounts.get(one.address) ?? one.account ?? []);
  if (allowed.includes(signer)) return right(`${place} is signed by its member, ${signer}`);
  if (allowed.length === 0)
    return notChecked({
      problem: `Nothing shows that ${signer}, which signed ${place}, may speak for its node`,
      fix: "Give a node's URL or the network's folder, where those name the members, or have it signed with the node's own key",
    });
  return wrong("SIGNATURE_INVALID", {
    problem: `${place} is signed by ${signer}, and its node belongs to ${allowed.join(" or ")}`,
    fix: "Ask that member for a report of its own",
  });
}

/** A node that answers is believed before its report, which then adds what only files show. */
function addReport(subjects: Subject[], reported: Subject): void {
  const index = subjects.findIndex(({ facts }) => facts.address === reported.facts.address);
  const earlier = subjects[index];
  if (earlier === undefined) subjects.push(reported);
  else if (earlier.report === undefined && !earlier.facts.failure) {
    const { config, isConfigNewer, gasTarget, minGasPrice, options } = reported.facts;
    const { name, askedAt } = earlier.facts;
    const facts = withFacts(
      { name, askedAt, config, isConfigNewer, gasTarget, minGasPrice, options },
      earlier.facts,
    );
    subjects[index] = { ...reported, ...earlier, facts };
  } else if (earlier.report === undefined)
    subjects[index] = { ...reported, unanswered: earlier.facts.failure };
}

function unaskedSubject(address: Address, known: KnownNode | undefined, askedAt: number): Subject {
  const { name = address, member, host } = known ?? {};
  const failure = {
    problem: `Neither a URL nor a usable report was given for ${name}`,
    fix: "Give each one's URL, or ask its member for a report from quorate doctor --report",
  };
  return { source: "blocks", facts: { name, member, host, address, askedAt: Math.floor(askedAt), failure } };
}
