import { expect } from "chai";
import fc from "fast-check";

import { DEV_PRIVATE_KEYS } from "../../base/dev-keys";
import { Logging, type LoggingOptions } from "../../server/logging/logging";
import { levelFor, parseLogSpec } from "../../server/logging/spec";

const TIME = Date.UTC(2026, 1, 3, 16, 5, 9, 120);
const KEY = DEV_PRIVATE_KEYS[0]!;

function start(options: Partial<LoggingOptions> = {}) {
  const lines: string[] = [];
  const logging = new Logging({ write: (line) => lines.push(line), clock: () => TIME, ...options });
  return { lines, logging, log: logging.logger("monitor.poll") };
}

function lineOf(format: string, message = "text", fields = {}) {
  const { lines, log } = start({ format });
  log.info(message, fields);
  return lines[0]!;
}

describe("the logging specification", () => {
  it("reads back sorted, with the default last", () => {
    const cases = {
      "": "info",
      "WARNING:b,a=debug": "a=debug:b=debug:warn",
      "debug:": "info",
      "a=error:Notice:a=CRITICAL:a.=payload": "a.=payload:a=error:info",
    };
    for (const [spec, expected] of Object.entries(cases))
      expect(start({ spec }).logging.spec).to.equal(expected);
  });

  it("lets the longest name win, and a final dot stand for one logger", () => {
    const spec = parseLogSpec("a=debug:a.b=error:a.b.c.=warn:fatal");
    const levels = ["a", "ab", "a.x", "a.b.x", "a.b.c", "a.b.c.d"].map((name) => levelFor(spec, name));
    expect(levels).to.deep.equal(["debug", "fatal", "debug", "error", "warn", "error"]);
  });

  it("changes loggers that exist, and nothing if it is bad", () => {
    const { lines, logging, log } = start({ format: "%{message}" });
    log.debug("before");
    logging.spec = "monitor=debug";
    const faults = {
      loud: "bad segment 'loud'",
      "a=b=info": "bad segment 'a=b=info'",
      "a=": "bad segment 'a='",
      " info": "bad segment ' info'",
      "=info": "no logger specified in segment '=info'",
      "a,.b=info": "bad logger name '.b'",
    };
    for (const [spec, fault] of Object.entries(faults))
      expect(() => (logging.spec = spec)).to.throw(`invalid logging specification '${spec}': ${fault}`);
    log.debug("after");
    log.payload("too low");
    expect(lines).to.deep.equal(["after"]);
  });
});

