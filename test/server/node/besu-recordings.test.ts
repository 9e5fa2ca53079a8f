import { readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { ROOT, scratchFolder } from "../../support/cli";
import { type Exchange, replay, type Session, startFor, succeeded } from "../../support/rpc-replay";

const read = (...parts: string[]) => readFileSync(path.join(ROOT, ...parts), "utf8");

async function replayAll(file: string): Promise<Exchange[]> {
  const { sessions, validatorKey } = JSON.parse(read("test", "recordings", "besu", file));
  const exchanges: Exchange[] = [];
  for (const [index, session] of (sessions as Session[]).entries()) {
    const node = await startFor(session, scratchFolder(), "26.8.0", validatorKey);
    exchanges.push(...(await replay(session, index, node).finally(node.close)));
  }
  return exchanges;
}

const isNotServed = ({ ours }: Exchange) => /quorate does not simulate/.test(ours.response?.error?.message);
const placesOf = (exchanges: Exchange[]) => exchanges.map(({ place }) => place);
const differing = (exchanges: Exchange[]) =>
  placesOf(exchanges.filter((exchange) => !exchange.isSame && !isNotServed(exchange)));
const wronglySucceeding = (exchanges: Exchange[]) =>
  placesOf(exchanges.filter(({ step, ours }) => succeeded(ours) && !succeeded(step)));

describe("quorate node --besu beside recordings of Besu 26.8.0", () => {
  it("answers everyday requests alike", async () => {
    const exchanges = await replayAll("rpc.json");
    expect(exchanges).to.have.length(480);
    expect(wronglySucceeding(exchanges)).to.deep.equal([]);
    expect(differing(exchanges)).to.deep.equal([
      // Both fail with -32603, and Besu's message is a Java stack trace.
      "0.213",
      // Besu lets any web page open a WebSocket, and we do not.
      "0.357",
    ]);

    const notServed = exchanges.filter(isNotServed).map(({ step }) => step.request.method);
    expect(notServed).to.have.length(9);
    const listed = /^### Not served\n([^]*?)^#/m.exec(read("docs", "node.md"))![1];
    for (const method of notServed) expect(listed).to.include(`\`${method}\``);
  });

  it("takes and refuses odd requests alike", async () => {
    const exchanges = await replayAll("rpc-odd-requests.json");
    expect(exchanges).to.have.length(336);
    expect(wronglySucceeding(exchanges)).to.deep.equal([]);
    // Each of these fails here. All but 0.205, a number as a topic, fail on Besu too, in other words.
    expect(differing(exchanges)).to.deep.equal(["0.97", "0.117", "0.156", "0.205", "0.261", "0.265"]);
  });
});
