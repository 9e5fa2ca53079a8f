interface Held<Value> {
  readonly value: Value;
  readonly bytes: number;
}

/** Keeps what was used lately. When its newer half is full, the older half is dropped and the newer takes its place. */
export class Cache<Key, Value> {
  private newer = new Map<Key, Held<Value>>();
  private older = new Map<Key, Held<Value>>();
  private newerBytes = 0;

  constructor(private readonly halfBytes: number) {}

  get(key: Key): Value | undefined {
    const recent = this.newer.get(key);
    if (recent) return recent.value;
    const old = this.older.get(key);
    return old && this.set(key, old.value, old.bytes);
  }

  /** @param bytes About how much memory the value takes. */
  set<Given extends Value>(key: Key, value: Given, bytes: number): Given {
    if (this.newerBytes > this.halfBytes) {
      this.older = this.newer;
      this.newer = new Map();
      this.newerBytes = 0;
    }
    this.newer.set(key, { value, bytes });
    this.newerBytes += bytes;
    return value;
  }
}
