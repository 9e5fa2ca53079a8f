/** Keys that people write before they have read the manual, and what a network file has in their place. */
import type { WayOut } from "../../input/document/cursor";

/** A pattern sees the key in lower case, with only its letters and digits. */
function guesses(...table: readonly (readonly [keys: RegExp, wayOut: string])[]): WayOut {
  return (key) => table.find(([keys]) => keys.test(key.toLowerCase().replace(/[^a-z0-9]/g, "")))?.[1];
}

export const AT_THE_TOP = guesses(
  [/^(?:freegas|zerobasefee|(?:min)?gasprice|gas)$/, 'Write "fees: free", "fees: market" or "fees: fixed".'],
  [/^(?:network|chain|genesis|config|settings|besu|qbft|ibft2)$/, "Put its keys at the top of the file."],
  [/^nodes$/, "List each node under validators, rpcNodes or bootnodes."],
  [
    /^(?:monitor|monitoring|metrics|prometheus|grafana)$/,
    "Leave it out: every network has an optional monitoring profile.",
  ],
  [
    /^(?:compose|docker|ansible|output|outputs)$/,
    "Leave it out: a file with hosts gives Ansible files, and one without gives Compose.",
  ],
  [/^(?:keystores?|password)$/, 'Leave it out, and run "quorate network create --keystores".'],
  [/^(?:band|portband|baseport)$/, 'Write "ports: { base: 17000, band: 1 }".'],
  [/^(?:blockperiod|blocktime)/, "blockPeriod"],
  [/^requesttimeout/, "requestTimeout"],
  [/^(?:hardfork|evmversion|milestone)$/, "fork"],
  [/^(?:engine|algorithm|protocol)$/, "consensus"],
  [/^validator(?:selection|mode|selectionmode)$/, "mode"],
  [/^(?:validatorcount|numvalidators)$/, "validators"],
  [/^(?:rpcs?|members)$/, "rpcNodes"],
  [/^orgs$/, "organisations"],
  [/^(?:machines|servers)$/, "hosts"],
  [/^(?:pre)?fund|^balances$/, "accounts"],
  [/^contracts$/, "predeploys"],
  [/^permission/, "permissions"],
  [/^networkname$/, "name"],
  [/^networkid$/, "chainId"],
);

export const NODE_ON_A_HOST =
  'Write "hosts: { north: 192.0.2.1 }" at the top, and "host: north" in the node.';

export const IN_A_NODE = guesses(
  [/^org$/, "organisation"],
  [/^(?:ip|hostname|p2phost)$/, NODE_ON_A_HOST],
  [/^(?:p2p|rpc|ws|metrics).*port$/, 'Write "ports: { p2p: 30303, rpc: 8545 }".'],
  [/^(?:key|privatekey|nodekey)$/, "Give the path of its file as keyFile, or leave it out to have one made."],
  [/^(?:role|type)$/, "Leave it out: the list that a node is in gives its role."],
);

export const IN_A_HOST = guesses(
  [/^(?:ip|host|hostname|ansiblehost)$/, "address"],
  [/^(?:sshuser|ansibleuser|username)$/, "user"],
  [/^org$/, "organisation"],
  [
    /^(?:nodes|validators|rpcnodes|bootnodes)$/,
    'Nodes are listed at the top, and name their hosts: "validators: [{ name: north1, host: north }]".',
  ],
);

export const IN_AN_ORGANISATION = guesses(
  [
    /^(?:nodes|validators|rpc|rpcnodes|bootnodes)$/,
    'Nodes are listed at the top: "validators: [{ name: north1, organisation: North }]". A count there is shared out evenly.',
  ],
  [
    /^hosts?$/,
    'Hosts are listed at the top: "hosts: { north: { address: 192.0.2.1, organisation: North } }".',
  ],
);

export const IN_A_PREDEPLOY = guesses(
  [/^(?:code|bytecode|storage|balance)$/, "An account whose code and storage are known goes under alloc."],
  [/^(?:artifact|file|path)$/, "source"],
);
