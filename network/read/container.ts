/** A container as a Compose service or a `docker run` line describes it. */
import path from "node:path";
import { parseRelease, type Release } from "../../consensus/rules/releases/release";

import type { Mount } from "./file-view";
import type { Environment } from "./shell";
import { isKnown, type Place, type Text } from "./text";

/** A word that may be a whole script, with a way to place its parts. */
export interface Argument extends Text {
  readonly placeOf?: (part: string) => Place;
}

export interface PublishedPort {
  /** The host's interface. */
  readonly address: string;
  /** 0 if Docker picks one. */
  readonly port: number;
  readonly target: number;
  readonly protocol: string;
  readonly place: Place;
}

export interface Container {
  readonly name: string;
  readonly place: Place;
  /** The file that starts it along with others. */
  readonly project: string;
  readonly image?: string | undefined;
  /** Set if the image is built here, with whether its Dockerfile could be followed all the way. */
  readonly build?: { readonly isFollowed: boolean } | undefined;
  readonly entrypoint?: readonly Argument[] | undefined;
  readonly command?: readonly Argument[] | undefined;
  readonly environment: Environment;
  readonly mounts: readonly Mount[];
  readonly ports: readonly PublishedPort[];
  /** Its fixed address in each network, by the network's name on the host. */
  readonly addresses: ReadonlyMap<string, Text>;
  readonly containerName?: Text | undefined;
  readonly networkMode?: string | undefined;
  readonly workingFolder?: string | undefined;
  readonly user?: Text | undefined;
  /** From its labels. */
  readonly organisation?: string | undefined;
  readonly profiles: readonly string[];
  readonly dependsOn: readonly string[];
}

export function isOfficialImage(image = ""): boolean {
  return /(^|\/)(hyperledger|besu-eth)\/besu([:@]|$)/.test(image);
}

export function isBesuImage(image = ""): boolean {
  return /(^|\/)besu([:@]|$)/.test(image);
}

/**
 * The release in the tag of an image that runs Besu. Consortiums rebuild the image under their own names, and some number
 * it their own way, so under any other name only a tag that has a year and a month is believed.
 */
export function releaseOfImage({
  image = "",
  build,
}: Pick<Container, "image" | "build">): Release | undefined {
  const [, name = "", tag = ""] = /^(.*):([^:/]*)$/.exec(image.replace(/@.*/, "")) ?? [];
  // The image of a container that is built here is its base, such as Ubuntu or Java.
  if (build && !/besu/i.test(image)) return undefined;
  const pattern = isOfficialImage(image)
    ? /^v?(\d\d?\.\d\d?(?:\.\d\d?)?)(?:-|$)/
    : /besu/i.test(name)
      ? /(?:^|[^\d.])([23]\d\.(?:[1-9]|1[0-2])(?:\.\d\d?)?)(?![\d.])/
      : /(?:^|[^\d.])([23]\d\.(?:[1-9]|1[0-2])\.\d\d?)(?![\d.])/;
  const [, release] = pattern.exec(tag) ?? [];
  return release === undefined ? undefined : parseRelease(release);
}

/** Services that are only in different profiles are alternatives. */
export function mayRunTogether(a: Container | undefined, b: Container | undefined): boolean {
  if (!a?.profiles.length || !b?.profiles.length) return true;
  return a.profiles.some((profile) => b.profiles.includes(profile));
}

/** `[[address:]published:]target[/protocol]`, where a port may be a range. */
export function parsePorts({ text, place }: Text): PublishedPort[] {
  const [, address = "", first = "0", last, target, targetEnd = target, protocol = "tcp"] =
    /^(?:(?:\[?([^[\]]*?)\]?:)?(?:(\d{1,5})(?:-(\d{1,5}))?)?:)?(\d{1,5})(?:-(\d{1,5}))?(?:\/(\w+))?$/.exec(
      text,
    ) ?? [];
  if (target === undefined || !isKnown(address)) return [];
  const count = Number(targetEnd) - Number(target) + 1;
  // For one port and a range on the host, Docker picks one that is free.
  const isPicked = Number(first) === 0 || (count === 1 && last !== undefined && last !== first);
  return Array.from({ length: Math.max(0, count) }, (_, offset) => ({
    address: address || "0.0.0.0",
    port: isPicked ? 0 : Number(first) + offset,
    target: Number(target) + offset,
    protocol: protocol.toLowerCase(),
    place,
  }));
}

/** @param folder What a relative source starts from. */
export function mountSource(
  source: string,
  folder: string,
  isBind = /^[.~]|[\\/]/.test(source),
): Mount["source"] {
  if (!isKnown(source) || source.startsWith("~")) return undefined;
  return isBind ? { path: path.resolve(folder, source.replaceAll("\\", "/")) } : { volume: source };
}

/** `[source:]target[:options]`. */
export function parseMount({ text, place }: Text, folder: string): Mount {
  const [source = "", target, options = ""] = text.split(/(?<!^[A-Za-z](?=:[\\/][^:]*:\/)):/);
  if (target === undefined) return { source: { volume: "" }, target: source, place };
  return {
    source: mountSource(source, folder),
    target,
    isReadOnly: options.split(",").includes("ro"),
    place,
  };
}
