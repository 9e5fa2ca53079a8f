import { shippedFile } from "./hosting/text-files";
import { HOSTING_WRITERS } from "./hosting/writers";
import { SCHEMA_FILE } from "./layout";
import type { Network, NetworkFile, NetworkWriter } from "./model";
import { nodeFiles } from "./node-files";

const GITIGNORE = `# Private keys, and the chain data that Besu keeps beside them.
/accounts/
/nodes/*/data/*
!/nodes/*/data/key.pub
!/nodes/*/data/static-nodes.json
!/nodes/*/data/permissions_config.toml
`;

const GITATTRIBUTES = `# Scripts run on Linux, which cannot read the line ends that git gives them on Windows.
* text=auto eol=lf
`;

const WRITERS: readonly NetworkWriter[] = [
  () => [shippedFile(SCHEMA_FILE, ".")],
  () => [{ path: ".gitignore", content: GITIGNORE }],
  () => [{ path: ".gitattributes", content: GITATTRIBUTES, isOnlyDefault: true }],
  nodeFiles,
  ...HOSTING_WRITERS,
];

/** Every file of a folder but its genesis, its lock and its secrets. */
export function filesOf(network: Network): NetworkFile[] {
  return WRITERS.flatMap((write) => write(network));
}
