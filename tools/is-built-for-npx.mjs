// `npx quorate` in a clone links the package and so runs its prepare script, every time. Exit status 0 skips the build.
import { existsSync } from "node:fs";

process.exitCode = process.env.npm_command === "exec" && existsSync("dist/cli/main.js") ? 0 : 1;
