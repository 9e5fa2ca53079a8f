/** Each spelling means the same in every place that reads one. */
import { expect } from "chai";
import { Interface, ParamType } from "ethers";

import { parseArgument } from "../../cli/contract-functions/values";
import { tryParsePeriod } from "../../cli/options/period";
import { readRequest } from "../../genesis/predeploy/request";
import { readNetworkDescription } from "../../network/describe/read";
import { resolveConfig } from "../../plugin/config";
import { startChain } from "../../rehearsal/planning/start";
import { planFor } from "../../rehearsal/rehearse";
import { readAllowlist } from "../../sets/allowlist/read";
import { scratchFolder } from "../support/cli";
import { savedAs } from "../support/created-network";
import { quorateIn } from "../support/in-process";
import { addressFor } from "../support/members";
import { chainOf } from "../support/rehearsal";

const [A, B, V, W] = ["a", "b", "v", "w"].map(addressFor);
const ABI = new Interface([
  "function f(uint256 amount)",
  "function g(bool isOn)",
  "function h(uint8[] list, bytes2 tag)",
]);
const ARTIFACT = JSON.stringify({ contractName: "T", abi: JSON.parse(ABI.formatJson()), bytecode: "0x00" });
const argumentIn = (data: string) => ABI.parseTransaction({ data })!.args[0];

let chain: ReturnType<typeof startChain> | undefined;
async function planOf(text: string) {
  chain ??= startChain(chainOf(4).genesis);
  return planFor(await chain, savedAs("plan.yaml", text));
}
const stepOf = async (step: string): Promise<any> => (await planOf(`- ${step}`)).steps[0];
const callOf = (rest: string) => stepOf(`call: { from: ${A}, to: ${B}, ${rest} }`);
const networkOf = async (text: string): Promise<any> =>
  (await readNetworkDescription(savedAs("network.yaml", text))).description;

async function setUpOf(text: string) {
  const options = { source: savedAs("T.json", ARTIFACT), address: A, setup: savedAs("setup.yaml", text) };
  return (await readRequest(options, "london", [])).steps[1].message;
}

async function genesisWith(...flags: string[]) {
  const folder = scratchFolder();
  savedAs("list.csv", `${A},${V}`, folder);
  const { json } = await quorateIn(
    folder,
    "genesis create list.csv --mode header --fork london --json",
    ...flags,
  );
  if (json.genesis === undefined) throw new Error(JSON.stringify(json));
  return json.genesis;
}

function hardhatSwitch(text: string): boolean {
  const before = process.env.QUORATE_SIMULATOR;
  process.env.QUORATE_SIMULATOR = text;
  try {
    return resolveConfig({}, ".").enabled;
  } finally {
    if (before === undefined) delete process.env.QUORATE_SIMULATOR;
    else process.env.QUORATE_SIMULATOR = before;
  }
}

/** @param spellings What each means, or `undefined` if it must be refused. */
function tryEverywhere(
  kind: string,
  spellings: Record<string, unknown>,
  places: Record<string, (text: string) => unknown>,
) {
  describe(kind, () => {
    for (const [place, read] of Object.entries(places)) {
      it(`is read alike in ${place}`, async () => {
        const found: Record<string, unknown> = {};
        for (const text of Object.keys(spellings))
          found[text] = await (async () => read(text))().catch(() => undefined);
        expect(found).to.deep.equal(spellings);
      });
    }
  });
}

tryEverywhere(
  "a length of time",
  {
    "90": 90,
    "90s": 90,
    "1m30s": 90,
    "1.5m": 90,
    "5min": 300,
    "2 H": 7200,
    "0.25d": 21_600,
    "3000ms": 3,
    "0x10": 16,
    "1_200": 1200,
    "5x": undefined,
    "1m30": undefined,
    "-5s": undefined,
  },
  {
    "a flag for the genesis": async (text) =>
      (await genesisWith(`--block-period=${text}`)).config.qbft.blockperiodseconds,
    "a flag for a timer": tryParsePeriod,
    "a plan": async (text) => (await stepOf(`wait: ${text}`)).seconds,
    "a network file": async (text) => (await networkOf(`blockPeriod: ${text}`)).blockPeriod,
  },
);

tryEverywhere(
  "a time of days",
  { "7d": 604_800, "7 days": 604_800, "1d12h": 129_600, "1.000": undefined, "500ms": undefined },
  {
    "a flag": async (text) =>
      (await genesisWith(`--request-timeout=${text}`)).config.qbft.requesttimeoutseconds,
    "a plan": async (text) => (await stepOf(`wait: ${text}`)).seconds,
    "a network file": async (text) => (await networkOf(`requestTimeout: ${text}`)).requestTimeout,
  },
);

tryEverywhere(
  "a delay",
  { "0.125": 0.125, "500ms": 0.5, "1m0.5s": 60.5, soon: undefined },
  {
    "a flag": tryParsePeriod,
    "a plan": async (text) => (await stepOf(`slow: { validators: ${V}, seconds: ${text} }`)).delaySeconds,
  },
);

