import { ZERO_ADDRESS } from "../base/address";
import { toWord } from "../base/hex";
import type { OnProgress } from "../base/progress";
import { type Key, KeyPool, readKeys } from "./key-pool";
import type { StorageLayout } from "./layout";
import { locateStorage } from "./locate";
import { holdsMapping, type ReadListener, SlotReader, type StorageValues } from "./reader";
import { addressIn, mappingSlot } from "./slots";
import type { MappingType } from "./types";

export interface DecodeOptions {
  /** Keys to try in every mapping, or whole paths such as `allowances[0x…][0x…]`, which need no search. */
  readonly keys?: Iterable<string | number | bigint>;
  /** Texts that are less likely to be keys, such as the addresses in a genesis file. */
  readonly hints?: Iterable<string>;
  readonly onProgress?: OnProgress;
}

export interface DecodedStorage {
  /** Every variable, in the forms that `encodeStorage` takes. Integers are bigints. */
  readonly values: StorageValues;
  /** The slots, in full, that hold bits which belong to none of the values. */
  readonly unexplained: Map<bigint, bigint>;
  /** Whether the search for keys gave up before it had tried every combination. */
  readonly isSearchCutShort: boolean;
}

/** Nested mappings have more combinations of keys than anyone can try, so each stage of the search has a budget. */
const STAGE_EFFORT = { base: 150_000, perSlot: 16 };
/** A stored number up to this size may count ids, so the numbers below it are tried as keys. */
const MAX_COUNTER = 100_000n;

/**
 * Named values from slots. Storage does not hold a mapping's keys, so they are guessed: first the keys given, then
 * the values that turn up, then small numbers and whatever the unexplained slots contain.
 */
export function decodeStorage(
  layout: StorageLayout,
  slots: ReadonlyMap<bigint, bigint>,
  options: DecodeOptions = {},
): DecodedStorage {
  return new Decoder(slots, options).decode(layout);
}

/** One mapping whose keys are being looked for. */
interface Search {
  readonly slot: bigint;
  readonly type: MappingType;
  readonly entries: StorageValues;
  readonly depth: number;
  /** Makes the entries that enclose this mapping part of the result; they may have been only a guess. */
  readonly confirm: () => void;
  /** What one key costs it of a round's reach: its rank among the mappings of its type, or nothing. */
  readonly weight: number;
  /** The keys that whole paths gave it. */
  readonly named: ReadonlyMap<string, Key> | undefined;
  keysTried: number;
}

class Decoder {
  private readonly reader: SlotReader;
  private readonly pool = new KeyPool();
  private readonly searches: Search[] = [];
  private readonly searchCounts = new Map<MappingType, number>();
  private readonly keysByMapping = new Map<bigint, Map<string, Key>>();
  /** Values that turned up and are not yet in the pool. */
  private readonly seen = new Set<string>();
  private largestCounter = 255n;
  private probeCount = 0;

  constructor(
    private readonly slots: ReadonlyMap<bigint, bigint>,
    private readonly options: DecodeOptions,
  ) {
    this.reader = new SlotReader(slots);
  }

  decode(layout: StorageLayout): DecodedStorage {
    for (const key of this.options.keys ?? []) this.addKey(layout, String(key));
    const listener = this.listener(() => undefined);
    const values = Object.fromEntries(
      layout.variables.map((variable) => [variable.name, this.reader.read(variable, listener, 0)]),
    );
    // Following one named key may reveal the mapping of the next, which then joins this loop.
    for (const search of this.searches) search.named?.forEach((key) => this.probe(search, key));

    const stages = [() => undefined, () => this.addSeen(), () => this.addGuesses()];
    let isFinished = true;
    for (const [index, addKeys] of stages.entries()) {
      isFinished = this.search(addKeys, (share) => this.options.onProgress?.(index + share, stages.length));
    }
    this.options.onProgress?.(1, 1);
    const unexplained = new Map([...this.slots].filter(([slot]) => this.reader.unclaimed.has(slot)));
    return { values, unexplained, isSearchCutShort: !isFinished };
  }

