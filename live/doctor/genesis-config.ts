/** A genesis file's `config`, in a form that can be compared and handed to other members. */
import { stat } from "node:fs/promises";

import { isTimeFork } from "../../consensus/forks";
import { readQuantity } from "../../consensus/header-json";
import type { AnyGenesis } from "../../genesis/load";
import type { GenesisSource } from "../../genesis/source";
import { isJsonObject, type JsonValue, scalarText } from "../../input/json";
import { EARLIEST_TIME } from "./agreement";
import type { Facts, NodeFacts } from "./facts";

/** Not comments, and not `discovery`, which decides nothing about blocks and may name private hosts. */
const SETTING_KEY = /^(?!discovery$|comment)[a-z][a-z0-9]*$/;
/** A number, an address or one word. No client reads any other text there, and it might be anything. */
const SETTING_VALUE = /^(0x[\da-f]{1,40}|[\d.]{1,40}|[a-z][a-z\d]{0,19})$/;

/** What a node's genesis file adds to what the node has told. */
export async function factsInGenesis(
  source: GenesisSource,
  { outline, genesis }: AnyGenesis,
  { askedAt, startedAt, forks, head }: NodeFacts,
): Promise<Facts> {
  const [, config] = Object.entries(outline).find(([key]) => key.toLowerCase() === "config") ?? [];
  const changedAt = typeof source === "string" ? (await stat(source)).mtimeMs / 1000 : 0;
  // The node's next fork is the one thing of the file that it can be asked for. Its clock lies between these two times.
  const [earliest, latest] = [Math.min(askedAt, head?.timestamp ?? askedAt), askedAt + 1];
  const times = genesis.config.forks.flatMap(({ fork, at }) => (isTimeFork(fork) && at > earliest ? at : []));
  const next = forks?.next?.activationTime;
  const hasOtherForks =
    next === undefined
      ? forks !== undefined && times.some((time) => time > latest)
      : next >= EARLIEST_TIME && !times.includes(next);
  return {
    config: Object.fromEntries(settingsIn(config, "config")),
    isConfigNewer: hasOtherForks || changedAt > (startedAt ?? Infinity) || undefined,
  };
}

/** Letter case, the spelling of numbers and the order of transitions make no difference, as in Besu. */
function settingsIn(value: JsonValue | undefined, path: string): [path: string, value: string][] {
  if (Array.isArray(value)) {
    const blocks = value.map((item) => Object.fromEntries(settingsIn(item, ""))[".block"]);
    return value.flatMap((item, index) => {
      const block = blocks[index];
      const isOwn = block !== undefined && blocks.indexOf(block) === index;
      return settingsIn(item, `${path}[${isOwn ? `block ${block}` : index}]`);
    });
  }
  if (isJsonObject(value))
    return Object.entries(value).flatMap(([key, member]) =>
      SETTING_KEY.test(key.toLowerCase()) ? settingsIn(member, `${path}.${key.toLowerCase()}`) : [],
    );
  const text = (typeof value === "boolean" ? String(value) : scalarText(value))?.trim().toLowerCase() ?? "";
  const spelt = /^[\da-f]{40}$/.test(text) ? `0x${text}` : text;
  if (!SETTING_VALUE.test(spelt)) return [];
  return [[path, spelt.length === 42 ? spelt : (readQuantity(spelt)?.toString() ?? spelt)]];
}
