import { spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";

import { ROOT, scratchFolder } from "./cli";

const LINKED = ["hardhat", "@nomicfoundation", "ethers", "chai"];

/** A user's project outside this repository, with the built package and Hardhat linked into it. */
export function hardhatProject(files: Record<string, string>) {
  const folder = scratchFolder();
  const modules = path.join(folder, "node_modules");
  mkdirSync(modules);
  symlinkSync(ROOT, path.join(modules, "quorate"));
  for (const name of LINKED) symlinkSync(path.join(ROOT, "node_modules", name), path.join(modules, name));
  for (const [name, content] of Object.entries({ "package.json": "{}", ...files })) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), content);
  }

  function hardhat(words: string[], variables: Record<string, string> = {}) {
    const inherited = Object.entries(process.env).filter(([name]) => !/^(HARDHAT|QUORATE)_/.test(name));
    const env = { ...Object.fromEntries(inherited), ...variables };
    const cli = path.join(modules, "hardhat", "internal", "cli", "cli.js");
    return spawnSync(process.execPath, [cli, ...words], { cwd: folder, env, encoding: "utf8" });
  }
  return { folder, hardhat };
}
