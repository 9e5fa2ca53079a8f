/** Where an import is neither quite the network that was exported, nor free of it. */
import { quote } from "../../base/errors";
import { formatList } from "../../base/format-list";
import type { Cursor } from "../../input/document/cursor";
import type { NetworkDescription } from "../description";
import { readPublicKeyBinding } from "./keys";
import { Problems } from "./problems";
import type { Scope } from "./scope";

/** A contract's storage is carried as it stands, with whatever owner it names. */
export function warnOfOldAddresses(description: string, scope: Scope): void {
  const addresses = new Set([...scope.values()].map(({ value }) => value?.key?.address));
  for (const { name, type, declaration } of scope.values()) {
    const fallback = new Problems().cursor(declaration.child("default").value);
    const old = type === "key" && fallback.isGiven ? readPublicKeyBinding(fallback) : undefined;
    if (typeof old !== "object" || addresses.has(old.address) || !description.includes(old.address.slice(2)))
      continue;
    const words = {
      problem: `${name} has a new key, but its old address, ${old.address}, is still in the genesis, as a contract's owner would be`,
      fix: `Bind ${name} to it, or change it under "alloc"`,
    };
    declaration.warn("OLD_ADDRESS_KEPT", words);
  }
}

/** The playbook would put the new chain on the machines of the old one, under the same name. */
export function warnOfOldHosts({ hosts = [] }: NetworkDescription, scope: Scope, problems: Problems): void {
  const variables = [...scope.values()];
  const keys = variables.filter(({ type, value }) => type === "key" && value !== undefined);
  if (keys.length === 0 || keys.some(({ value }) => value?.source === "default")) return;
  const kept = variables
    .filter(({ value }) => value?.source === "default" && hosts.some(({ address }) => address === value.text))
    .map(({ name }) => name);
  if (kept.length === 0) return;
  const words = {
    problem: `The keys are yours, but the hosts are still the template's, and the playbook would install on them`,
    fix: `Bind ${formatList(kept)} to your own`,
  };
  problems.add("warning", "OLD_HOST_KEPT", "quorate.network.hosts", words);
}

/** For an import with the exported hash, whose nodes would join that chain and then part from it. */
export function warnOfLostSettings(notCarried: Cursor): void {
  const lost = notCarried.items("a list of settings").map((item) => quote(item.text("a setting") ?? ""));
  const words = {
    problem: `The exported chain also has ${lost.join(", ")}, which its hash does not cover and this genesis lacks`,
    fix: "To join that chain, use its own genesis file",
  };
  if (lost.length > 0) notCarried.warn("NOT_CARRIED", words);
}
