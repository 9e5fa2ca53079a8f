/** What Compose or Docker would refuse, or pass on in another form than was meant. */
import { BlockList, isIPv4 } from "node:net";

import { quote } from "../../base/errors";
import type { Project } from "../read/compose/project";
import { type Container, mayRunTogether } from "../read/container";
import { isHidden, statOf } from "../read/disk";
import type { NetworkFolder } from "../read/folder";
import type { Reading } from "../read/reading";
import { isKnown, type Text } from "../read/text";
import { overlap } from "./listeners";

export function checkContainers(folder: NetworkFolder): void {
  const { projects, nodes, reading } = folder;
  for (const project of projects) {
    checkDollars(project, folder);
    checkSubnets(project, reading);
  }
  const containers = new Set([
    ...projects.flatMap((project) => project.containers),
    ...nodes.flatMap(({ container }) => container ?? []),
  ]);
  for (const project of new Set([...containers].map((container) => container.project)))
    checkClashes(
      [...containers].filter((container) => container.project === project),
      reading,
    );

  for (const node of nodes) {
    for (const { source, place, isCopy } of node.container?.mounts ?? []) {
      const file = source && "path" in source ? source.path : "";
      if (
        !/\.(json|toml|sh)$/.test(file) ||
        isCopy ||
        reading.claimed.has(file) ||
        statOf(file) ||
        isHidden(file)
      )
        continue;
      const words = {
        problem: `There is no ${reading.shown(file)}, and Docker would mount an empty folder in its place`,
        fix: "Put it there, or correct the path",
      };
      reading.report("FILE_MISSING", place, words, { node });
    }
  }
}

function checkDollars({ doubts }: Project, { nodes, reading }: NetworkFolder): void {
  for (const { kind, written, place } of doubts) {
    if (kind === "unset") {
      const isRequired = /^\$\{\w+:?\?/.test(written);
      const words = {
        problem: `${quote(written)} has no value in .env or in this shell, so Compose ${isRequired ? "starts nothing" : "puts nothing in its place"}`,
        fix: "Set it, or write $$ to leave it to the container's shell",
      };
      reading.report("VARIABLE_UNSET", place, words);
    } else if (kind === "shell-only") {
      const words = {
        problem: `Compose cannot fill in ${quote(written)}, and starts nothing`,
        fix: "Write $$ to leave it to the container's shell",
      };
      reading.report("SHELL_NOT_EXPANDED", place, words);
    } else {
      const reachesBesu = nodes.some(({ settings }) =>
        settings.all.some(({ text }) => text.includes(written)),
      );
      const words = {
        problem: `Compose runs no command, so it does not expand ${quote(written)}, and some releases refuse the file`,
        fix: "Write the value, or $$( inside sh -c",
      };
      reading.withdraw("SHELL_NOT_EXPANDED", place);
      reading.report("SHELL_NOT_EXPANDED", place, words, { severity: reachesBesu ? "error" : "warning" });
    }
  }
}

function checkSubnets({ containers, subnets }: Project, reading: Reading): void {
  for (const [network, { text, place }] of containers.flatMap(({ addresses }) => [...addresses])) {
    const ranges = subnets
      .filter((subnet) => subnet.network === network && !subnet.text.includes(":"))
      .map((subnet) => subnet.text);
    if (
      ranges.length === 0 ||
      ![text, ...ranges].every(isKnown) ||
      ranges.some((range) => isInRange(text, range))
    )
      continue;
    const words = {
      problem: `${quote(text)} is no address in the network's subnet, ${quote(ranges.join(", "))}, so the container does not start`,
      fix: "Choose one that is",
    };
    reading.report("ADDRESS_OUTSIDE_SUBNET", place, words);
  }
}

function isInRange(address: string, range: string): boolean {
  const [first = "", prefix = ""] = range.split("/");
  if (!isIPv4(address) || !isIPv4(first) || !/^\d+$/.test(prefix) || Number(prefix) > 32) return false;
  const list = new BlockList();
  list.addSubnet(first, Number(prefix));
  return list.check(address);
}

function checkClashes(containers: readonly Container[], reading: Reading): void {
  const claims = new Map<string, { container: Container; address?: string | undefined }[]>();
  /** The container that claimed the same before. */
  const claim = (what: string, container: Container, address?: string): string | undefined => {
    const earlier = claims.get(what) ?? [];
    claims.set(what, [...earlier, { container, address }]);
    return earlier.find(
      (other) => mayRunTogether(other.container, container) && overlap(other.address, address),
    )?.container.name;
  };
  const unique = (
    code: "ADDRESS_CLASH" | "CONTAINER_NAME_CLASH",
    scope: string,
    { text, place }: Text,
    container: Container,
  ): void => {
    const rival = isKnown(text) ? claim(`${code} ${scope} ${text}`, container) : undefined;
    if (rival !== undefined)
      reading.report(code, place, {
        problem: `${rival} has ${quote(text)} too, so ${container.name} does not start`,
        fix: "Give each its own",
      });
  };
  for (const container of containers) {
    for (const [network, address] of container.addresses)
      unique("ADDRESS_CLASH", network, address, container);
    if (container.containerName) unique("CONTAINER_NAME_CLASH", "", container.containerName, container);
    for (const { address, port, protocol, place } of container.networkMode === "host"
      ? []
      : container.ports) {
      const rival = port === 0 ? undefined : claim(`${protocol} ${port}`, container, address);
      const words = {
        problem: `${rival ?? ""} publishes port ${port} too, so ${container.name} does not start`,
        fix: "Publish it under another number",
      };
      if (rival !== undefined) reading.report("PORT_CLASH", place, words);
    }
  }
}
