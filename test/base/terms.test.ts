import { writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { option, withFileTerms } from "../../base/terms";
import { commandWords } from "../../cli/program";
import { flagTerms } from "../../cli/terms";
import { buildGenesis } from "../../genesis/build/build";
import { createNetwork } from "../../network/create/create";
import { createOrganisation } from "../../network/org/create";
import { planChanges } from "../../rehearsal/planning/plan-changes";
import { recoverChain } from "../../rehearsal/recovery/recover";
import type { Member } from "../../sets/allowlist/members";
import { type DeclaredCommand, declaredCommands } from "../../tools/surface/commands";
import { scratchFolder } from "../support/cli";
import { quorateIn } from "../support/in-process";
import { describeNode, sourceFiles, ts } from "../support/source";

/** These read a command line themselves. */
const FRONTS = /^(cli|plugin|scripts)\//;

/** Files that write or read a command line piece by piece, and the flags in it that are spelt like ours. */
const COMMAND_LINES: Record<string, RegExp> = {
  // Besu's.
  "besu/cluster/node.ts": /^--(genesis-file|data-path|rpc-http-.*)$/,
  "besu/isolation.ts": /^--rpc-http-host$/,
  "besu/local/nodes.ts": /^--config-file$/,
  "network/check/option-names.ts": /^--name$/,
  "network/hosting/compose.ts": /^--config-file$/,
  "network/node-files.ts": /^--config-file$/,
  "network/read/find-nodes.ts": /^--(config-file|data-path|genesis-file)$/,
  "server/rpc/access.ts": /^--rpc-http-cors-origins$/,
  // Web3Signer's.
  "live/write/remote-signer.ts": /^--chain-id$/,
  // Docker's, Ansible's and Hardhat's. A network's README is always for the command.
  "network/hosting/inventory-hosts.ts": /^--list$/,
  "network/hosting/readme.ts": /^--(wait|network|download-besu)$/,
  "network/read/docker-run.ts": /^--(name|network)$/,
  "network/read/dockerfile.ts": /^--from$/,
  // Our own, put together from parts.
  "live/deploy/handover.ts": /^--(time|block|head)$/,
  "live/members/proposal-step.ts": /^--(network|key-file)$/,
  "network/create/advice.ts": /^--(network|remove)$/,
  "network/hosting/monitoring.ts": /^--(genesis|network|rpc|operations-listen-address)$/,
  // CSS variables.
  "live/proposals/page/document.ts": /^--/,
  "rehearsal/report/style.ts": /^--/,
};

/** These make a message fit to show, or read those of another program or library, which has no codes. */
const MAY_READ_MESSAGES = [
  "base/errors.ts",
  "base/words.ts",
  "input/besu-log/node-log.ts",
  "input/besu-log/reasons.ts",
  "cli/commands/doctor/format.ts",
  "cli/failure.ts",
  "evm/machine.ts",
  "evm/precompile/define.ts",
  "genesis/predeploy/compile.ts",
  "input/yaml.ts",
  "live/endpoint.ts",
  "server/as-besu/pool.ts",
  "server/node/plugin-modules.ts",
  "server/store/faults.ts",
  "simulator/plugins.ts",
  "simulator/rpc/transaction-request.ts",
];

/** Options that are named only for a conflict that no command line can bring about. */
const ONLY_FOR_PROGRAMS = ["chain", "consortiumValidators", "lifetimeSeconds"];

/** A literal's text, with "…" for what is put into it. */
function textOf(node: ts.Node): string | undefined {
  if (ts.isStringLiteralLike(node)) return node.text;
  if (!ts.isTemplateExpression(node)) return undefined;
  return [node.head, ...node.templateSpans.map(({ literal }) => literal)].map(({ text }) => text).join("…");
}

const WHOLE_COMMAND = new RegExp(
  `\\bquorate (${commandWords().join("|")}|…) ([^"\`\\n,;.]|\\.(?! [A-Z]))*`,
  "g",
);

/** The flags in a text, but for those in a whole command line, which ends with its quotes, its line or its clause. */
function looseFlagsIn(text: string): string[] {
  return text.replace(WHOLE_COMMAND, "").match(/(?<![\w-])--[a-z][\w-]*(\.\w+)*/g) ?? [];
}

const TEXT_METHODS =
  /^(replace|replaceAll|match|matchAll|search|includes|startsWith|endsWith|indexOf|split|slice)$/;

function isSentence(node: ts.Node): boolean {
  if (ts.isCallExpression(node)) return /^(messageOf|sentenceOf)$/.test(node.expression.getText());
  return /(^|\.)(message|problem|fix)$/.test(
    ts.isPropertyAccessExpression(node) || ts.isIdentifier(node) ? node.getText() : "",
  );
}

/** Whether this searches, cuts or edits a sentence. */
function readsSentence(node: ts.Node): boolean {
  if (!ts.isCallExpression(node) || !ts.isPropertyAccessExpression(node.expression)) return false;
  const { expression: subject, name } = node.expression;
  return /^(test|exec)$/.test(name.text)
    ? node.arguments.some(isSentence)
    : TEXT_METHODS.test(name.text) && isSentence(subject);
}

describe("how the source speaks of settings", () => {
  let commands: DeclaredCommand[];
  const flagsOf = ({ command }: DeclaredCommand) =>
    command.options.flatMap(({ long, envVar }) => [long ?? [], envVar ?? []].flat());
  before(async () => {
    commands = await declaredCommands();
  });

  it("tells a loose flag from one in a command line", () => {
    expect(looseFlagsIn('Run "quorate recover --rpc URL", or give --head.')).to.deep.equal(["--head"]);
    expect(looseFlagsIn("Run quorate network up … --trial. Then add --force")).to.deep.equal(["--force"]);
    expect(looseFlagsIn("quorate cannot tell which one is meant without --address")).to.deep.equal([
      "--address",
    ]);
  });

  it("names none of the command's flags in the library", () => {
    const ours = new Set(commands.flatMap(flagsOf));
    const named = sourceFiles()
      .filter(({ file }) => !FRONTS.test(file))
      .flatMap(({ file, nodes }) =>
        nodes.filter((node) =>
          looseFlagsIn(textOf(node) ?? "").some((flag) => ours.has(flag) && !COMMAND_LINES[file]?.test(flag)),
        ),
      );
    expect(named.map(describeNode).join("\n"), "Use option() from base/terms.ts").to.equal("");
  });

  it("has a flag for each option that a message names", () => {
    const calls = sourceFiles()
      .flatMap(({ nodes }) => nodes.filter(ts.isCallExpression))
      .filter(
        ({ expression, arguments: [name] }) => expression.getText() === "option" && ts.isStringLiteral(name),
      );
    // A secret has a variable, which the help of its file's flag names.
    const takes = (one: DeclaredCommand, term: string) =>
      flagsOf(one).includes(term.split(" ")[0]) ||
      one.command.registeredArguments.some((argument) => `<${argument.name()}>` === term) ||
      (/^QUORATE_/.test(term) && one.command.helpInformation().includes(term));
    const hasFlag = (name: string) =>
      ONLY_FOR_PROGRAMS.includes(name) || commands.some((one) => takes(one, flagTerms(one.flags)(name)));
    const unknown = calls.filter(({ arguments: [name] }) => !hasFlag(textOf(name)));
    expect(calls.length).to.be.above(100);
    expect(unknown.map(describeNode).join("\n"), "Map it in cli/terms.ts").to.equal("");
  });

  it("chooses the terms when a message is made, and not when a module is loaded", () => {
    const early = sourceFiles()
      .flatMap(({ nodes }) => nodes.filter(ts.isCallExpression))
      .filter(
        (call) =>
          call.expression.getText() === "option" &&
          !ts.findAncestor(call, (node) => ts.isFunctionLike(node) || ts.isClassLike(node)),
      );
    expect(early.map(describeNode).join("\n")).to.equal("");
  });

  it("neither searches nor edits a message", () => {
    const found = sourceFiles()
      .filter(({ file }) => !MAY_READ_MESSAGES.includes(file))
      .flatMap(({ nodes }) => nodes.filter(readsSentence));
    expect(found.map(describeNode).join("\n"), "Use the code and the fields").to.equal("");
  });
});

describe("one fault, in the terms of whoever meets it", () => {
  const [A, B] = ["0x" + "11".repeat(20), "0x" + "22".repeat(20)];
  const refusalOf = (work: Promise<unknown>) =>
    work.then(
      () => expect.fail("It was not refused"),
      (error) => error,
    );

  const PAIRS: [line: string, call: (folder: string) => Promise<unknown>, flag: string, name: string][] = [
    [
      `recover --genesis genesis.json --head 0 --broken-contract`,
      (folder) =>
        recoverChain({
          genesis: path.join(folder, "genesis.json"),
          head: { number: 0 },
          isContractBroken: true,
        }),
      "--broken-contract",
      "`isContractBroken`",
    ],
    [
      `plan --from ${A} --to ${A} --add ${B}`,
      () => planChanges({ current: [A], wanted: [A], add: [B] }),
      "--to",
      "`wanted`",
    ],
    [`plan --add ${B}`, () => planChanges({ add: [B] }), "--from", "`current`"],
    [
      "org create North --out .",
      (folder) => createOrganisation({ name: "North", out: folder }),
      "--out",
      "`out`",
    ],
  ];
  for (const [line, call, flag, name] of PAIRS) {
    it(`names ${flag} to the command and ${name} to a program`, async () => {
      const folder = scratchFolder();
      const genesis = buildGenesis({ members: [{ account: A, validator: A }] as Member[], mode: "header" });
      writeFileSync(path.join(folder, "genesis.json"), JSON.stringify(genesis));
      const { error } = (await quorateIn(folder, line, "--json")).json;
      const thrown = await refusalOf(call(folder));
      expect(thrown.code).to.equal(error.code);
      expect(error.message).to.include(flag).and.not.include(name);
      expect(thrown.message)
        .to.include(name)
        .and.not.match(/(^|\s)--[a-z]/);
    });
  }

  it("offers a network file no way out that it has no key for", async () => {
    const source = path.join(scratchFolder(), "Stop.json");
    // Creation code that leaves one byte, for the address of the network's own allowlist.
    writeFileSync(source, JSON.stringify({ contractName: "Stop", abi: [], bytecode: "0x60016000f3" }));
    const address = "0x" + "8888".padStart(40, "0");
    const { code, fix } = await refusalOf(
      createNetwork({
        description: { mode: "contract", contractAddress: address, predeploys: [{ source, address }] },
        out: scratchFolder(),
      }),
    );
    expect([code, fix]).to.deep.equal(["ADDRESS_TAKEN", "Choose another address"]);
  });

  it("keeps a file's terms from work that runs beside it", async () => {
    const later = () => new Promise((resolve) => setImmediate(resolve)).then(() => option("block"));
    const both = await Promise.all([withFileTerms((name) => `key ${name}`, later), later()]);
    expect([...both, option("block")]).to.deep.equal(["key block", "`block`", "`block`"]);
  });
});
