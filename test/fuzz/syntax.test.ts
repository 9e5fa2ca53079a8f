/** The small languages: each is compared with another parser, or with what its own formatter writes. */
import { SocketAddress } from "node:net";

import { expect } from "chai";
import { decodeRlp, Fragment, parseUnits } from "ethers";

import { type Hex, isHex, ZERO_WORD } from "../../base/hex";
import { decodeAnyExtraData, encodeAnyExtraData } from "../../consensus/extra-data-formats";
import { formatPolicy, parsePolicy } from "../../consensus/policy/text";
import { deploymentCursor } from "../../genesis/predeploy/values";
import { readCallText } from "../../input/abi/arguments";
import { functionsIn } from "../../input/abi/functions";
import { parseJson } from "../../input/json";
import { locateJsonPaths } from "../../input/json-outline";
import { parseData } from "../../input/read-data";
import { parseWei } from "../../input/units";
import { formatIp, isInboundAddress, parseIp } from "../../precompiles/validator-config/endpoints";
import { parseFormat } from "../../server/logging/format";
import { formatLogSpec, parseLogSpec } from "../../server/logging/spec";
import { formatEndpoint, parseEndpoint } from "../../server/operations/endpoint";
import { fuzz, refuse } from "../support/fuzz";
import { addressFor } from "../support/members";

const [A, B] = [addressFor("a"), addressFor("b")];
const SEAL: Hex = `0x${"5e".repeat(64)}01`;

function attempt<Value>(parse: () => Value): Value | undefined {
  try {
    return parse();
  } catch {
    return undefined;
  }
}

function pathsIn(value: unknown): (string | number)[][] {
  if (typeof value !== "object" || value === null) return [[]];
  return Object.entries(value)
    .slice(0, 6)
    .flatMap(([key, member]) =>
      pathsIn(member).map((rest) => [Array.isArray(value) ? Number(key) : key, ...rest]),
    );
}

