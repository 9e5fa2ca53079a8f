/** Everything that importing a template takes, short of writing. Validation stops here, so the two cannot disagree. */
import { stringify } from "yaml";

import { isError } from "../../base/findings";
import { type Hex, isHex } from "../../base/hex";
import type { OnProgress } from "../../base/progress";
import { isJsonObject } from "../../input/json";
import { type NetworkPlan, planNetwork } from "../create/create";
import type { GivenKeys } from "../create/keyring";
import type { NetworkDescription } from "../description";
import type { KeyPair } from "../keys";
import { DESCRIPTION_FILE, SCHEMA_FILE } from "../layout";
import type { NetworkFile } from "../model";
import { type BindingSources, readBindings } from "./bindings";
import { contractFiles } from "./contracts";
import { describeTemplate, type TemplateOverrides } from "./describe";
import { checkPlatform, checkVersion, readTemplateDocument } from "./document";
import { readHeader } from "./header";
import type { BoundKey } from "./keys";
import { warnOfLostSettings, warnOfOldAddresses, warnOfOldHosts } from "./leftovers";
import { nameFrom, UniqueNames } from "./names";
import { Placeholders } from "./placeholders";
import { Problems } from "./problems";
import { earlierKeys } from "./record";
import { resolveScope, type Scope } from "./scope";
import { readSections, type Sections } from "./shapes";
import { readValidators } from "./validators";
import { readVariables } from "./variables";

export interface TemplateOptions extends BindingSources {
  /** A template's file, or what it holds. It may be wrapped as `{ template, variableBindings, overrides }`. */
  readonly template: string | object;
  /** Makes a key for each key variable that has no binding, even if it has a default. */
  readonly generateKeys?: boolean | undefined;
  readonly overrides?: TemplateOverrides | undefined;
  /** Of the blocks that prove the genesis. */
  readonly onProgress?: OnProgress | undefined;
}

export interface PreparedTemplate {
  readonly problems: Problems;
  readonly scope: Scope;
  readonly shape?: Sections["shape"];
  /** The genesis hash of the network that it was exported from. */
  readonly exportedHash?: Hex | undefined;
  /** May be there in spite of errors in the bindings, with stand-ins for the keys. */
  readonly plan?: NetworkPlan | undefined;
  /** Those that are the template's own, and not the network's. */
  readonly files?: readonly NetworkFile[];
}

const HEADING = `# yaml-language-server: $schema=${SCHEMA_FILE}
# Imported from a template. Edit this, and run "quorate network create" again.
`;

export async function prepareTemplate(
  options: TemplateOptions,
  out: string,
  force = false,
): Promise<PreparedTemplate> {
  const problems = new Problems();
  const document = await readTemplateDocument(options.template);
  const given = problems.cursor(document.template);
  if (!checkPlatform(given)) return { problems, scope: new Map() };
  checkVersion(given.child("version"));

  const { byName: bindings, networkName } = await readBindings(document, options, problems);
  const scope = await resolveScope(readVariables(given.child("variables")), {
    bindings,
    generateKeys: options.generateKeys ?? false,
    earlierKey: await earlierKeys(out),
    problems,
  });
  const errorCount = (): number => problems.findings.filter(isError).length;
  const errorsInBindings = errorCount();

  const placeholders = new Placeholders(scope, problems);
  const filled = placeholders.fill({ ...document.template, variables: null }, []);
  const sections = readSections(problems.cursor(filled));
  if (sections === undefined || !sections.own.checkVersion()) return { problems, scope };
  const { shape } = sections;
  const ownKeys = sections.own.isGiven
    ? sections.own.keys(["version", "genesisHash", "header", "network", "notCarried"])
    : undefined;
  const own = ownKeys?.network ?? sections.own;
  if (own.isGiven && !isJsonObject(own.value)) own.expected("part of a network file");
  const exportedHash = isHex(ownKeys?.genesisHash.value, 32) ? ownKeys.genesisHash.value : undefined;

  const validators = readValidators(sections, own.child("validators"), placeholders, problems);
  const contracts = contractFiles(sections.contracts);
  const parts = { sections, own, validators, networkName, overrides: options.overrides ?? {} };
  const checked = await problems.attempt(() => describeTemplate(parts, problems));
  const amendGenesis =
    checked &&
    readHeader({
      header: ownKeys?.header,
      difficulty: sections.chain.difficulty,
      engine: checked.description.consensus ?? "qbft",
      keepsFork: options.overrides?.fork === undefined,
    });
  if (checked === undefined || problems.hasGaps || errorCount() > errorsInBindings)
    return { problems, scope, shape };

  const text = formatDescription(checked.description);
  warnOfOldAddresses(text, scope);
  warnOfOldHosts(checked.description, scope, problems);
  const files = [{ path: DESCRIPTION_FILE, content: text }, ...contracts];
  const keys = privateKeys(checked.description, placeholders);
  const plan = await problems.attempt(() =>
    planNetwork({ out, force, onProgress: options.onProgress }, { checked, keys, amendGenesis }),
  );
  if (ownKeys?.notCarried.isGiven && plan?.created.network.genesisHash === exportedHash)
    warnOfLostSettings(ownKeys.notCarried);
  problems.addAll(plan?.created.findings ?? checked.findings);
  return { problems, scope, shape, exportedHash, plan, files };
}

function formatDescription(description: NetworkDescription): string {
  return HEADING + stringify({ version: 1, ...description }, { lineWidth: 0, aliasDuplicateObjects: false });
}

/** A node's goes to that node. Any other that the template uses is an account's. */
function privateKeys(description: NetworkDescription, { scope, used }: Placeholders): GivenKeys {
  const { validators, rpcNodes, bootnodes } = description;
  const nodeKeys = [validators, rpcNodes, bootnodes]
    .flat()
    .map((node) => typeof node === "object" && node.publicKey);
  const hasSecret = (key: BoundKey | undefined): key is KeyPair => key?.privateKey !== undefined;
  const names = new UniqueNames();
  const [nodes, accounts] = [new Array<KeyPair>(), new Map<string, KeyPair>()];
  for (const { name, value: { key } = {} } of scope.values()) {
    if (!hasSecret(key)) continue;
    if (nodeKeys.includes(key.publicKey)) nodes.push(key);
    else if (used.has(name)) accounts.set(names.take(nameFrom(name, "account")), key);
  }
  return { nodes, accounts };
}
