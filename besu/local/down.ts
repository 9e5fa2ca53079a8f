/** `network down`. It goes by the record alone, so that no edit to the folder keeps a node from being stopped. */
import { existsSync } from "node:fs";

import type { Finding } from "../../base/findings";
import { assertKnownNames, readNetwork } from "./folder";
import { findEnded, type LocalNode, reportNode, stopNodes } from "./nodes";
import { HeldRecord, isUp, recordFile } from "./record";

export interface StoppedNetwork {
  /** All that `up` has given ports to. */
  readonly nodes: readonly LocalNode[];
  readonly findings: readonly Finding[];
}

/** Stops the named nodes, or all that `up` started. Their data is kept. */
export async function networkDown(folder: string, names: readonly string[] = []): Promise<StoppedNetwork> {
  const namesInFolder = async (): Promise<string[]> =>
    (await readNetwork(folder)).nodes.map(({ name }) => name);
  if (!existsSync(recordFile(folder))) {
    assertKnownNames(folder, names, await namesInFolder());
    return { nodes: [], findings: [] };
  }
  return HeldRecord.during(folder, async (record) => {
    const recorded = record.nodes.map(({ name }) => name);
    if (names.some((name) => !recorded.includes(name)))
      assertKnownNames(folder, names, [...new Set([...recorded, ...(await namesInFolder())])]);
    const chosen = record.nodes.filter(
      ({ name, run }) => names.length === 0 || names.includes(name) || run?.isKept === false,
    );
    const findings = await findEnded(record, chosen);
    const stopped = chosen.filter(isUp).map(({ name }) => name);
    await stopNodes(record, chosen);
    const nodes = record.nodes.map((node) =>
      reportNode(record, node, stopped.includes(node.name) ? "stopped" : isUp(node) ? "running" : "down"),
    );
    return { nodes, findings };
  });
}