const ETHER = 10n ** 18n;
tryEverywhere(
  "an amount",
  {
    "1ether": ETHER,
    "1 ETH": ETHER,
    "1.5 gwei": 1_500_000_000n,
    "1e18": ETHER,
    "0x10": 16n,
    "1_000": 1000n,
    "1 000": 1000n,
    "1,000,000 wei": 1_000_000n,
    "1,000": undefined,
    "1.000": undefined,
    "0.5wei": undefined,
    "-1": undefined,
  },
  {
    "a flag": async (text) => BigInt((await genesisWith(`--block-reward=${text}`)).config.qbft.blockreward),
    "a contract's command": (text) => parseArgument(ParamType.from("uint256"), text, "amount"),
    "a plan's value": async (text) => (await callOf(`value: "${text}"`)).valueWei,
    "a plan's arguments": async (text) =>
      argumentIn((await callOf(`function: f(uint256), args: ["${text}"]`)).data),
    "a network file": async (text) => (await networkOf(`blockReward: "${text}"`)).blockReward,
    "a set-up file's value": async (text) =>
      (await setUpOf(`calls: [{ function: g(true), value: "${text}" }]`)).value,
    "a set-up file's arguments": async (text) => argumentIn((await setUpOf(`calls: ['f("${text}")']`)).data),
  },
);

tryEverywhere(
  "yes or no",
  {
    true: true,
    Yes: true,
    y: true,
    on: true,
    "1": true,
    oui: true,
    FALSE: false,
    no: false,
    off: false,
    "0": false,
    nein: false,
    maybe: undefined,
  },
  {
    "a contract's command": (text) => parseArgument(ParamType.from("bool"), text, "isOn"),
    "a plan": async (text) => (await stepOf(`expect: { halted: ${text} }`)).expectations[0].isHalted,
    "a plan's arguments": async (text) =>
      argumentIn((await callOf(`function: g(bool), args: [${text}]`)).data),
    "a network file": async (text) => (await networkOf(`permissions: { nodes: ${text} }`)).permissions.nodes,
    "a set-up file": async (text) => argumentIn((await setUpOf(`calls: [g(${text})]`)).data),
    "a list": async (text) => {
      const { members } = await readAllowlist(
        savedAs("list.csv", `account,validator,active\n${A},${V},yes\n${B},${W},${text}`),
      );
      return members[1].validator === W;
    },
    "Hardhat's settings": hardhatSwitch,
  },
);

const DATA = ABI.encodeFunctionData("h", [[1, 2], "0xabcd"]);
tryEverywhere(
  "a call",
  {
    'function: "h(uint8[],bytes2)", args: [[1, 2], 0xabcd]': DATA,
    'Function: "h(uint8[] list,bytes2 tag)", ARGS: { Tag: abcd, list: "[1, 2]" }': DATA,
    'function: "h(uint8[],bytes2)", args: "([1, 2], 0xABCD)"': DATA,
    'function: "h(uint8[],bytes2)([1, 2], 0xabcd)"': DATA,
    'function: "h(uint8[],bytes2)", args: [[1, 256], 0xabcd]': undefined,
  },
  {
    "a plan": async (text) => (await callOf(text)).data,
    "a set-up file": async (text) => (await setUpOf(`Calls: [{ ${text} }]`)).data,
  },
);

describe("a key in capitals", () => {
  it("is read in a plan as in a network file", async () => {
    const { title, steps } = await planOf(
      "Version: 1\nTitle: A\nSteps:\n  - Mine: 2\n  - Heal\n  - Offline: ALL",
    );
    expect([title, ...steps.map(({ kind }) => kind)]).to.deep.equal(["A", "mine", "heal", "offline"]);
    expect(await networkOf("Version: 2\nValidators: 5")).to.deep.equal({ version: 2, validators: 5 });
  });

  it("does not hide a newer version, or a key that is given twice", async () => {
    const codeOf = (work: Promise<unknown>) => work.then(String, ({ code }) => code);
    expect(await codeOf(networkOf("Version: 3"))).to.equal("VERSION_UNKNOWN");
    expect(await codeOf(planOf("VERSION: 2\nsteps: []"))).to.equal("PLAN_VERSION_UNSUPPORTED");
    expect(await codeOf(planOf("steps: []\nSteps: []"))).to.equal("DUPLICATE_KEY");
  });
});

describe("a plain no", () => {
  it("is no part of a revert's reason", async () => {
    const expectationOf = async (text: string) =>
      (
        (await planOf(`- call: { from: ${A}, to: ${B}, data: 0x }\n- expect: { revert: ${text} }`))
          .steps[1] as any
      ).expectations[0];
    expect(await expectationOf("no")).to.include({ reverts: false, reason: "" });
    expect(await expectationOf("not allowed")).to.include({ reverts: true, reason: "not allowed" });
  });
});
