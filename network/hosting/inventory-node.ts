/** What one host of an inventory says of its node and its machine. */
import { existsSync } from "node:fs";
import path from "node:path";

import { type InputError, quote } from "../../base/errors";
import { JsonDecimal } from "../../input/json";
import type { HostDescription, NodeDescription } from "../description";
import type { NodePorts, NodeRole } from "../model";
import { INVENTORY_VERSION, ROLE_GROUPS } from "./ansible";
import type { InventoryHost } from "./inventory-hosts";

const ROLES = Object.keys(ROLE_GROUPS) as readonly NodeRole[];
const PORTS: readonly (keyof NodePorts)[] = ["p2p", "rpc", "ws", "metrics"];
const ORGANISATION_GROUP = /^org_(.+)$/;

export class HostReader {
  constructor(
    readonly host: InventoryHost,
    private readonly errorAt: (path: readonly string[], fault: string) => InputError,
  ) {}

  assertVersion(): void {
    const key = "quorate_inventory_version";
    if ((this.text(key) ?? String(INVENTORY_VERSION)) !== String(INVENTORY_VERSION))
      throw this.error(key, `is not ${INVENTORY_VERSION}, the one that this release reads. Update quorate.`);
  }

  role(): NodeRole | undefined {
    const stated = this.text("besu_role");
    if (stated !== undefined && !ROLES.some((role) => role === stated))
      throw this.error("besu_role", `is ${quote(stated)}. Choose from ${ROLES.join(", ")}.`);
    return this.onlyOne(
      "role",
      ROLES.filter((role) => role === stated || this.host.groups.has(ROLE_GROUPS[role])),
    );
  }

  machine(known: ReadonlyMap<string, HostDescription>): HostDescription {
    const address = this.text("ansible_host") ?? this.host.name;
    const sameAddress = [...known.values()].find((machine) => machine.address === address);
    const name = this.text("besu_machine") ?? sameAddress?.name ?? this.host.name;
    const earlier = known.get(name);
    if (earlier !== undefined && earlier.address !== address)
      throw this.error(
        "ansible_host",
        `is ${quote(address)}, but its machine ${quote(name)} is at ${quote(earlier.address)}. Correct one.`,
      );
    return withoutGaps({ name, address, user: earlier?.user ?? this.text("ansible_user") });
  }

  node(machine: string, folder: string): NodeDescription {
    const ports = PORTS.flatMap((kind) => {
      const port = this.port(`besu_${kind}_port`);
      return port === undefined ? [] : [[kind, port] as const];
    });
    const named = [...this.host.groups].flatMap((group) => ORGANISATION_GROUP.exec(group)?.[1] ?? []);
    return withoutGaps({
      name: this.text("besu_node") ?? this.host.name,
      host: machine,
      organisation: this.text("besu_organisation") ?? this.onlyOne("organisation", named),
      ports: ports.length === 0 ? undefined : Object.fromEntries(ports),
      ...this.key(folder),
    });
  }

  text(key: string): string | undefined {
    const value = this.host.values.get(key)?.value;
    if (value === undefined || value === null) return undefined;
    if (typeof value === "object" && !(value instanceof JsonDecimal))
      throw this.error(key, "must be plain text. Put it in quotes.");
    if (/\{[{%#]/.test(String(value)))
      throw this.error(key, "is a template, which only Ansible can fill in. Write its value.");
    return String(value);
  }

  pathOf(key: string): readonly string[] {
    return this.host.values.get(key)?.path ?? this.host.path;
  }

  /** A copy of the folder has only its own organisation's key files. */
  private key(folder: string): Pick<NodeDescription, "keyFile" | "publicKey"> {
    const publicKey = this.text("besu_public_key");
    const keyFile = this.text("besu_key_file");
    const isHere = keyFile !== undefined && existsSync(path.resolve(folder, keyFile));
    return publicKey === undefined || isHere ? { keyFile } : { publicKey };
  }

  private port(key: string): number | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    if (!/^[1-9]\d*(?:\.0)?$/.test(text) || Number(text) > 65_535)
      throw this.error(key, `is ${quote(text)}. Give a port from 1 to 65535.`);
    return Number(text);
  }

  private onlyOne<Value extends string>(what: string, found: readonly Value[]): Value | undefined {
    if (found.length <= 1) return found[0];
    const names = found.map((name) => quote(name)).join(" and ");
    throw this.errorAt(
      this.host.path,
      `${quote(this.host.name)} has more than one ${what}: ${names}. Keep one.`,
    );
  }

  private error(key: string, fault: string): InputError {
    return this.errorAt(this.pathOf(key), `${key} of ${quote(this.host.name)} ${fault}`);
  }
}

export function withoutGaps<Value extends object>(value: Value): Value {
  return Object.fromEntries(Object.entries(value).filter(([, member]) => member !== undefined)) as Value;
}
