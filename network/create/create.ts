import { InputError } from "../../base/errors";
import type { Finding } from "../../base/findings";
import { accelerateKeccak } from "../../base/keccak";
import type { OnProgress } from "../../base/progress";
import { assertFolderName, recoverFolder } from "../../base/write-folder";
import { resolveMode } from "../../genesis/build/options";
import type { GenesisProof } from "../../simulator/prove-genesis";
import { type DescriptionSource, type LoadedDescription, loadDescription } from "../describe/source";
import { readNetworkLock } from "../lock";
import type { Network, NetworkFile } from "../model";
import { adviceOnHosting, adviceOnNodes, adviceOnOrganisations } from "./advice";
import { assembleNetwork } from "./assemble";
import { FolderChange } from "./folder-change";
import { foundingOf } from "./founding";
import { buildNetworkGenesis, chainOptionsOf, inNetworkFile } from "./genesis";
import { keeperOf } from "./governed";
import { identifyNodes, withProofs } from "./identities";
import { type GivenKeys, Keyring } from "./keyring";
import { clashesWithNeighbours } from "./neighbours";
import { placeNodes, slotsOf } from "./ports";
import { compareRecipes, recipeOf } from "./recipe";
import { resolveRoster } from "./roster";
import { assertNoChainData, settleGenesis } from "./settle-genesis";

export interface CreateNetworkOptions extends DescriptionSource {
  /** The folder. It may be new, or one that an earlier run wrote. */
  readonly out: string;
  /** Where an edited file has to change, keep the edited one as `NAME.edited` and go on. Keys are never replaced. */
  readonly force?: boolean | undefined;
  /** Start a new chain in the folder, with the same keys and ports. */
  readonly newGenesis?: boolean | undefined;
  /** Also checks the genesis by the rules of this release of Besu. The files stay the same, and name the pinned one. */
  readonly besuVersion?: string | undefined;
  /** Write new accounts as encrypted keystores. */
  readonly keystorePassword?: string | undefined;
  /** Of the blocks that prove the genesis. */
  readonly onProgress?: OnProgress | undefined;
  readonly onKeystoreProgress?: OnProgress | undefined;
}

export interface CreatedNetwork {
  readonly network: Network;
  /** Paths from the folder. Both are empty if it was up to date. */
  readonly written: readonly string[];
  readonly removed: readonly string[];
  /** How many blocks the genesis made in the simulator: as many as it has validators, or none if it was already there. */
  readonly provenBlocks: number;
  /** The time of block 0 and those blocks, if the genesis was written in this run. */
  readonly proof?: { readonly timestamp: number; readonly blocks: GenesisProof["blocks"] };
  /** Warnings, and notes on what to do next. */
  readonly findings: readonly Finding[];
}

/** A network that is decided and proven, and not yet on the disk. */
export interface NetworkPlan {
  readonly created: CreatedNetwork;
  /** The genesis as the description gives it. */
  readonly genesisText: string;
  /** @param others The caller's own files, to go in with the same change. */
  write(others?: readonly NetworkFile[]): Promise<void>;
}

/**
 * Writes a Besu network's folder, or brings one up to date, as one change. A new genesis is run first. An existing
 * one is kept, as are keys and ports: a description that would alter it is refused with `GENESIS_WOULD_CHANGE`.
 * @example await createNetwork({ description: { validators: 7, fees: "market" }, out: "network" })
 */
export async function createNetwork(options: CreateNetworkOptions): Promise<CreatedNetwork> {
  assertUsable(options);
  recoverFolder(options.out);
  const change = new FolderChange(options.out);
  const checked = await change.alone(() => loadDescription(options, options.out));
  const plan = await planNetwork(options, { checked }, change);
  await plan.write();
  return plan.created;
}

export interface NetworkInputs {
  readonly checked: LoadedDescription;
  readonly keys?: GivenKeys;
  /** For what a description has no word for. Its result is what is proven and written. */
  readonly amendGenesis?: ((text: string) => string) | undefined;
}

/** Everything but the writing. */
export function planNetwork(
  options: CreateNetworkOptions,
  inputs: NetworkInputs,
  change = new FolderChange(options.out),
): Promise<NetworkPlan> {
  return change.alone(() => decide(options, inputs, change));
}

async function decide(
  options: CreateNetworkOptions,
  { checked, keys, amendGenesis }: NetworkInputs,
  change: FolderChange,
): Promise<NetworkPlan> {
  const { out } = options;
  const { description } = checked;
  await accelerateKeccak();

  const previous = await readNetworkLock(out);
  if (previous && options.newGenesis) assertNoChainData(out, previous);
  const kept = options.newGenesis ? undefined : previous;

  const roster = await resolveRoster(checked, previous?.network);
  const placements = placeNodes(checked, roster, previous);
  const keyring = new Keyring(out, previous?.network, options.keystorePassword);
  await keyring.adopt(keys);
  const mode = await inNetworkFile(checked.placeOf, [], () => resolveMode(chainOptionsOf(description)));
  const keeper = keeperOf(checked, mode, kept);
  const identified = await identifyNodes(roster.nodes, keyring, keeper);

  const founding = foundingOf(roster, identified, kept);
  const built = await buildNetworkGenesis(checked, roster, founding, keyring, keeper);
  const nodes = withProofs(identified, built.settings, keyring);
  const recipe = recipeOf(built, description.predeploys);
  const drift = kept ? compareRecipes(out, kept.recipe, recipe) : [];
  const text = amendGenesis?.(built.text) ?? built.text;
  const { besuVersion } = options;
  const ofRelease =
    besuVersion === undefined
      ? []
      : await (await import("../../genesis/check/for-release")).checkForRelease(text, besuVersion);
  const genesis = await settleGenesis(out, { ...built, text }, kept, options.onProgress);

  const network = assembleNetwork({
    ...{ description, roster, placements, nodes },
    accounts: keyring.accounts,
    genesisValidators: founding.validators,
    settings: built.settings,
    genesisHash: genesis.hash,
    previous: previous?.network,
  });
  const { files, findings } = change.generate(network, genesis.text, previous, options.force);
  change.add([...(await keyring.newFiles(options.onKeystoreProgress)), ...[checked.ownFile ?? []].flat()]);
  const lock = change.lock({
    network,
    slots: slotsOf(placements),
    founders: founding.organisations,
    hasDeployer: founding.hasDeployer,
    recipe: kept?.recipe ?? recipe,
    files,
  });

  const created: CreatedNetwork = {
    network: lock.network,
    written: change.written,
    removed: change.removed,
    provenBlocks: genesis.blocks.length,
    ...(genesis.text !== undefined && {
      proof: { timestamp: built.settings.timestamp, blocks: genesis.blocks },
    }),
    findings: [
      ...[checked, roster, built, genesis].flatMap((step) => step.findings),
      ...[ofRelease, drift, findings, keyring.findings()].flat(),
      ...adviceOnNodes(out, network, nodes, kept?.network),
      ...adviceOnHosting(network, previous?.network),
      ...adviceOnOrganisations(roster, lock, kept?.network),
      ...(await clashesWithNeighbours(out, network)),
    ],
  };
  return { created, genesisText: text, write: (others) => change.write(others) };
}

function assertUsable({ out, keystorePassword }: CreateNetworkOptions): void {
  assertFolderName(out);
  if (keystorePassword === "") {
    const words = {
      problem: "The keystores' password is empty, which would protect nothing",
      fix: "Give one",
    };
    throw new InputError("PASSWORD_MISSING", words);
  }
}
