/** Splits a shell script into commands and words. Nothing is ever run. */
import { INPUT_LIMITS } from "../../base/limits";
import { UNKNOWN } from "./text";
import { closingOf, expandVariable } from "./variables";

export interface ShellWord {
  readonly text: string;
  /** Of the script, from 0. */
  readonly line: number;
}

export interface ShellScope {
  valueOf(name: string): string | undefined;
  /** What `"$@"` stands for. */
  readonly parameters: readonly string[];
  /** What `$(dirname "$0")` stands for. */
  readonly scriptFolder?: string | undefined;
}

/** Marks where an unquoted expansion splits a word. */
const BREAK = "\u0001";
/** Goes before each item of an array. */
const ITEM = "\u0002";
const SCRIPT_FOLDER = /^(?:cd\s.*)?dirname\b.*(?:\$\{?0|BASH_SOURCE)/s;

/** Gives one command at a time, so that the caller can set a variable before the next is expanded. */
export class ShellReader {
  private at = 0;
  private counted = 0;
  private line = 0;
  private expandedLength = 0;
  private hereDocuments: string[] = [];

  /** @param scope Without it `$`, `;` and the like are plain text, as they are when Compose splits a command. */
  constructor(
    private readonly script: string,
    private readonly scope?: ShellScope,
  ) {}

  /** The next command, with the files that it redirects to, or nothing at the end. */
  next(): { words: ShellWord[]; files: string[] } | undefined {
    if (this.at >= this.script.length) return undefined;
    const words: ShellWord[] = [];
    const files: string[] = [];
    while (this.at < this.script.length) {
      if (this.take(this.scope ? /[^\S\n]+|\\\n|#.*/y : /\s+|\\\n/y)) continue;
      const redirection =
        this.scope && !this.isAtPlaceholder() && this.take(/(?:\d|&)?(?:<<-?(?!<)|[<>]+&?)[ \t]*/y);
      if (redirection) {
        (/^<<(?!<)/.test(redirection) ? this.hereDocuments : files).push(this.word());
        continue;
      }
      const separator = this.scope && this.take(/[\n;&|()]/y);
      if (separator === "\n") this.skipHereDocuments();
      if (separator) break;
      const line = this.lineHere();
      const word = this.word(/^[A-Za-z_]\w*\+?=/.test(this.script.slice(this.at, this.at + 100)));
      const parts = word.includes(BREAK) ? word.split(BREAK).filter((part) => part !== "") : [word];
      for (const text of parts) words.push({ text, line });
    }
    return { words, files };
  }

  private word(isAssignment = false): string {
    let text = "";
    let quote: string | undefined;
    while (this.at < this.script.length) {
      const character = this.script.charAt(this.at);
      const isEnd = /\s/.test(character) || (this.scope !== undefined && /[;&|()<>]/.test(character));
      if (quote === undefined && this.isAtPlaceholder()) {
        text += this.take(PLACEHOLDER) ?? "";
      } else if (isAssignment && quote === undefined && character === "(" && text.endsWith("=")) {
        text += this.array();
      } else if (quote === undefined && isEnd) {
        break;
      } else if (character === quote || (quote === undefined && /["']/.test(character))) {
        quote = quote === undefined ? character : undefined;
        this.at++;
      } else if (character === "\\" && quote !== "'") {
        const next = this.script.charAt(this.at + 1);
        if (next !== "\n") text += quote === undefined || /["\\$`]/.test(next) ? next : `\\${next}`;
        this.at += 2;
      } else if (this.scope && quote !== "'" && /[$`]/.test(character)) {
        const value = this.withinLimit(this.expansion(this.scope));
        text +=
          quote === undefined && !isAssignment ? value.replace(/^$|\s+/g, (gap) => gap && BREAK) : value;
        if (text === "" && quote === undefined) text = BREAK;
      } else {
        text += character;
        this.at++;
      }
    }
    return text;
  }

  /** The items of `NAME=(…)`, as one text. */
  private array(): string {
    const start = this.at;
    this.at = closingOf(this.script, start);
    const inner = this.script.slice(start + 1, this.at - 1);
    if (inner.includes("=(")) return UNKNOWN;
    const reader = new ShellReader(inner, this.scope);
    let items = "";
    for (let read = reader.next(); read; read = reader.next())
      for (const { text } of read.words) items += ITEM + text;
    return items;
  }

  private expansion(scope: ShellScope): string {
    const { script, at } = this;
    const backticks = this.take(/`[^`]*`?/y);
    if (backticks !== undefined || script[at + 1] === "(") {
      if (backticks === undefined) this.at = closingOf(script, at + 1);
      const command = script.slice(at + (backticks === undefined ? 2 : 1), this.at - 1).trim();
      if (command === "pwd") return scope.valueOf("PWD") ?? UNKNOWN;
      const isScriptFolder = SCRIPT_FOLDER.test(command) && !command.includes("..");
      return (isScriptFolder ? scope.scriptFolder : undefined) ?? UNKNOWN;
    }
    if (this.take(/\$[@*]|\$\{[@*]\}/y)) return BREAK + scope.parameters.join(BREAK);
    const array = this.take(/\$\{\w+\[[@*]\]\}/y)?.slice(2, -4);
    if (array !== undefined) return (scope.valueOf(array) ?? UNKNOWN).replaceAll(ITEM, BREAK);
    if (this.take(/\$[\d?$!#]/y)) return UNKNOWN;
    const expand = (inner: string): string => new ShellReader(`"${inner}"`, scope).word();
    const variable = expandVariable(script, at, (name) => scope.valueOf(name), expand);
    this.at = variable?.end ?? at + 1;
    return variable?.value.includes(ITEM) ? UNKNOWN : (variable?.value ?? "$");
  }

  private withinLimit(expansion: string): string {
    if (this.expandedLength + expansion.length > INPUT_LIMITS.expandedCharacters) return UNKNOWN;
    this.expandedLength += expansion.length;
    return expansion;
  }

  private isAtPlaceholder(): boolean {
    PLACEHOLDER.lastIndex = this.at;
    return PLACEHOLDER.test(this.script);
  }

  private skipHereDocuments(): void {
    for (const end of this.hereDocuments) {
      let line: string | undefined;
      do line = this.take(/[^\n]*\n|[^\n]+/y);
      while (line !== undefined && line.trim() !== end);
    }
    this.hereDocuments = [];
  }

  private lineHere(): number {
    for (; this.counted < this.at; this.counted++) if (this.script[this.counted] === "\n") this.line++;
    return this.line;
  }

  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const text = pattern.exec(this.script)?.[0];
    this.at += text?.length ?? 0;
    return text;
  }
}

/** A tutorial's `<Node-1 Enode URL>`, which a shell would take for two redirections. */
const PLACEHOLDER = /<\p{L}(?:[\p{L}\d _-]{0,60}[\p{L}\d])?>/uy;

/** The words of a command that no shell sees. */
export function splitWords(command: string): string[] {
  return new ShellReader(command).next()?.words.map(({ text }) => text) ?? [];
}
