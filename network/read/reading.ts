import path from "node:path";

import { InputError, printable } from "../../base/errors";
import { describeFileError } from "../../base/file-error";
import { createFinding, type Finding, type Severity } from "../../base/findings";
import { INPUT_LIMITS } from "../../base/limits";
import { mapWords, withPlace, type Words } from "../../base/words";
import type { Curve } from "../../consensus/curves";
import { type DecodedText, readText } from "../../input/read-text";
import { TextSyntaxError } from "../../input/syntax-error";
import { type NetworkFindingCode, SEVERITIES } from "./catalogue";
import { type Listing, listFolder } from "./disk";
import { type Place, UNKNOWN } from "./text";

/** `path` is the file, and its line where there is one: `nodes/a/config.toml:7`. */
export interface NetworkFinding extends Finding {
  readonly file: string;
  readonly line?: number | undefined;
  /** The nodes that it was found for. One line of a shared file may concern them all. */
  readonly nodes: readonly string[];
}

export interface ReportOptions {
  readonly node?: { readonly name: string } | undefined;
  /** Lower than the catalogue's, where the network may work all the same. */
  readonly severity?: Severity | undefined;
}

/** One look at a folder: its files, each read once, and what has been found in them. */
export class Reading {
  readonly listing: Listing;
  /** The files that some node is known to use. */
  readonly claimed = new Set<string>();
  /** What the keys in the folder are on, by its genesis. */
  curve: Curve = "secp256k1";
  private readonly found = new Map<string, NetworkFinding & { nodes: string[] }>();
  private readonly texts = new Map<string, Promise<DecodedText | undefined>>();

  /**
   * @param root Absolute.
   * @param given The same folder, as the user spelt it.
   * @param isWhole False if one file was named, so that the others count only as far as it leads to them.
   */
  constructor(
    readonly root: string,
    private readonly given: string,
    readonly isWhole: boolean,
  ) {
    this.listing = isWhole ? listFolder(root, given) : { files: [], closed: new Map() };
    for (const [file, reason] of this.listing.closed)
      this.report("FILE_NOT_READ", { file }, { problem: `This folder was not read: ${reason}` });
  }

  get findings(): NetworkFinding[] {
    return [...this.found.values()];
  }

  filesNamed(pattern: RegExp): string[] {
    return this.listing.files.filter((file) => pattern.test(path.basename(file)));
  }

  /** A file as the user would open it. */
  shown(file: string): string {
    return path.join(this.given, path.relative(this.root, file));
  }

  shownPlace({ file, line }: Place): string {
    return line === undefined ? this.shown(file) : `${this.shown(file)}:${line}`;
  }

  report(code: NetworkFindingCode, place: Place, words: Words, { node, severity }: ReportOptions = {}): void {
    this.add(
      createFinding(severity ?? SEVERITIES[code], code, mapWords(words, withoutKeys)),
      place,
      node && withoutKeys(node.name),
    );
  }

  add(found: Finding, place: Place, node?: string): void {
    const { severity, code, message } = found;
    const where = printable(this.shownPlace(place));
    const key = [severity, code, where, message].join("\n");
    const file = this.shown(place.file);
    const finding: NetworkFinding & { nodes: string[] } = this.found.get(key) ?? {
      ...createFinding(severity, code, found, where),
      file,
      line: place.line,
      nodes: [],
    };
    if (node !== undefined && !finding.nodes.includes(node)) finding.nodes.push(node);
    this.found.set(key, finding);
  }

  /** Makes way for a finding that explains the same line better. */
  withdraw(code: NetworkFindingCode, place: Place): void {
    const where = printable(this.shownPlace(place));
    for (const [key, finding] of this.found)
      if (finding.code === code && finding.path === where) this.found.delete(key);
  }

  /** The text of a file that exists, unless it cannot be read. That is reported. */
  async text(file: string): Promise<string | undefined> {
    return (await this.decoded(file))?.text;
  }

  /** Likewise, for a file that Besu reads, which takes it for UTF-8. */
  async besuText(file: string): Promise<string | undefined> {
    const { text, encoding = "", hasByteOrderMark } = (await this.decoded(file)) ?? {};
    const fix = "Save it as UTF-8 without a byte order mark.";
    if (/^utf-(16|32)/.test(encoding)) {
      this.report(
        "FILE_NOT_UTF8",
        { file, line: 1 },
        { problem: `The file is ${encoding}, which Besu cannot read`, fix },
      );
    } else if (hasByteOrderMark) {
      const words = { problem: "The file starts with a byte order mark, which Besu may refuse", fix };
      this.report("FILE_NOT_UTF8", { file, line: 1 }, words, { severity: "warning" });
    }
    return text;
  }

  /** What `parse` returns. If it refuses the file, that becomes a finding. */
  async parsed<Value>(
    file: string,
    parse: (source: string) => Value | Promise<Value>,
  ): Promise<Value | undefined> {
    const source = path.basename(file);
    try {
      return await parse(source);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const line = error instanceof TextSyntaxError ? error.position.line : undefined;
      this.report("FILE_INVALID", { file, line }, withPlace(error));
      return undefined;
    }
  }

  decoded(file: string, maxBytes: number = INPUT_LIMITS.listBytes): Promise<DecodedText | undefined> {
    const text =
      this.texts.get(file) ??
      readText(file, maxBytes, "The file").catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        if (error.code === "FILE_UNREADABLE")
          this.report(
            "FILE_NOT_READ",
            { file },
            { problem: `This file was not read: ${describeFileError(error.cause)}` },
          );
        else this.report("FILE_INVALID", { file }, error);
        return undefined;
      });
    this.texts.set(file, text);
    return text;
  }
}

/** A key may have been pasted anywhere, so no run of hex digits but an address gets into a message. */
export function withoutKeys(text: string): string {
  const hidden = text.replace(/(?:0x)?[0-9a-f]{20,}…?/gi, (run) => (/^0x\w{40}$/.test(run) ? run : "…"));
  return printable(hidden.replaceAll(UNKNOWN, "…"));
}
