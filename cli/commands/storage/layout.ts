import { readStorageLayout } from "../../../evm/artifact";
import type { StorageLayout } from "../../../storage/layout";

export interface LayoutFlags {
  readonly layout: string;
  readonly contract?: string;
  readonly baseSlot?: string;
  readonly namespace?: Readonly<Record<string, string>>;
}

export async function loadLayout({
  layout,
  contract,
  baseSlot,
  namespace,
}: LayoutFlags): Promise<StorageLayout> {
  return readStorageLayout(layout, { contract, baseSlot, namespaces: namespace });
}