  private addKey(layout: StorageLayout, text: string): void {
    this.pool.add(text);
    const isPath = layout.variables.some(({ spellings }) =>
      spellings.some(
        (name) => text.startsWith(`${name}[`) || (text.startsWith(`${name}.`) && text.includes("[")),
      ),
    );
    if (!isPath) return;
    const { steps } = locateStorage(layout, text);
    for (const [index, { key }] of steps.entries()) {
      const mapping = steps[index - 1];
      if (key === undefined || mapping?.type.kind !== "mapping") continue;
      const keys = this.keysByMapping.get(mapping.slot) ?? new Map<string, Key>();
      for (const reading of readKeys(mapping.type.key, key)) keys.set(reading.name, reading);
      this.keysByMapping.set(mapping.slot, keys);
    }
  }

  private addSeen(): void {
    for (const text of this.seen) this.pool.add(text);
    this.seen.clear();
  }

  private addGuesses(): void {
    this.addSeen();
    for (const text of [ZERO_ADDRESS, toWord(0), "", "0x", ...(this.options.hints ?? [])])
      this.pool.add(text);
    for (let number = 0n; number <= this.largestCounter; number++) this.pool.add(String(number));
    for (const word of this.reader.unclaimed.values()) {
      this.pool.add(toWord(word));
      // An address is usually the first member of its slot, and its top bytes are rarely zero.
      if (BigInt.asUintN(160, word) >= 2n ** 128n) this.pool.add(addressIn(word));
    }
  }

  /**
   * Tries the pool's keys until all is explained or none is left, or else returns false. Each round doubles its
   * reach, and the nth mapping of a type gets an nth of it, so that no crowd of nested mappings starves the rest.
   */
  private search(addKeys: () => void, onShare: (share: number) => void): boolean {
    const budget = STAGE_EFFORT.base + STAGE_EFFORT.perSlot * this.slots.size;
    const start = this.effort();
    for (let reach = 16; this.reader.unclaimed.size > 0; reach *= 2) {
      addKeys();
      const unclaimedBefore = this.reader.unclaimed.size;
      let hasKeysLeft = false;
      for (const search of this.searches) {
        for (
          let key;
          (key = this.pool.get(search.type.key, search.keysTried)) !== undefined;
          search.keysTried++
        ) {
          if (this.reader.unclaimed.size === 0) return true;
          if (this.effort() - start > budget) return false;
          if ((search.keysTried + 1) * search.weight > reach) {
            hasKeysLeft = true;
            break;
          }
          onShare((this.effort() - start) / budget);
          if (search.named?.has(key.name) !== true) this.probe(search, key);
        }
      }
      if (!hasKeysLeft && this.reader.unclaimed.size === unclaimedBefore) break;
    }
    return true;
  }

  private probe({ slot, type, entries, depth, confirm }: Search, key: Key): void {
    this.probeCount++;
    const place = { slot: mappingSlot(slot, key.hashed), offset: 0, type: type.value };
    const isUsed = this.reader.countUsed(place.slot, place.type.slotCount) > 0;
    if (!isUsed && !holdsMapping(place.type)) return;
    const confirmEntry = (): void => {
      if (Object.hasOwn(entries, key.name)) return;
      // Not an assignment, which would treat the key "__proto__" specially.
      Object.defineProperty(entries, key.name, {
        value,
        enumerable: true,
        writable: true,
        configurable: true,
      });
      this.seen.add(key.name);
      confirm();
    };
    const value = this.reader.read(place, this.listener(confirmEntry), depth);
    if (isUsed) confirmEntry();
  }

  private listener(confirm: () => void): ReadListener {
    return {
      onValue: (value) => {
        this.seen.add(String(value));
        if (typeof value === "bigint" && value > this.largestCounter && value <= MAX_COUNTER)
          this.largestCounter = value;
      },
      onMapping: (slot, type, entries, depth) => {
        const ordinal = (this.searchCounts.get(type) ?? 0) + 1;
        this.searchCounts.set(type, ordinal);
        // A variable that is a flat mapping takes one pass over the keys, and need not wait for its turn.
        const weight = depth === 1 && !holdsMapping(type.value) ? 0 : ordinal;
        this.searches.push({
          slot,
          type,
          entries,
          depth,
          confirm,
          weight,
          named: this.keysByMapping.get(slot),
          keysTried: 0,
        });
      },
    };
  }

  private effort(): number {
    return this.probeCount + this.reader.readCount;
  }
}
