/** What a Dockerfile adds to a container: its base image, variables, files and start command. */
import path, { posix } from "node:path";

import { parseJson } from "../../input/json";
import { interpolate } from "./compose/environment";
import type { Argument, Container } from "./container";
import { isFile } from "./disk";
import type { Mount } from "./file-view";
import type { Reading } from "./reading";
import { splitWords } from "./shell-words";
import { isKnown, linesOf, lineWith, type Text } from "./text";

interface Stage {
  image?: string | undefined;
  isFollowed: boolean;
  entrypoint?: Argument[];
  command?: Argument[];
  workingFolder?: string;
  readonly environment: Map<string, Text>;
  readonly mounts: Mount[];
}

const stageFrom = (image?: string): Stage => ({
  image,
  isFollowed: true,
  environment: new Map(),
  mounts: [],
});

/** @param context The folder that is sent to the build. */
export async function withDockerfile(
  container: Container,
  context: string,
  file: string,
  reading: Reading,
): Promise<Container> {
  const text = isFile(file) ? await reading.text(file) : undefined;
  if (text === undefined) return { ...container, build: { isFollowed: false } };
  const lines = linesOf(text);
  const buildArguments = new Map<string, string>();
  let stage = stageFrom();

  for (const { instruction, rest, line } of instructionsOf(lines)) {
    const place = { file, line };
    const words = splitWords(
      interpolate(rest, (name) => stage.environment.get(name)?.text ?? buildArguments.get(name)),
    );
    const operands = words.filter((word) => !word.startsWith("--"));
    const pairs = (rest.match(/^\w+=/) ? words : [`${words[0] ?? ""}=${words.slice(1).join(" ")}`]).map(
      (word) => word.split(/=(.*)/s),
    );
    const inImage = (written: string): string => posix.resolve(stage.workingFolder ?? "/opt/besu", written);
    const placeOf = (part: string): Text["place"] => ({
      file,
      line: lineWith(lines, part.split("=")[0] ?? "", line),
    });
    const start = (): Argument[] =>
      (listIn(rest) ?? ["/bin/sh", "-c", rest]).map((word) => ({
        text: word,
        place: placeOf(word),
        placeOf,
      }));

    if (instruction === "FROM") stage = stageFrom(operands[0]);
    else if (instruction === "ARG")
      for (const [name = "", value = ""] of pairs) buildArguments.set(name, value);
    else if (instruction === "ENV")
      for (const [name = "", value = ""] of pairs) stage.environment.set(name, { text: value, place });
    else if (instruction === "WORKDIR") stage.workingFolder = inImage(operands[0] ?? ".");
    else if (instruction === "ENTRYPOINT") stage.entrypoint = start();
    else if (instruction === "CMD") stage.command = start();
    else if (instruction === "RUN") stage.isFollowed = false;
    else if (instruction === "COPY" || instruction === "ADD") {
      const to = operands.at(-1) ?? ".";
      for (const from of operands.slice(0, -1)) {
        const source = path.join(context, from);
        const isPlain = isKnown(from) && !/[*?[]|:\/\//.test(from) && !rest.includes("--from");
        const target = inImage(
          /(^\.|\/)$/.test(to) && isFile(source) ? posix.join(to, path.basename(source)) : to,
        );
        if (isPlain) stage.mounts.push({ source: { path: source }, target, isCopy: true, place });
        else stage.isFollowed = false;
      }
    }
  }
  return {
    ...container,
    image: stage.image,
    build: { isFollowed: stage.isFollowed },
    entrypoint: container.entrypoint ?? stage.entrypoint,
    command: container.command ?? (container.entrypoint ? undefined : stage.command),
    workingFolder: container.workingFolder ?? stage.workingFolder,
    environment: new Map([...stage.environment, ...container.environment]),
    mounts: [...stage.mounts, ...container.mounts],
  };
}

function* instructionsOf(
  lines: readonly string[],
): Generator<{ instruction: string; rest: string; line: number }> {
  let text = "";
  let line = 1;
  for (const [index, part] of lines.entries()) {
    if (/^\s*(#|$)/.test(part)) continue;
    if (text === "") line = index + 1;
    text += part.trimEnd().replace(/\\$/, " ");
    if (part.trimEnd().endsWith("\\")) continue;
    const [instruction = "", rest = ""] = text.trim().split(/\s+(.*)/s);
    yield { instruction: instruction.toUpperCase(), rest, line };
    text = "";
  }
}

/** The exec form, which is a JSON list. */
function listIn(text: string): string[] | undefined {
  try {
    const value = parseJson(text);
    return Array.isArray(value) ? value.filter((word) => typeof word === "string") : undefined;
  } catch {
    return undefined;
  }
}
