/** From a path as a node sees it to the file on this disk. */
import path, { posix } from "node:path";

import { foldersUpTo, isFolder, isHidden, isWithin, statOf } from "./disk";
import { isKnown, type Place, placeholderIn, shellSyntaxIn } from "./text";

export type Located =
  | { readonly status: "found"; readonly file: string }
  /** `file` is where it would have to be, if any place on this disk would do. */
  | { readonly status: "absent"; readonly file?: string }
  | { readonly status: "unknown"; readonly file?: undefined };

export type FileView = (written: string) => Located;

export const LOCATION_UNKNOWN: Located = { status: "unknown" };

function onDisk(file: string): Located {
  if (statOf(file)) return { status: "found", file };
  return isHidden(file) ? LOCATION_UNKNOWN : { status: "absent", file };
}

function isLiteral(written: string): boolean {
  return isKnown(written) && !written.startsWith("~") && !placeholderIn(written) && !shellSyntaxIn(written);
}

/**
 * For a node outside a container. An absolute path is often another machine's, so it is also looked for by its end.
 * @param folder The working folder.
 * @param home The folder of the node's own configuration or script.
 */
export function plainView(folder: string, home: string, root: string): FileView {
  const byEnd = (names: readonly string[], bases: readonly string[], least: number): string | undefined =>
    names
      .slice(0, Math.max(0, names.length - least + 1))
      .flatMap((_, start) => bases.map((base) => path.join(base, ...names.slice(start))))
      .find((candidate) => statOf(candidate));

  return (written) => {
    if (!isLiteral(written)) return LOCATION_UNKNOWN;
    const names = written.split(/[\\/]/).filter((name) => name !== "");
    if (!path.win32.isAbsolute(written))
      return isKnown(folder) ? onDisk(path.resolve(folder, ...names)) : LOCATION_UNKNOWN;
    const file = path.resolve(written);
    if (isWithin(file, root)) return onDisk(file);
    const bases = foldersUpTo(home, root);
    const parent = byEnd(names.slice(0, -1), [home], 1);
    const near = byEnd(names, bases, 2);
    if (near) return onDisk(near);
    if (parent && names.at(-1) === "key") return onDisk(path.join(parent, "key"));
    const found = byEnd(names, bases, 1) ?? (statOf(file)?.isFile() ? file : undefined);
    return found === undefined ? LOCATION_UNKNOWN : onDisk(found);
  };
}

export interface Mount {
  /** A path on this disk, a volume's name, or nothing if its content cannot be told. */
  readonly source: { readonly path: string } | { readonly volume: string } | undefined;
  readonly target: string;
  readonly isReadOnly?: boolean;
  /** Copied into the image, so that the container has one of its own. */
  readonly isCopy?: boolean;
  readonly place: Place;
}

export interface ContainerFiles {
  readonly mounts: readonly Mount[];
  readonly folder: string;
  /** From where to where the start script copies, in the container. */
  readonly copies: readonly (readonly [from: string, to: string])[];
  /** Whether something may make this file before Besu starts. */
  readonly mayBeMade: (file: string, mount: Mount | undefined) => boolean;
}

export function mountOf(file: string, mounts: readonly Mount[]): Mount | undefined {
  const covering = mounts.filter(({ target }) => !posix.relative(target, file).startsWith(".."));
  return covering.sort((a, b) => a.target.length - b.target.length).at(-1);
}

export function containerView({ mounts, folder, copies, mayBeMade }: ContainerFiles): FileView {
  const mounted = (file: string): Located => {
    if (!isLiteral(file)) return LOCATION_UNKNOWN;
    const mount = mountOf(file, mounts);
    if (mount && mount.source === undefined) return LOCATION_UNKNOWN;
    const located: Located =
      mount?.source && "path" in mount.source
        ? onDisk(path.join(mount.source.path, posix.relative(mount.target, file)))
        : { status: "absent" };
    return located.status === "absent" && mayBeMade(file, mount) ? LOCATION_UNKNOWN : located;
  };
  const locate = (file: string, copyCount: number): Located => {
    const [from, to] = copies[copyCount - 1] ?? [];
    if (from === undefined || to === undefined) return mounted(file);
    const inside = posix.relative(to, file);
    const isWhole = from.endsWith("/*") || isFolder(mounted(from).file ?? "");
    let source: string | undefined;
    if (inside === "" ? !isWhole : inside === posix.basename(from)) source = from;
    else if (isWhole && !inside.startsWith("..")) source = posix.join(from.replace(/\*$/, ""), inside);
    const copied = source === undefined ? undefined : mounted(source);
    return copied && (copied.status !== "absent" || !isWhole) ? copied : locate(file, copyCount - 1);
  };
  return (written) =>
    isLiteral(written)
      ? locate(posix.resolve(folder, written), Math.min(copies.length, 500))
      : LOCATION_UNKNOWN;
}
