/** A network's genesis, from its description and its first validators. */
import { parseAddress } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Finding, FindingsError } from "../../base/findings";
import { type Terms, withFileTerms } from "../../base/terms";
import { genesisFor } from "../../genesis/build/build";
import { type GenesisOptions, resolveGenesisOptions } from "../../genesis/build/options";
import { assertBesuCanRun, doubtsAbout, doubtsAboutPredeploys } from "../../genesis/build/requirements";
import type { GenesisSettings } from "../../genesis/build/settings";
import type { JsonPath } from "../../input/json";
import { parseWei } from "../../input/units";
import { DEFAULT_POLICY_OWNER_ADDRESS } from "../../sets/addresses";
import { checkValidatorCount } from "../../sets/allowlist/members";
import type { CheckedDescription } from "../describe/read";
import type { Amount, NetworkDescription } from "../description";
import { GENESIS_FILE } from "../layout";
import type { Founders } from "./founding";
import { consortiumValidatorsOf, doubtRule, type Keeper } from "./governed";
import type { Keyring } from "./keyring";
import { readOwnContracts } from "./own-contracts";
import type { Roster } from "./participants";

export interface BuiltGenesis {
  readonly text: string;
  readonly settings: GenesisSettings;
  readonly findings: readonly Finding[];
}

/** A real date leaves the chain a clean switch of mode, and a fixed one gives everybody the same hash. */
const VERSION_2_TIMESTAMP = Date.UTC(2026, 0, 1) / 1000;
const DEPLOYER = "deployer";
const ETHER = 10n ** 18n;
const DEPLOYER_WEI = 1_000_000n * ETHER;
/** Where gas has a price, so that those who govern the chain can. */
const MEMBER_WEI = 1000n * ETHER;

export async function buildNetworkGenesis(
  checked: CheckedDescription,
  roster: Roster,
  founding: Founders,
  keyring: Keyring,
  keeper: Keeper,
): Promise<BuiltGenesis> {
  const { description, placeOf } = checked;
  const members = founding.validators.map(({ name, address, account }) => ({
    name,
    validator: address,
    account: account ?? address,
  }));
  if (members.length === 0) {
    const which = roster.nodes.some(({ role }) => role === "validator")
      ? "one that does not join later"
      : "at least one";
    throw new InputError("NO_VALIDATORS", {
      place: placeOf(["validators"]) || undefined,
      problem: "No validator would be in the genesis, so no block could be made",
      fix: `Give ${which}`,
    });
  }
  const findings = checkValidatorCount(members, placeOf(["validators"]));
  const { sets, findings: inLists } = await readOwnContracts(checked, roster, founding, keyring);
  const consortium = sets.policyOwner?.consortium;
  if (consortium) findings.push(...doubtRule(checked, keeper));
  const validators =
    consortium && keeper === "consortium"
      ? { consortiumValidators: consortiumValidatorsOf(checked, roster, founding.validators, consortium) }
      : { members };

  const fundedAccounts: Record<string, bigint> = {};
  if ((description.fees ?? (weiOf(description.baseFee) ? "market" : "free")) !== "free") {
    const governors = [...founding.validators, ...(sets.policyOwner?.consortium.members ?? [])];
    for (const { account } of governors) {
      if (account && account !== DEFAULT_POLICY_OWNER_ADDRESS && !description.alloc?.[account])
        fundedAccounts[account] = MEMBER_WEI;
    }
  }
  const accounts = description.accounts ?? (founding.hasDeployer ? { [DEPLOYER]: DEPLOYER_WEI } : {});
  for (const [key, amount] of Object.entries(accounts))
    fundedAccounts[parseAddress(key) ?? (await keyring.account(key))] = weiOf(amount) ?? 0n;

  const settings = await inNetworkFile(placeOf, [], () =>
    resolveGenesisOptions({ ...chainOptionsOf(description), ...sets, ...validators, fundedAccounts }),
  );
  await inNetworkFile(placeOf, ["fees"], () => assertBesuCanRun(settings));
  const doubts = await inNetworkFile(placeOf, [], () => [
    ...doubtsAbout(settings, Date.now() / 1000),
    ...doubtsAboutPredeploys(settings),
  ]);
  findings.push(...inLists, ...doubts);

  let text = `${JSON.stringify(genesisFor(settings), null, 2)}\n`;
  for (const [index, options] of (description.predeploys ?? []).entries()) {
    const { predeployInText } = await import("../../genesis/predeploy/predeploy");
    const saved = { text, encoding: "utf-8", hasByteOrderMark: false } as const;
    const result = await inNetworkFile(placeOf, ["predeploys", index], () =>
      predeployInText(saved, GENESIS_FILE, options),
    );
    text = result.content.toString();
    findings.push(
      ...result.findings.map((finding) => ({ ...finding, path: placeOf(["predeploys", index]) })),
    );
  }
  return { text, settings, findings };
}

export function chainOptionsOf(description: NetworkDescription): Omit<GenesisOptions, "members"> {
  const { chainId, fork, mode, contractAddress, epochLength, gasLimit, fees, alloc } = description;
  return {
    ...{ chainId, fork, mode, contractAddress, epochLength, gasLimit, fees, alloc },
    timestamp: description.timestamp ?? (description.version === 2 ? VERSION_2_TIMESTAMP : undefined),
    engine: description.consensus,
    blockPeriodSeconds: description.blockPeriod,
    requestTimeoutSeconds: description.requestTimeout,
    baseFeeWei: weiOf(description.baseFee),
    blockRewardWei: weiOf(description.blockReward),
  };
}

function weiOf(amount: Amount | undefined): bigint | undefined {
  return typeof amount === "string" ? parseWei(amount, "The amount") : amount;
}

/** The network file's keys that are not the names of the library's options. */
const FILE_KEYS: Readonly<Record<string, string>> = {
  baseFeeWei: "baseFee",
  blockPeriodSeconds: "blockPeriod",
  blockRewardWei: "blockReward",
  engine: "consensus",
  fundedAccounts: "accounts",
  members: "validators",
  requestTimeoutSeconds: "requestTimeout",
};

const fileTerms: Terms = (name, value) =>
  `"${FILE_KEYS[name] ?? name}${value === undefined ? "" : `: ${value}`}"`;

/** Runs work that knows nothing of the network file, so that its messages name the file's keys, and a refusal its place. */
export async function inNetworkFile<Result>(
  placeOf: CheckedDescription["placeOf"],
  path: JsonPath,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await withFileTerms(fileTerms, work);
  } catch (cause) {
    if (!(cause instanceof InputError) || cause instanceof FindingsError) throw cause;
    // The line of the whole file would point at nothing.
    const place = path.length === 0 ? placeOf(path).replace(/:\d+$/, "") : placeOf(path);
    // A network file has no key that replaces an account.
    const fix = cause.code === "ADDRESS_TAKEN" ? "Choose another address" : cause.fix;
    throw new InputError(
      cause.code,
      { place: [place, cause.place].filter(Boolean).join(": ") || undefined, problem: cause.problem, fix },
      { cause },
    );
  }
}
