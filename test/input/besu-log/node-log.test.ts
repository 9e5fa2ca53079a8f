import { readFileSync } from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";

import { expect } from "chai";

import { haltIn } from "../../../input/besu-log/halt";
import { readNodeLogs } from "../../../input/besu-log/node-log";
import { refusalOf, savedAs } from "../../support/created-network";
import { RECORDINGS } from "../../support/node-recordings";

const recorded = (name: string) => readFileSync(path.join(RECORDINGS, name), "utf8");
/** The head as the node's RPC gave it, in the same run. */
function headOf(scene: string) {
  const { result } = JSON.parse(recorded(`${scene}.json`)).nodes.North[
    'eth_getBlockByNumber ["latest",false]'
  ];
  return { number: Number(result.number), timestamp: Number(result.timestamp) };
}
const read = (content: string | Buffer) => readNodeLogs([savedAs("besu.log", content)]);
const eachLine = (change: (line: string) => string) => (text: string) =>
  text.split("\n").map(change).join("\n");

/** As the templates of log4j that Besu's `--logging-format` names lay out an entry. */
function asJson(layout: (entry: { time: Date; level: string; message: string; trace?: string }) => object) {
  return (text: string) =>
    text
      .split(/\n(?=\d{4}-\d\d-\d\d )/)
      .flatMap((entry) => {
        const [, stamp, level, message, trace] =
          /^(\S+ \S+)\+0000 \| [^|]* \| (\w+) *\| [^|]* \| (.*)(?:\n([^]+))?/.exec(entry) ?? [];
        return stamp ? JSON.stringify(layout({ time: new Date(`${stamp}Z`), level, message, trace })) : [];
      })
      .join("\n");
}

