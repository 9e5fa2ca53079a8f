/** Edits the network file that a folder was made from, and keeps its comments and order. */
import path from "node:path";

import { type Document, isCollection, isMap, isScalar, isSeq } from "yaml";

import { openForEditing } from "../../input/yaml-edit";
import { listEverybody } from "../../network/create/listing";
import { isOrganisationFile } from "../../network/describe/parts";
import type { CheckedDescription } from "../../network/describe/read";
import { isSameName } from "../../network/org/organisation";

const NODE_LISTS = { validators: "validator", rpcNodes: "rpc", bootnodes: "bootnode" } as const;

export interface NetworkFileEdit {
  /** An entry of `organisations` that goes, as the checked description has it. */
  readonly oldFile?: string | undefined;
  readonly newFile?: string | undefined;
  /** An organisation that goes, with its hosts. */
  readonly organisation?: string | undefined;
  /** The names of nodes that go. */
  readonly nodes: readonly string[];
}

export async function editNetworkFile(
  file: string,
  text: string,
  checked: CheckedDescription,
  edit: NetworkFileEdit,
): Promise<string> {
  const { description } = checked;
  const document = openForEditing(text);
  const before = document.toString();
  const isLeaver = (name: string | undefined): boolean => name !== undefined && name === edit.organisation;
  const nameOf = (item: string | { readonly name: string }): string =>
    typeof item === "string" ? item : item.name;

  const { nodes } = await listEverybody(checked);
  for (const [key, role] of Object.entries(NODE_LISTS) as [keyof typeof NODE_LISTS, string][]) {
    const given = description[key];
    const leaves = (name: string): boolean => edit.nodes.some((node) => isSameName(node, name));
    if (typeof given === "object") {
      removeItems(document, key, given.map(nameOf).map(leaves));
      continue;
    }
    // A count numbers its nodes afresh, and its default depends on whether any public file is listed.
    const names = nodes.filter((node) => node.role === role && !node.organisation).map(({ name }) => name);
    const staying = names.filter((name) => !leaves(name));
    if (staying.length < names.length || (given === undefined && names.length > 0))
      document.set(keyIn(document, key), document.createNode(staying, { flow: true }));
  }
  removeItems(document, "hosts", description.hosts?.map((host) => isLeaver(host.organisation)) ?? []);

  const organisations = (description.organisations ?? []).map(nameOf);
  const goes = (name: string): boolean => (isOrganisationFile(name) ? name === edit.oldFile : isLeaver(name));
  if (edit.newFile === undefined || edit.newFile !== edit.oldFile) {
    removeItems(document, "organisations", organisations.map(goes));
    if (edit.newFile !== undefined)
      addOrganisation(document, path.relative(path.dirname(file), edit.newFile));
  }
  if (document.toString() === before) return text;
  const asJson = { defaultStringType: "QUOTE_DOUBLE", defaultKeyType: "QUOTE_DOUBLE" } as const;
  const edited = document.toString({
    lineWidth: 0,
    flowCollectionPadding: false,
    ...(text.trimStart().startsWith("{") && asJson),
  });
  return text.includes("\r\n") ? edited.replaceAll("\n", "\r\n") : edited;
}

function addOrganisation(document: Document, file: string): void {
  const [key, entry] = [keyIn(document, "organisations"), file.replaceAll(path.sep, "/")];
  const list = document.get(key);
  if (isMap(list)) list.set(entry, document.createNode({}));
  else if (isSeq(list)) list.add(document.createNode(entry));
  else document.set(key, document.createNode([entry], { flow: true }));
}

/** By position, which is the same whether the file has a list or a mapping there. */
function removeItems(document: Document, key: string, goes: readonly boolean[]): void {
  const list = document.get(keyIn(document, key));
  if (!isCollection(list)) return;
  for (let at = goes.length - 1; at >= 0; at--) if (goes[at]) list.items.splice(at, 1);
}

/** As the file spells it. */
function keyIn({ contents }: Document, key: string): string {
  const keys = isMap(contents)
    ? contents.items.flatMap((item) => (isScalar(item.key) ? String(item.key.value) : []))
    : [];
  const plain = (name: string): string =>
    name.replace(/[-_ ]/g, "").toLowerCase().replace("organiz", "organis");
  return keys.find((spelt) => plain(spelt) === plain(key)) ?? key;
}
