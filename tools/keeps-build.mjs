// Exit status 0 tells the prepare script to keep the build that is there. npm runs that script in two cases where
// nobody asked for a build: `npx quorate` in a clone, and, before npm 11, `npm pack --ignore-scripts`.
import { existsSync } from "node:fs";

const isUnasked = process.env.npm_command === "exec" || process.env.npm_config_ignore_scripts === "true";

process.exitCode = isUnasked && existsSync("dist/cli/main.js") ? 0 : 1;
