import { type Container, mountSource, parseMount, parsePorts } from "./container";
import type { Mount } from "./file-view";
import { type Command, programOf } from "./shell";
import { known, type Text, UNKNOWN } from "./text";

/** The flags that take no value. */
const SWITCHES =
  /^(-[dit]+|-P|--(rm|detach|interactive|tty|init|privileged|read-only|publish-all|no-healthcheck))$/;

/** The container that a `docker run` line starts, if it is one. */
export function dockerRun(command: Command, fallbackName: string): Container | undefined {
  const { words, folder } = command;
  const verb = words.findIndex(({ text }) => text === "run");
  if (
    !/^(docker|podman)$/.test(programOf(command)) ||
    !/^(container)?$/.test(
      words
        .slice(1, verb)
        .map(({ text }) => text)
        .join(),
    ) ||
    verb < 0
  )
    return undefined;

  const flags: (Text & { flag: string })[] = [];
  let at = verb + 1;
  for (let word = words[at]; word?.text.startsWith("-"); word = words[++at]) {
    const [flag = "", inline] = word.text.split(/=(.*)/s);
    if (!SWITCHES.test(flag))
      flags.push({ flag, text: inline ?? words[++at]?.text ?? "", place: word.place });
  }
  const all = (...names: string[]): Text[] => flags.filter(({ flag }) => names.includes(flag));
  const image = words[at];
  if (image === undefined) return undefined;

  const [name] = all("--name");
  const [network] = all("--network", "--net");
  const [entrypoint] = all("--entrypoint");
  const variables = all("-e", "--env").map(({ text, place }) => {
    const [key = "", value = UNKNOWN] = text.split(/=(.*)/s);
    return [key, { text: value, place }] as const;
  });
  const unseen = all("--env-file").map(({ place }) => ({ text: UNKNOWN, place }));
  return {
    name: known(name?.text) ?? fallbackName,
    place: (words[0] ?? image).place,
    project: image.place.file,
    image: image.text,
    entrypoint: entrypoint && [entrypoint],
    command: [...words.slice(at + 1), ...unseen],
    environment: new Map(variables),
    mounts: [
      ...all("-v", "--volume").map((each) => parseMount(each, folder)),
      ...all("--mount").map((each) => longMount(each, folder)),
    ],
    ports: all("-p", "--publish").flatMap(parsePorts),
    addresses: new Map(all("--ip").map((address) => [network?.text ?? "", address])),
    containerName: name,
    networkMode: network?.text === "host" ? "host" : undefined,
    workingFolder: all("-w", "--workdir")[0]?.text,
    user: all("-u", "--user")[0],
    profiles: [],
    dependsOn: [],
  };
}

function longMount({ text, place }: Text, folder: string): Mount {
  const field = (names: string): string | undefined =>
    new RegExp(`(?:^|,)(?:${names})=([^,]*)`).exec(text)?.[1];
  const source = mountSource(field("source|src") ?? "", folder, field("type") === "bind");
  return { source, target: field("target|destination|dst") ?? UNKNOWN, place };
}