const coloured = eachLine((line) => line.replaceAll(" | ", "\u001b[m\u001b[2m | \u001b[m\u001b[32m"));
const ecs = asJson(({ time, level, message, trace }) => ({
  "@timestamp": time,
  "log.level": level,
  message,
  "error.stack_trace": trace,
}));
const FORMS: Record<string, (text: string) => string | Buffer> = {
  coloured,
  "CRLF and a byte order mark": (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`,
  "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  gzip: (text) => gzipSync(text),
  "gzip without its end": (text) => gzipSync(text).subarray(0, -8),
  "docker logs --timestamps": eachLine((line) => `2026-12-25T02:28:26.123456789Z ${line}`),
  "Docker's own file": eachLine((line) => JSON.stringify({ log: `${line}\n`, stream: "stdout" })),
  Compose: (text) =>
    eachLine((line) => `\u001b[36mnorth-1  | \u001b[0m${line}\ngrafana-1  | up`)(coloured(text)),
  journalctl: eachLine((line) => `Dec 25 02:28:26 north besu[812]: ${line}`),
  "journalctl -o json": (text) =>
    eachLine((line) => JSON.stringify({ MESSAGE: [...Buffer.from(line)] }))(coloured(text)),
  "kubectl logs --prefix": eachLine((line) => `[pod/north-0/besu] 2026-12-25T02:28:26.1Z ${line}`),
  containerd: eachLine((line) => `2026-12-25T02:28:26.1+01:00 stdout F ${line}`),
  ECS: ecs,
  "ECS under Compose": (text) => eachLine((line) => `north-1  | ${line}`)(ecs(text)),
  GCP: asJson(({ time, level, message, trace }) => ({
    timestampSeconds: Math.floor(+time / 1000),
    timestampNanos: (+time % 1000) * 1e6,
    severity: level.replace("WARN", "WARNING"),
    ...{ message, exception: trace },
  })),
  LOGSTASH: asJson(({ time, level, message, trace }) => ({
    "@timestamp": time.toISOString().replace("Z", "+0000"),
    ...{ level, message, exception: trace && { stacktrace: trace } },
  })),
  GELF: asJson(({ time, level, message, trace }) => ({
    timestamp: +time / 1000,
    level: { ERROR: 3, WARN: 4, INFO: 6 }[level],
    ...{ short_message: message, full_message: trace },
  })),
};

describe("a log of Besu's", () => {
  const failing = recorded("bad-transition.log");

  it("gives the head, its timestamp, the failing contract and the failed start", async () => {
    const logs = await read(failing);
    expect(haltIn(logs)).to.include({ cause: "contract" });
    expect(logs[0].head).to.include(headOf("bad-transition"));
    expect(logs[0].failedStart).to.equal(
      "Startup failed (Unexpected empty result from validator smart contract call)",
    );
  });

  for (const [name, save] of Object.entries(FORMS)) {
    it(`gives the same as ${name}`, async () => {
      const [[plain], logs] = [await read(failing), await read(save(failing))];
      expect(logs).to.have.length(1);
      expect(logs[0]).to.deep.include({ address: plain.address, schedule: plain.schedule });
      expect(logs[0].head).to.include(headOf("bad-transition"));
      expect(logs[0].endsAt).to.be.closeTo(plain.endsAt, 0.002);
      expect(logs[0].failedStart).to.include("Unexpected empty result");
      expect(haltIn(logs).cause).to.equal("contract");
    });
  }

  it("gives the round and the refused block of validators that follow different forks", async () => {
    const halt = haltIn(await read(recorded("shanghai-halted.log")));
    expect([halt.cause, halt.head!.number]).to.deep.equal(["forks", headOf("shanghai-halted").number]);
    expect(halt.round).to.be.at.least(3);
    expect(halt.evidence).to.include("World State Root does not match");
  });

  it("tells apart the nodes that Compose mixes, and their forks", async () => {
    const [north, west] = [failing, recorded("fork-passed-alone.log")].map((text) => text.split("\n"));
    const logs = await read(
      north.map((line, at) => `north-1  | ${line}\nwest-1   | ${west[at] ?? ""}`).join("\n"),
    );
    expect(logs.map(({ name }) => name.replace(/.* /, ""))).to.deep.equal(["(north-1)", "(west-1)"]);
    expect(haltIn(logs).scheduleDifference!.problem).to.include("Osaka");
  });

  const entry = (seconds: number, message: string) =>
    `${new Date(1.8e12 + seconds * 1000).toISOString().replace("T", " ").replace("Z", "+0000")} | t | INFO  | C | ${message}\n`;
  const block = (seconds: number, number: string) =>
    entry(seconds, `Imported empty block #${number} / 0 tx / 0 pending`);
  const summary = (...rounds: number[]) =>
    entry(70, "BFT round summary (quorum = 3)") +
    rounds.map((round, at) => entry(70, `Address: 0x${`${at + 1}`.repeat(40)}  Round: ${round} `)).join("");
  const stalled = block(0, "1,204") + entry(62, "Moved to round 4 which will expire in 64 seconds");

  it("tells validators that are missing from those in earlier rounds", async () => {
    expect(haltIn(await read(stalled + summary(4, 4)))).to.deep.include({
      cause: "no-quorum",
      heard: [`0x${"1".repeat(40)}`, `0x${"2".repeat(40)}`],
    });
    expect(haltIn(await read(stalled + summary(4, 4) + summary(4, 4, 1))).cause).to.equal("rounds-apart");
    // The third fell silent in round 2.
    expect(haltIn(await read(stalled + summary(2, 2, 2) + summary(4, 4, 2))).cause).to.equal("no-quorum");
  });

  it("forgets a halt that has ended, also in an earlier file, and a request that failed", async () => {
    const request = `${entry(99, "Error processing method: qbft_getValidatorsByBlockNumber")}java.lang.IllegalStateException: Failed validator smart contract call\n`;
    const files = [savedAs("now.log", block(98, "1.205") + request), savedAs("before.log", stalled)];
    const halt = haltIn(await readNodeLogs(files));
    expect([halt.head!.number, halt.cause, halt.round]).to.deep.equal([1205, undefined, undefined]);
  });

  it("is found after a line of many megabytes", async () => {
    expect(haltIn(await read(`${"\0".repeat(2 ** 23)}\n${stalled}`)).round).to.equal(4);
  });

  it("is not taken to be any other file", async () => {
    expect((await refusalOf(read('{"config": {}}'))).code).to.equal("LOG_UNREADABLE");
    expect((await refusalOf(read(gzipSync(failing).fill(7, 20, 200)))).message).to.include("gzip");
    expect((await refusalOf(readNodeLogs(["no-such.log"]))).code).to.equal("FILE_UNREADABLE");
  });
});