describe("fuzzing", () => {
  const json = '{\n"a": [1, -2.5e3,\n[true, null]],\n"b":\n{ "c": "x\\u00e9\\n",\n"d": {\n"e": 0 } }\n}\n';

  fuzz("JSON is read as JSON.parse reads it", {
    samples: [json],
    words: ["//", "/*", "*/", "\\u", "-0", "1E+2"],
    runs: 300,
    check(text) {
      const theirs = attempt(() => JSON.stringify(JSON.parse(text)));
      const round = (_: string, value: unknown) => (typeof value === "bigint" ? Number(value) : value);
      // Beyond our limits the two are meant to differ.
      if (text.length < 1000) expect(attempt(() => JSON.stringify(parseJson(text), round))).to.equal(theirs);
      parseJson(text);
    },
  });

  fuzz("a line in JSON is the same whatever was asked before", {
    samples: [json],
    runs: 200,
    async check(text) {
      const { lineOf } = await parseData(text, "a.json");
      const paths = pathsIn(attempt(() => JSON.parse(text))).reverse();
      expect(paths.map(lineOf)).to.deep.equal(locateJsonPaths(text, paths).map(({ line }) => line));
    },
  });

  fuzz("YAML gives data that JSON can hold", {
    samples: ["a: &x { b: 1, c: [0x10, 1e3] }\nd:\n  <<: *x\n  e: |\n    text\n  f:\n    - *x\n    - 'q'\n"],
    words: ["*x", "&x ", "<<", "? ", "- ", "!!str ", "!!binary ", "---", "%YAML 1.1", ": "],
    runs: 300,
    async check(text) {
      const { value, lineOf } = await parseData(text, "a.yaml");
      expect(JSON.stringify(value, (_, each) => (typeof each === "bigint" ? 0 : each))).to.be.a("string");
      expect(lineOf(["d", "f", 1])).to.be.within(1, text.split(/\r\n?|\n/).length);
    },
  });

  const common = { vanity: ZERO_WORD, validators: [A, B], seals: [SEAL] };
  fuzz("extraData holds only validators that its bytes hold, and survives encoding", {
    // With a gap after each byte, so that edits replace whole ones.
    samples: [
      encodeAnyExtraData({ format: "qbft", ...common, round: 3, vote: { address: A, add: true } }),
      encodeAnyExtraData({ format: "ibft2", ...common, round: 0, vote: undefined }),
      encodeAnyExtraData({ format: "ibft1", ...common, proposerSeal: SEAL }),
    ].map((hex) => hex.slice(2).replace(/../g, "$& ")),
    words: ["c0", "c1", "80", "81", "b8", "bf", "f8", "ff", "00"],
    runs: 300,
    check(text) {
      const hex = `0x${text.replace(/[^0-9a-f]/g, "")}`;
      const data = decodeAnyExtraData(isHex(hex) ? hex : refuse());
      for (const validator of data.validators) expect(hex).to.include(validator.slice(2));
      const again = encodeAnyExtraData(data);
      expect(decodeAnyExtraData(again, data.format)).to.deep.equal(data);
      if (data.format !== "ibft1") expect(decodeRlp(again)[1]).to.deep.equal(data.validators);
    },
  });

  fuzz("an IP address is the one that a socket would take it for", {
    samples: ["192.0.2.1", "2001:db8::3", "::ffff:192.0.2.1", "1:2:3:4:5:6:7:8"],
    words: ["::", "255", "256", "ffff", "01"],
    runs: 300,
    check(text) {
      const ip = parseIp(text) ?? refuse();
      const family = ip.length === 4 ? "ipv4" : "ipv6";
      const [given, spelt] = [text, formatIp(ip)].map((address) => new SocketAddress({ address, family }));
      expect(spelt.address).to.equal(given.address);
    },
  });

  fuzz("an endpoint survives formatting, and a validator's is one to URL too", {
    samples: ["192.0.2.1:9000", "[2001:db8::3]:9000", "node.example.org:30303", ":9443"],
    words: ["65535", "65536", "%2", "::"],
    runs: 300,
    check(text) {
      if (isInboundAddress(text, "ip-only") && !text.includes("%"))
        expect(URL.canParse(`http://${text}`)).to.equal(true);
      if (isInboundAddress(text, "ip-or-hostname")) expect(text).to.match(/^[!-~]+:\d+$/);
      const endpoint = parseEndpoint(text) ?? refuse();
      expect(parseEndpoint(formatEndpoint(endpoint))).to.deep.equal(endpoint);
    },
  });

  fuzz("a policy survives formatting", {
    samples: ["OutOf(2, 'A.admin', AND('B.member', OR('C.peer', \"D-1.client\")))", "MAJORITY Admins"],
    words: ["OR(", "ANY ", "'A.admin',"],
    runs: 300,
    check(text) {
      const policy = parsePolicy(text);
      expect(parsePolicy(formatPolicy(policy))).to.deep.equal(policy);
    },
  });

  fuzz("a log spec survives formatting", {
    samples: ["rpc,monitor.poll=debug:node.=warning:info"],
    runs: 300,
    check(text) {
      const spec = parseLogSpec(text);
      expect(parseLogSpec(formatLogSpec(spec))).to.deep.equal(spec);
    },
  });

  fuzz("a log format that is accepted can write an entry", {
    samples: ["%{color:bold}%{time:15:04:05.000} [%{module}] %{level:.4s} %{id:03x} %{message:-20s}"],
    runs: 300,
    check(text) {
      const entry = { id: 1, timeMilliseconds: 0, level: "info", logger: "rpc", message: "Up", fields: {} };
      const caller = () => ({ functionName: "start", place: "node.js:1" });
      expect(parseFormat(text, true)({ ...entry, caller } as never).length).to.be.below(
        100 * text.length + 10_000,
      );
    },
  });

  fuzz("an amount is worth what ethers says", {
    samples: ["1.5 gwei", "100 ether", "1_000e3 wei"],
    runs: 300,
    check(text) {
      const wei = parseWei(text, "--fund");
      const [, number, unit] = /^(\d+(?:\.\d+)?) (gwei|ether)$/.exec(text) ?? [];
      const theirs = attempt(() => parseUnits(number, unit));
      if (theirs !== undefined) expect(wei).to.equal(theirs);
    },
  });

  const functions = functionsIn(
    [
      "function grant((address holder, uint96 amount)[2] list, string note, bytes data)",
      "function f(bool)",
    ].map((entry) => Fragment.from(entry)),
  );
  fuzz("a call expression gives calldata of whole words", {
    samples: [
      `grant([(${A}, 1ether), {holder: ${B}, amount: 2}], "a, b", f(true))`,
      "g(uint8[],int8)([1, 2], -3)",
    ],
    words: ["f(", "[]", "uint", "bytes32", "tuple", "fixed", "function"],
    runs: 200,
    check(text) {
      const { data } = readCallText(deploymentCursor(text, []), functions)!;
      expect(data).to.match(/^0x[0-9a-f]{8}(?:[0-9a-f]{64})*$/);
    },
  });
});
