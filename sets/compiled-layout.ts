import { compiledContract } from "../base/compiled";
import { parseStorageLayout, type StorageLayout } from "../storage/layout";

const parsed = new Map<string, StorageLayout>();

/** The layout of one of our contracts, as the compiler gave it. */
export function compiledLayout(name: string): StorageLayout {
  const layout = parsed.get(name) ?? parseStorageLayout(compiledContract(name).storageLayout);
  parsed.set(name, layout);
  return layout;
}
