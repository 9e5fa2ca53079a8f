/** Whole files, from the examples, through the readers that the commands use. */
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { formatFinding } from "../../base/findings";
import { checkGenesisText } from "../../genesis/check/check";
import { parseJson } from "../../input/json";
import { parseData } from "../../input/read-data";
import { parseTable } from "../../input/table/table";
import { readHeaderFile } from "../../live/verify/header-file";
import { findContracts } from "../../rehearsal/contracts";
import { type PlanContext, readPlan } from "../../rehearsal/plan/read";
import { allowlistFrom } from "../../sets/allowlist/read";
import { readConsortium } from "../../sets/policy-owner/read";
import { readRegistryList } from "../../sets/registry/read";
import { readValidatorConfigList } from "../../sets/validator-config/read";
import { createParts } from "../../simulator/simulator";
import { decodeStorage } from "../../storage/decode";
import { encodeStorage } from "../../storage/encode";
import { parseStorageLayout } from "../../storage/layout";
import { locateStorage } from "../../storage/locate";
import { ROOT, scratchFolder } from "../support/cli";
import { assertPlainMessage, fuzz } from "../support/fuzz";
import { addressFor } from "../support/members";
import { smallGenesis } from "../support/small-genesis";

const A = addressFor("a");
const example = (name: string): string => readFileSync(path.join(ROOT, "examples", name), "utf8");

