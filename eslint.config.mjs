import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

import { noImportCycle } from "./tools/import-cycles.mjs";

/** A folder imports only from the rows above its own. See docs/architecture.md. */
const LAYERS = [
  ["base"],
  ["input"],
  ["storage", "consensus"],
  ["evm"],
  ["precompiles"],
  ["sets"],
  ["genesis"],
  ["simulator"],
  ["network"],
  ["rehearsal"],
  ["live"],
  ["besu", "server"],
  ["cli", "entry", "plugin", "scripts"],
];
const PRINTERS = ["cli", "plugin", "scripts"];
const UNSHIPPED = ["test", "tools", "bench", "examples"];
const PURE = ["storage", "consensus"];

const LATE_READER = {
  selector: `:matches(ImportExpression, CallExpression[callee.name="require"]) > Literal[value=/^(node:)?fs\\b|^(csv-parse|iconv-lite)/]`,
  message: "Import it at the top, where the rule on reading and writing files can see it.",
};

const layering = LAYERS.flatMap((row, depth) =>
  row.map((folder) => {
    const closed = [...LAYERS.slice(depth).flat(), ...UNSHIPPED, "index"].filter((name) => name !== folder);
    const rules = [
      [`^(\\.\\./)+(${closed.join("|")})(/|$)`, `${folder}/ may import only from the layers above it.`],
    ];
    if (!["plugin", "scripts"].includes(folder))
      rules.push(["^hardhat(/|$)", "Hardhat is optional: only plugin/ and scripts/ may import it."]);
    if (PURE.includes(folder)) rules.push(["^node:(fs|net|http|child_process)", `${folder}/ does no I/O.`]);

    // A selector, because no-restricted-imports does not see import() and require().
    const importOf = (pattern) => {
      const value = `/${pattern.replaceAll("/", "\\u002F")}/`;
      return `:matches([source.value=${value}], CallExpression[callee.name="require"][arguments.0.value=${value}])`;
    };
    return {
      files: [`${folder}/**/*.{ts,mts}`],
      rules: {
        "no-restricted-syntax": [
          "error",
          ...rules.map(([from, message]) => ({ selector: importOf(from), message })),
          ...(["base", "input"].includes(folder) ? [] : [LATE_READER]),
        ],
        "no-console": PRINTERS.includes(folder) ? "off" : "error",
      },
    };
  }),
);

/** Files are read and parsed in input/ and written in base/ alone, so that all get the same care. See docs/input.md. */
const READ = "Read it with readText, readData, readTable or readToml from input/.";
const FILE_ACCESS = [
  "default",
  "promises",
  "open",
  "openAsBlob",
  "createReadStream",
  "createWriteStream",
].concat([
  "openSync",
  "readFile",
  "readFileSync",
  "writeFile",
  "writeFileSync",
  "appendFile",
  "appendFileSync",
]);
const oneReader = [
  {
    files: LAYERS.flat().map((folder) => `${folder}/**/*.ts`),
    ignores: ["base/**", "input/**"],
    rules: {
      "no-restricted-imports": [
        "error",
        {
          patterns: [
            {
              regex: "^(node:)?fs(/promises)?$",
              importNames: FILE_ACCESS,
              message: `${READ} Write it with base/write-file.`,
            },
            {
              regex: "^(yaml|smol-toml|jsonc-parser)$",
              importNamePattern: "^(parse|default)",
              message: READ,
            },
            { regex: "^(csv-parse|iconv-lite)(/|$)", message: READ },
          ],
        },
      ],
      "no-restricted-properties": [
        "error",
        {
          object: "JSON",
          property: "parse",
          message: "It rounds numbers and names no line. Use input/json.",
        },
      ],
    },
  },
  {
    // JSON that no person writes: messages on the wire, a compiler's output, our own records, one quoted string.
    files: [
      "evm/artifact.ts",
      "genesis/predeploy/{compile,expression}.ts",
      "live/{endpoint,history/cache}.ts",
      "server/rpc/{envelope,http}.ts",
      "server/store/**/*.ts",
      "simulator/{plugins,prove-genesis,rpc/sign}.ts",
      "storage/locate.ts",
    ],
    rules: { "no-restricted-properties": "off" },
  },
  {
    // The store's files are bytes that it reads and writes in place.
    files: ["server/store/**/*.ts"],
    rules: { "no-restricted-imports": "off" },
  },
];

export default defineConfig(
  { ignores: ["artifacts", "cache", "compiled", "dist", "entry/lazy", "out", "typechain-types"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["**/*.ts"],
    ignores: ["test/**", "examples/**"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      "@typescript-eslint/consistent-type-imports": "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
      "@typescript-eslint/no-unnecessary-condition": ["error", { allowConstantLoopConditions: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
    },
  },
  {
    // The plugin for Hardhat 3 has its types only where that is installed: test/installed checks them.
    files: ["test/**/*.ts", "examples/**/*.ts", "plugin/*.mts"],
    extends: [typescript.configs.recommended],
    // Tests poke at JSON-RPC answers and vectors, which have no types.
    rules: { "@typescript-eslint/no-explicit-any": "off" },
  },
  {
    files: ["examples/**/test/*.js", "test/fixtures/hardhat3/**/*.mjs"],
    languageOptions: { globals: globals.mocha },
  },
  {
    // Hardhat's own provider adapters are emitters by shape only.
    files: ["plugin/hardhat.ts"],
    rules: { "@typescript-eslint/no-unsafe-class-instance-assignment": "off" },
  },
  {
    files: ["**/*.{ts,mts}"],
    plugins: { quorate: { rules: { "no-import-cycle": noImportCycle } } },
    rules: { "quorate/no-import-cycle": "error" },
  },
  layering,
  oneReader,
  {
    // Each file is one function, whose compiled text is put into a page.
    files: ["live/proposals/page/browser/*.ts"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector:
            "Program > :not(ImportDeclaration[importKind='type'], TSInterfaceDeclaration, ExportNamedDeclaration[declaration.type=/^(Function|TSInterface)Declaration$/])",
          message: "Only the exported function reaches the browser. Put this inside it, or pass it in.",
        },
      ],
    },
  },
);
