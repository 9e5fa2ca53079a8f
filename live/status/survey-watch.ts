/** The survey of the watched nodes. It costs a node some twenty calls, so it is repeated only when it may tell something new. */
import type { NodeFacts } from "../doctor/facts";
import { surveyNodes } from "../doctor/survey";
import type { NodeReading, WatchedNode } from "./watched-node";

export type Survey = ReadonlyMap<WatchedNode, NodeFacts>;

/** A node that is restarted between two polls can have changed in ways that no poll shows. */
const FRESH_SECONDS = { calm: 300, troubled: 30 };

export class SurveyWatch {
  private last: { signs: string; at: number; survey: Survey } | undefined;

  constructor(private readonly timeoutSeconds: number | undefined) {}

  /** @param isTroubled Whether the chain is late or lacks a validator, so that links matter. */
  async of(readings: readonly NodeReading[], nowSeconds: number, isTroubled: boolean): Promise<Survey> {
    // One node has none to be compared with.
    if (readings.length < 2) return new Map();
    const signs = readings
      .map(({ node, client, forks }) => JSON.stringify([node.name, client, forks]))
      .sort()
      .join();
    const { last, timeoutSeconds } = this;
    const freshSeconds = isTroubled ? FRESH_SECONDS.troubled : FRESH_SECONDS.calm;
    if (last?.signs === signs && nowSeconds - last.at < freshSeconds) return last.survey;

    const asked = readings.map(({ node }) => ({ node, name: node.label, known: { address: node.address } }));
    const facts = await surveyNodes(asked, { timeoutSeconds, now: () => nowSeconds });
    const survey = new Map(
      readings.flatMap(({ node }, at) => (facts[at] ? [[node, facts[at]] as const] : [])),
    );
    this.last = { signs, at: nowSeconds, survey };
    return survey;
  }
}