describe("log formats", () => {
  it("writes text, JSON and logfmt", () => {
    const fields = { head: 7n, note: "two words" };
    expect(lineOf("text", "Polled", fields)).to.equal(
      '2026-02-03 16:05:09.120 UTC 0001 INFO [monitor.poll] lineOf -> Polled head=7 note="two words"',
    );
    const { caller, ...entry } = JSON.parse(lineOf("json", "Polled", fields));
    expect(caller).to.match(/^server\/logging\.test\.ts:\d+$/);
    expect(entry).to.deep.equal({
      level: "info",
      ts: TIME / 1000,
      name: "monitor.poll",
      msg: "Polled",
      head: "7",
      note: "two words",
    });
    expect(lineOf("logfmt", "Polled", fields)).to.equal(
      `level=info ts=${TIME / 1000} name=monitor.poll caller=${caller} msg=Polled head=7 note="two words"`,
    );
  });

  it("takes Go's layouts and printf styles, and leaves unknown verbs", () => {
    const cases = {
      "%{time}": "2026-02-03T16:05:09.120Z",
      "%{time:Mon Jan _2 3:04PM 06 -0700 .999 002}": "Tue Feb  3 4:05PM 26 +0000 .12 034",
      "%{level:.2s}|%{module:-14s}|%{id:03d}|%{message:q}": 'IN|monitor.poll  |001|"text"',
      "%{pid} %{color}%{message}": "%{pid} text",
    };
    for (const [format, expected] of Object.entries(cases)) expect(lineOf(format)).to.equal(expected);
    for (const format of ["%{color:pink}", "%{id:wide}", "jsno"])
      expect(() => start({ format }))
        .to.throw()
        .that.includes({ code: "LOG_FORMAT_INVALID" });
  });

  it("colours by level on a terminal", () => {
    const { lines, log } = start({ format: "%{color}a%{color:bold}b%{color:reset}", hasColours: true });
    log.warn("");
    expect(lines).to.deep.equal(["\x1b[33ma\x1b[33;1mb\x1b[0m"]);
  });

  it("lets no text start a line, drive the terminal or replace the entry's level", () => {
    const unit = fc.constantFrom(
      "\n",
      "\r",
      "\x1b",
      "\x85",
      "\u2028",
      "\u202e",
      '"',
      "\\",
      " ",
      "=",
      "é",
      "%{id}",
    );
    const property = fc.property(fc.string({ unit }), (text) => {
      const fields = { [`k${text}`]: [text], level: text };
      for (const format of ["text", "logfmt", "json"])
        expect(lineOf(format, text, fields)).to.not.match(/[\p{Cc}\p{Cf}\u2028]/u);
      expect(JSON.parse(lineOf("json", text, fields))).to.include({ level: "info", msg: text });
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

describe("secrets in logs", () => {
  const carriers = [
    ["https://alice:hunter2@node:8545/", "hunter2"],
    ["https://alice:hun/t@er#2@node:8545/", "er#2"],
    ["connect to alice:hunter2@node:8545", "hunter2"],
    ["wss://hunter2@node", "hunter2"],
    ["https://node/?apikey=hunter2&x=1", "hunter2"],
    ["https://node/v3/9aa3d95b3bc440fa88ea12eaa4456161", "9aa3d95b"],
    ["Authorization: Bearer abcdefgh.hunter2", "hunter2"],
    ["got eyJhbGciOiJSUzI1NiJ9.eyJleHAiOjF9.hunter2", "hunter2"],
    ['{"username":"a","password":"hun\\"ter2"}', "ter2"],
    ["--private-key=hunter2", "hunter2"],
    [`cannot read ${KEY}`, KEY.slice(10, 30)],
    [`params=["${KEY.slice(2).toUpperCase()}"]`, KEY.slice(10, 30).toUpperCase()],
    ["-----BEGIN EC PRIVATE KEY-----\nhunter2\n-----END EC PRIVATE KEY-----", "hunter2"],
  ] as const;

  it("are taken out of messages, fields, their names and errors", () => {
    for (const [text, secret] of carriers) {
      const fields = { text, deep: [{ error: new Error(text) }], [text]: 1 };
      expect(lineOf("json", text, fields), text).to.not.include(secret);
    }
  });

  it("are known by a field's name", () => {
    const { lines, log } = start({ format: "%{message}" });
    log.info("Started", { jwt: "a", nodeKey: "b", user: { Password: 5 }, bytes: Buffer.from("abc") });
    expect(lines).to.deep.equal([
      'Started jwt=[redacted] nodeKey=[redacted] user="{\\"Password\\":\\"[redacted]\\"}" bytes="[3 bytes]"',
    ]);
  });

  it("leave hosts, addresses and fields of hashes", () => {
    const address = `0x${"ab".repeat(20)}`;
    expect(lineOf("%{message}", `http://u:p@node:8545/rpc ${address}`, { blockHash: KEY })).to.equal(
      `http://node:8545/rpc ${address} blockHash=${KEY}`,
    );
  });

  it("cannot make a cycle or a huge text fail", () => {
    const cycle: any = { text: "word ".repeat(1e5) };
    cycle.self = cycle;
    expect(lineOf("json", "a:".repeat(1e5), cycle).length).to.be.below(1e5);
  });
});