describe("fuzzing", () => {
  const folder = scratchFolder();
  function saved(name: string, text: string): string {
    writeFileSync(path.join(folder, name), text);
    return path.join(folder, name);
  }
  function assertWrittenIn(text: string, values: readonly (string | undefined)[]): void {
    const digits = text.toLowerCase().replace(/\p{Cf}/gu, "");
    for (const value of values) if (value !== undefined) expect(digits).to.include(value.slice(2));
  }

  const members = example("plans/members.csv");
  fuzz("a list of members gives the addresses that it holds, and loses none unsaid", {
    samples: [members, members.replaceAll(",", "\t"), example("allowedAccountsAndValidators.txt")],
    words: ["sep=;", "enode://", "```", '""'],
    runs: 300,
    check(text) {
      const list = allowlistFrom(parseTable(text, "list"), "list");
      const read = list.members.flatMap(({ account, validator }) => [account, validator]);
      assertWrittenIn(text, read);
      list.findings.map(formatFinding).forEach(assertPlainMessage);
      if (list.findings.length > 0) return;
      const written = text.replace(/(#|\/\/).*/g, "").match(/\b0x[0-9a-f]{40}\b/gi) ?? [];
      expect(read).to.include.members(written.map((address) => address.toLowerCase()));
    },
  });

  fuzz("a list of Validator Config's nodes gives the addresses and keys that it holds", {
    samples: [example("three-sets/nodes.csv")],
    runs: 100,
    async check(text) {
      const { validators } = await readValidatorConfigList(saved("nodes.csv", text));
      assertWrittenIn(
        text,
        validators.flatMap(({ address, publicKey }) => [address, publicKey]),
      );
    },
  });

  fuzz("a registry's list gives the owners that it holds", {
    samples: [example("three-sets/committee.yaml").split("  - name: Birch")[0]],
    runs: 20,
    async check(text) {
      const { validators } = await readRegistryList(saved("committee.yaml", text));
      assertWrittenIn(
        text,
        validators.map(({ owner }) => owner),
      );
    },
  });

  fuzz("a consortium gives the accounts that it holds", {
    samples: [example("consortium/consortium.yaml")],
    runs: 80,
    async check(text) {
      const { consortium } = await readConsortium(saved("consortium.yaml", text));
      assertWrittenIn(
        text,
        consortium.members.map(({ account }) => account),
      );
    },
  });

  let context: PlanContext;
  before(async () => {
    const { node } = await createParts({ genesis: path.join(ROOT, "examples/plans/contract-mode.json") });
    const { head } = node.chain;
    const list = allowlistFrom(parseTable(members, "list"), "list");
    context = {
      rules: node.chain.rules,
      head,
      contracts: findContracts(head),
      members: list.members,
    };
  });
  fuzz("a plan keeps every step", {
    samples: [
      example("plans/rotate-a-key.yaml").replace(/^#.*\n/gm, ""),
      `steps:
  - slow: { validators: [North], seconds: 3 }
  - partition: [[North], [East, ${A}]]
  - heal
  - call: { from: North, to: ${A}, function: "f((uint8,string)[],bytes)", args: [[[1, a]], 0x12], value: 1gwei }
  - transition: { block: 20, blockperiodseconds: 5 }
  - wait: 10m
  - restart: all
`,
    ],
    words: "vote by add drop data revert registry validatorConfig start version labels leader epoch".split(
      " ",
    ),
    runs: 200,
    async check(text) {
      const { value } = await parseData(text, "plan.yaml");
      const { steps } = readPlan({ value, placeOf: () => "plan.yaml" }, context);
      expect(steps).to.have.length(((value as any).steps ?? value).length);
    },
  });

  fuzz("a genesis gets findings, whatever it holds", {
    samples: [
      JSON.stringify(
        smallGenesis(
          { transitions: { qbft: [{ block: 5, blockperiodseconds: 3, miningbeneficiary: A }] } },
          { alloc: { [A]: { balance: "1", nonce: "0x1", code: "0x00", storage: { "0x01": "0x02" } } } },
        ),
        null,
        1,
      ),
    ],
    words: "ibft2 istanbul clique shanghaiTime validatorcontractaddress validators isQuorum".split(" "),
    runs: 100,
    async check(text) {
      const { findings } = await checkGenesisText({ text, encoding: "utf-8", hasByteOrderMark: false }, {});
      findings.map(formatFinding).forEach(assertPlainMessage);
      if (!findings.some(({ code }) => code === "JSON_INVALID")) JSON.parse(text);
    },
  });

  const word = `0x${"11".repeat(32)}`;
  const header = {
    ...{ number: "0x1", timestamp: "0x2", gasLimit: "0x3", gasUsed: "0x0", difficulty: "0x1", miner: A },
    ...{ parentHash: word, sha3Uncles: word, stateRoot: word, transactionsRoot: word, receiptsRoot: word },
    ...{ mixHash: word, nonce: "0x0000000000000000", logsBloom: `0x${"00".repeat(256)}`, extraData: "0x" },
  };
  fuzz("a file of headers gives whole block numbers", {
    samples: [`${JSON.stringify({ result: header }, null, 1)}\n${JSON.stringify([header])}`],
    runs: 100,
    async check(text) {
      const { headers } = await readHeaderFile(saved("headers.json", text));
      for (const { header } of headers) expect(header.number).to.satisfy(Number.isSafeInteger);
    },
  });

  const field = (label: string, slot: number, type: string) => ({ label, slot: `${slot}`, offset: 0, type });
  const [entry, few] = ["t_struct(Entry)1_storage", "t_array(t_uint64)5_storage"];
  const list = `t_array(${entry})dyn_storage`;
  const [byOwner, byName] = [`t_mapping(t_address,${list})`, "t_mapping(t_string_memory_ptr,t_uint64)"];
  const layoutJson = {
    storage: [field("byOwner", 0, byOwner), field("byName", 1, byName), field("few", 2, few)],
    types: {
      [few]: { label: "uint64[5]", base: "t_uint64" },
      [entry]: {
        label: "struct Entry",
        members: [field("amount", 0, "t_uint64"), field("note", 1, "t_string_storage")],
      },
      [list]: { label: "struct Entry[]", base: entry },
      [byOwner]: { label: "mapping(address => struct Entry[])", key: "t_address", value: list },
      [byName]: { label: "mapping(string => uint64)" },
    },
  };
  const layout = parseStorageLayout(layoutJson);
  const values = `byOwner:\n  ${A}:\n    - { amount: 7, note: text }\nbyName: { Ada: 1 }\nfew: [1, 2, 3, 4, 5]\n`;

  fuzz("a storage path leads where its tidy spelling does", {
    samples: [`byOwner[${A}][2].note`, `byName["A \\"b\\""]`, "few[4]", `byOwner[${A}].length`],
    runs: 300,
    check(text) {
      const { slot, offset, steps } = locateStorage(layout, text);
      const { path: tidy } = steps.at(-1)!;
      // A long key is cut short there.
      if (!tidy.includes("…")) expect(locateStorage(layout, tidy)).to.include({ slot, offset });
    },
  });

  fuzz("values give slots of 256 bits", {
    samples: [values],
    runs: 200,
    async check(text) {
      const slots = encodeStorage(layout, (await parseData(text, "values.yaml")).value);
      for (const number of [...slots].flat()) expect(number).to.equal(BigInt.asUintN(256, number));
    },
  });

  fuzz("a layout that is accepted reads back what it wrote", {
    samples: [JSON.stringify(layoutJson, null, 1)],
    runs: 200,
    check(text) {
      const damaged = parseStorageLayout(parseJson(text));
      const slots = encodeStorage(damaged, { few: [1, 2, 3, 4, 5] });
      expect(encodeStorage(damaged, decodeStorage(damaged, slots).values)).to.deep.equal(slots);
    },
  });
});
