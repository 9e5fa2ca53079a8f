/** The input of `besu operator generate-blockchain-config`. What Besu would pass over in silence is refused or warned of. */
import type { Finding } from "../../base/findings";
import { INPUT_LIMITS } from "../../base/limits";
import type { BftEngine } from "../../consensus/settings";
import type { Cursor } from "../../input/document/cursor";
import { readDocument } from "../../input/document/read";
import { isJsonObject, type JsonObject } from "../../input/json";
import * as read from "../describe/values";
import type { PublicIdentity } from "../keys";
import { type Curve, CURVES } from "./curves";

export interface BlockchainConfig {
  readonly genesis: JsonObject;
  /** Absent for a chain whose `extraData` Besu leaves alone. */
  readonly engine: BftEngine | undefined;
  readonly curve: Curve;
  /** How many keys to make, or the public keys in their order. */
  readonly nodes: number | readonly PublicIdentity[];
  readonly findings: readonly Finding[];
}

/** In the order in which Besu looks for them. */
const ENGINES = ["ibft2", "qbft"] as const;
const MAX_NODES = 10_000;

export function readBlockchainConfig(file: string): Promise<BlockchainConfig> {
  return readDocument(file, { maxBytes: INPUT_LIMITS.fileBytes }, configIn);
}

function configIn(top: Cursor, findings: readonly Finding[]): BlockchainConfig {
  if (!isJsonObject(top.value)) top.expected('an object with "genesis" and "blockchain"');
  const genesis = section(top, "genesis", "a genesis without its validators");
  const config = section(genesis, "config", 'the chain\'s settings, with "qbft" or "ibft2"');
  const engine = ENGINES.find((name) => member(config, name).value !== undefined);
  if (engine === undefined)
    config.warn("NOT_BFT", {
      problem: 'There is no "qbft" or "ibft2" here, so extraData is left as it is and does not list the keys',
    });
  const ecCurve = config.member("ecCurve");
  const curve =
    CURVES[
      (ecCurve.isPresent ? read.choice(["secp256k1", "secp256r1"])(ecCurve, "ecCurve") : undefined) ??
        "secp256k1"
    ];

  const nodes = section(
    section(top, "blockchain", 'an object with "nodes"'),
    "nodes",
    '"generate" and "count", or "keys"',
  );
  const [generate, count, keys] = [member(nodes, "generate"), member(nodes, "count"), member(nodes, "keys")];
  const isGenerated = generate.isGiven && generate.flag();
  if (isGenerated && keys.isGiven)
    keys.warn("KEYS_IGNORED", {
      problem: 'With "generate", these keys are not used',
      fix: "Remove one of the two",
    });
  const listed = isGenerated ? (read.whole(1, MAX_NODES)(count, "count") ?? 0) : readKeys(keys, curve);

  return { genesis: genesis.value as JsonObject, engine, curve, nodes: listed, findings };
}

/** Here, unlike in a genesis, Besu minds letter case. */
function member(parent: Cursor, key: string): Cursor {
  const found = parent.member(key);
  const spelt = String(found.path.at(-1));
  if (spelt !== key)
    found.refuse("KEY_UNKNOWN", {
      problem: `Besu would not see "${spelt}" here`,
      fix: `Write it as "${key}"`,
    });
  return found;
}

function section(parent: Cursor, key: string, wanted: string): Cursor {
  const entry = member(parent, key);
  if (!isJsonObject(entry.value)) entry.expected(wanted);
  return entry;
}

function readKeys(entry: Cursor, curve: Curve): PublicIdentity[] {
  const wanted = 'a list of public keys, or "generate": true with a "count"';
  const items = entry.items(wanted);
  if (items.length === 0) entry.expected(wanted);
  const keys = new Map<string, PublicIdentity>();
  for (const item of items) {
    const key = item.parsed("a public key of 128 hex digits", curve.parsePublicKey);
    if (key === undefined) continue;
    if (keys.has(key.address))
      item.refuse("KEY_REPEATED", { problem: `The key of ${key.address} is listed twice`, fix: "Keep one" });
    keys.set(key.address, key);
  }
  return [...keys.values()];
}
