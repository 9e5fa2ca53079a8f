import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { accelerateKeccak } from "../../base/keccak";
import type { OnProgress } from "../../base/progress";
import { option } from "../../base/terms";
import { chooseRelease } from "../../consensus/rules/releases/choose";
import type { Client } from "../../consensus/rules/rulebook";
import { clientNamedBy } from "../../genesis/client";
import type { GenesisSource } from "../../genesis/source";
import { assertSameChain, knownTo, knownUnder, loadGivenChain } from "../known-chain";
import { assertReached, fetchHeader, fetchHeaderPages, fetchHeadNumber, releaseNamedBy } from "../node-reads";
import { clientFor, type NodeSource } from "../node-source";
import { isSimulator } from "../own-node";
import { fetchVoteCount, firstCounted } from "../vote-count";
import { readHeaderFile } from "./header-file";
import type { Verification, VerifiedBlock } from "./report";
import { Verifier, type VerifierOptions } from "./verifier";

export interface VerifyOptions {
  /** The release of Besu whose rules apply, unless the nodes show their own. Default: the pinned one. */
  readonly besuVersion?: string | undefined;
  readonly client?: Client | undefined;
  /** The chain's genesis, or the path of its file. Without it, the findings say what was assumed. */
  readonly genesis?: GenesisSource;
  /** Default: a file's first header, or on a node the 999th block before `to`. */
  readonly from?: number;
  /** Default: the last there is. */
  readonly to?: number;
  /** The set for blocks in contract mode, and for the first block in header mode. */
  readonly validators?: readonly Address[];
  /** The validator contract, where there is no genesis to name it. */
  readonly contractAddress?: Address;
  /** Told of each block after block 0 as it is judged. */
  readonly onBlock?: (block: VerifiedBlock) => void;
  /** Runs to its end for the genesis, then again for the headers. */
  readonly onProgress?: OnProgress;
}

const DEFAULT_BLOCKS = 1000;
const FILE_PAGE_HEADERS = 512;

/** Checks a range of a node's headers. It only reads. */
export async function verifyNode(node: NodeSource, options: VerifyOptions = {}): Promise<Verification> {
  const rpc = clientFor(node);
  await accelerateKeccak();
  const given = await loadGivenChain(options);
  const [head, version] = await Promise.all([fetchHeadNumber(rpc), rpc.tryCall("web3_clientVersion")]);
  const ownRelease = releaseNamedBy(version);
  const { release, findings } = chooseRelease(options, [ownRelease]);
  const known = given && knownUnder(await knownTo(version, given, options), release);
  const { to = head, from = Math.min(to, Math.max(1, to + 1 - DEFAULT_BLOCKS)), onProgress } = options;
  assertReached(rpc, head, to, "to");
  assertReached(rpc, head, from, "from");
  assertOrdered(from, to);
  if (known) await assertSameChain(rpc, known);

  const client = options.client ?? clientNamedBy(version) ?? "besu";
  const isSimulated = isSimulator(version);
  const verifier = new Verifier({
    ...sharedOptions(options),
    known,
    rpc,
    client,
    isSimulated,
    from,
    to,
    isRun: true,
  });
  let lead = 0;
  if (from > 0) {
    const parent = await fetchHeader(rpc, from - 1);
    await verifier.add([parent]);
    if (known?.rules.toJudge(parent.header).isContractMode === false) {
      // Votes from before the range can carry inside it.
      lead = from - 1 - firstCounted(known.rules, from - 1);
      const onCounted: OnProgress = (done) => onProgress?.(Math.min(done, lead), lead + to + 1 - from);
      verifier.count = await fetchVoteCount(rpc, from - 1, known.rules, onCounted);
    }
  }
  let done = lead;
  for await (const page of fetchHeaderPages(rpc, from, to)) {
    await verifier.add(page);
    onProgress?.((done += page.length), lead + to + 1 - from);
  }
  return verifier.report.finish(findings);
}

/** Checks the headers in a file. A genesis in the file is used unless another is given. */
export async function verifyFile(file: string, options: VerifyOptions = {}): Promise<Verification> {
  await accelerateKeccak();
  const { headers: all, genesis: enclosed, client: named } = await readHeaderFile(file);
  const { genesis = enclosed, client = named, onProgress } = options;
  const known = await loadGivenChain({ ...options, genesis, client });
  const numbers = all.map(({ header }) => header.number);
  const [first = 0, last = 0] = [numbers[0], numbers.at(-1)];
  const { from = first, to = last } = options;
  if (options.from !== undefined && options.to !== undefined) assertOrdered(from, to);
  const absent = [from, to].find((number) => !numbers.includes(number));
  if (absent !== undefined) {
    const words = {
      problem: `${file} has no block ${absent}: its headers run from ${first} to ${last}`,
      fix: `Change ${option("from")} or ${option("to")}`,
    };
    throw new InputError("BLOCK_UNKNOWN", words);
  }

  // Where no two headers are neighbours, they are samples, and the gaps between them are no fault.
  const isRun = numbers.some((number, index) => numbers[index + 1] === number + 1);
  const verifier = new Verifier({
    ...sharedOptions(options),
    known,
    rpc: undefined,
    client: client ?? "besu",
    from,
    to,
    isRun,
  });
  const headers = all.filter(({ header }) => header.number <= to);
  for (let start = 0; start < headers.length; start += FILE_PAGE_HEADERS) {
    await verifier.add(headers.slice(start, start + FILE_PAGE_HEADERS));
    onProgress?.(start + FILE_PAGE_HEADERS, headers.length);
  }
  return verifier.report.finish(chooseRelease(options).findings);
}

function sharedOptions({
  validators,
  contractAddress,
  onBlock,
}: VerifyOptions): Pick<VerifierOptions, "validators" | "contractAddress" | "onBlock" | "nowSeconds"> {
  return { validators, contractAddress, onBlock, nowSeconds: Math.floor(Date.now() / 1000) };
}

function assertOrdered(from: number, to: number): void {
  if (from > to)
    throw new InputError("BAD_USAGE", {
      problem: `${option("from")} is ${from}, which is after ${option("to")}, ${to}`,
      fix: "Swap them",
    });
}
