/** What the services of a Compose file have in common. */
import type { Network, NetworkFile } from "../model";
import { GENERATED_NOTICE } from "./text-files";

export const COMPOSE_NETWORK = "chain";

export interface ComposeService {
  readonly name: string;
  readonly definition: object;
  /** The full name of its volume, if it has one. Its definition mounts that by {@link volumeKey}. */
  readonly volume?: string;
}

export function serviceBasics(network: Network, name: string): object {
  return {
    container_name: `${network.name}-${name}`,
    restart: "unless-stopped",
    cap_drop: ["ALL"],
    security_opt: ["no-new-privileges:true"],
    logging: { driver: "json-file", options: { "max-size": "20m", "max-file": "5" } },
  };
}

export function onSubnet(address: string, publishedPorts: readonly number[]): object {
  return {
    networks: { [COMPOSE_NETWORK]: { ipv4_address: address } },
    ports: publishedPorts.map((port) => `127.0.0.1:${port}:${port}`),
  };
}

export function healthCheck(command: readonly string[]): object {
  return { test: ["CMD", ...command], interval: "10s", timeout: "5s", retries: 6, start_period: "120s" };
}

export function volumeKey(service: string): string {
  return `data-${service}`;
}

/** A Map keeps the order of names that look like numbers. */
export function servicesAndVolumes(services: readonly ComposeService[]): object {
  const withVolumes = services.filter(({ volume }) => volume !== undefined);
  return {
    services: new Map(services.map(({ name, definition }) => [name, definition])),
    volumes: new Map(withVolumes.map(({ name, volume }) => [volumeKey(name), { name: volume }])),
  };
}

/**
 * Compose names a project after its folder, and takes two of one name for the same. Compose 1 refuses `name` in the
 * file itself, but both versions read this one.
 */
export function projectNameFile(path: string, name: string): NetworkFile {
  // It begins the name of the monitor's image too, which may have neither dots nor mixed separators.
  const project = name.toLowerCase().replace(/[._-]{2,}|\./g, "_");
  return { path, content: `# ${GENERATED_NOTICE} It holds no secret.\nCOMPOSE_PROJECT_NAME=${project}\n` };
}
