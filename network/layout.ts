/** Where things are in a network's folder. */

export const GENESIS_FILE = "genesis.json";
export const LOCK_FILE = "network.lock.json";
/** Written when the network was not described in a file of the user's own. */
export const DESCRIPTION_FILE = "network.yaml";
/** The schema of that file, for editors. The package has it under the same name. */
export const SCHEMA_FILE = "network.schema.json";

type NodeFile = "folder" | "config" | "data" | "key" | "publicKey" | "staticNodes" | "permissions";

/** All but `config.toml` are in the data folder, under the names that Besu looks for unasked. */
export function nodePaths(name: string): Readonly<Record<NodeFile, string>> {
  const folder = `nodes/${name}`;
  const data = `${folder}/data`;
  return {
    folder,
    config: `${folder}/config.toml`,
    data,
    key: `${data}/key`,
    publicKey: `${data}/key.pub`,
    staticNodes: `${data}/static-nodes.json`,
    permissions: `${data}/permissions_config.toml`,
  };
}

export function accountPath(name: string, isEncrypted: boolean): string {
  return `accounts/${name}.${isEncrypted ? "json" : "key"}`;
}
