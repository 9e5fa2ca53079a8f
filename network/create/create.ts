import { existsSync, statSync } from "node:fs";
import path from "node:path";

import { InputError } from "../../base/errors";
import type { Finding } from "../../base/findings";
import { parseJson } from "../../base/json";
import type { OnProgress } from "../../base/progress";
import { readIfPresent, recoverFolder, writeFolder } from "../../base/write-folder";
import { resolveMode } from "../../genesis/build-options";
import { type DescriptionSource, loadDescription } from "../describe/source";
import { GENESIS_FILE, LOCK_FILE } from "../layout";
import { formatNetworkLock, type NetworkLock, readNetworkLock } from "../lock";
import type { Network } from "../model";
import { filesOf } from "../writers";
import { adviceOnNodes, adviceOnOrganisations, clashesWithNeighbours } from "./advice";
import { assembleNetwork } from "./assemble";
import { buildNetworkGenesis, chainOptionsOf, foundingOf, placed } from "./genesis";
import { identifyNodes } from "./identities";
import { Keyring } from "./keyring";
import { placeNodes } from "./ports";
import { assertSameRecipe, recipeOf } from "./recipe";
import { reconcile } from "./reconcile";
import { resolveRoster } from "./roster";
import { assertNoChainData, settleGenesis } from "./settle-genesis";

export interface CreateNetworkOptions extends DescriptionSource {
  /** The folder. It may be new, or one that an earlier run wrote. */
  readonly out: string;
  /** Where an edited file has to change, keep the edited one as `NAME.edited` and go on. Keys are never replaced. */
  readonly force?: boolean | undefined;
  /** Start a new chain in the folder, with the same keys and ports. */
  readonly newGenesis?: boolean | undefined;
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
  /** How many blocks the genesis made in the simulator: one from each validator, or none if it was already there. */
  readonly provenBlocks: number;
  /** Warnings, and notes on what to do next. */
  readonly findings: readonly Finding[];
}

/**
 * Writes a Besu network's folder, or brings one up to date, as one change. A new genesis is run first. An existing
 * one is kept, as are keys and ports: a description that would alter it is refused with `GENESIS_WOULD_CHANGE`.
 * @example await createNetwork({ description: { validators: 7, fees: "market" }, out: "network" })
 */
export async function createNetwork(options: CreateNetworkOptions): Promise<CreatedNetwork> {
  const { out, keystorePassword } = options;
  assertUsable(options);
  recoverFolder(out);
  const lockBefore = readIfPresent(path.join(out, LOCK_FILE))?.toString();
  const previous = await readNetworkLock(out);
  if (previous && options.newGenesis) assertNoChainData(out, previous);
  const kept = options.newGenesis ? undefined : previous;

  const checked = await loadDescription(options, out);
  const { description } = checked;
  const roster = resolveRoster(checked, previous?.network);
  const placements = placeNodes(checked, roster, previous);
  const keyring = new Keyring(out, previous?.network, keystorePassword);
  const mode = await placed(checked.placeOf, [], () => resolveMode(chainOptionsOf(description)));
  const nodes = await identifyNodes(roster.nodes, keyring, mode === "contract");

  const founding = foundingOf(roster, nodes, kept);
  const built = await buildNetworkGenesis(checked, founding, keyring);
  const recipe = recipeOf(built, (description.predeploys ?? []).length > 0);
  if (kept) assertSameRecipe(out, kept.recipe, recipe);
  const genesis = await settleGenesis(out, built, kept, options.onProgress);

  const network = assembleNetwork({
    ...{ description, roster, placements, nodes },
    accounts: keyring.accounts,
    genesisValidators: founding.validators,
    settings: built.settings,
    genesisHash: genesis.hash,
  });
  const secrets = await keyring.newFiles(options.onKeystoreProgress);
  const founders = founding.organisations.map(({ name }) => name);
  const advice = [
    ...adviceOnNodes(out, network, nodes, kept?.network),
    ...adviceOnOrganisations(network, founders, kept?.network),
    ...(await clashesWithNeighbours(out, network)),
  ];

  const { [GENESIS_FILE]: genesisDigest, ...otherDigests } = previous?.files ?? {};
  const plan =
    genesis.text === undefined
      ? reconcile(out, filesOf(network), otherDigests, options.force ?? false)
      : reconcile(
          out,
          [{ path: GENESIS_FILE, content: genesis.text }, ...filesOf(network)],
          previous?.files ?? {},
          options.force ?? false,
        );
  const lock: NetworkLock = {
    network,
    slots: Object.fromEntries([...placements.nodes].map(([name, { slot }]) => [name, slot])),
    founders,
    recipe,
    files: { ...(genesisDigest !== undefined && { [GENESIS_FILE]: genesisDigest }), ...plan.digests },
  };
  const lockText = formatNetworkLock(lock);
  const writes = [
    ...plan.writes,
    ...secrets,
    ...(checked.ownFile ? [checked.ownFile] : []),
    ...(lockText === lockBefore?.replaceAll("\r\n", "\n") ? [] : [{ path: LOCK_FILE, content: lockText }]),
  ];
  if (readIfPresent(path.join(out, LOCK_FILE))?.toString() !== lockBefore)
    throw new InputError(
      "FOLDER_CHANGED",
      `Another run has just written ${out}, so this one wrote nothing. Run it again.`,
    );
  await writeFolder(out, writes, plan.removals);

  return {
    // As the lock has it, with no keys whose value is undefined.
    network: (parseJson(lockText) as unknown as NetworkLock).network,
    written: writes.map((file) => file.path).sort(),
    removed: plan.removals,
    provenBlocks: genesis.provenBlocks,
    findings: [checked, built, genesis, plan]
      .flatMap(({ findings }) => findings)
      .concat(keyring.findings(), advice),
  };
}

function assertUsable({ out, keystorePassword }: CreateNetworkOptions): void {
  if (out.trim() === "")
    throw new InputError("BAD_USAGE", "The folder's name is empty. Give one with --out.");
  if (existsSync(out) && !statSync(out).isDirectory())
    throw new InputError("FILE_UNWRITABLE", `Cannot write ${out}: it is a file. Name a folder.`);
  if (keystorePassword === "")
    throw new InputError(
      "PASSWORD_MISSING",
      "The keystores' password is empty, which would protect nothing. Give one.",
    );
}
