/** Which methods Besu has. */

export const DEFAULT_APIS = ["ETH", "NET", "WEB3"];
export const BESU_APIS = "admin debug engine eth ibft miner net perm plugins qbft trace txpool web3".split(
  " ",
);

/** The simulator has these in namespaces of Besu's, and Besu does not. */
const NOT_IN_BESU = new Set([
  "eth_coinbase",
  "eth_getRawTransactionByHash",
  "eth_mining",
  "eth_pendingTransactions",
  "eth_requestAccounts",
  "eth_sign",
  "eth_signTransaction",
  "eth_signTypedData_v4",
  "ibft_getRequestTimeoutSeconds",
]);

/** Besu has these and the simulator does not. Like any of Besu's, they are "not enabled" while their API is off. */
const NOT_SIMULATED = new Set(
  Object.entries({
    admin:
      "addPeer changeLogLevel generateLogBloomCache logsRemoveCache logsRepairCache nodeInfo peers removePeer",
    debug:
      "accountAt accountRange batchSendRawTransaction getBadBlocks getRawBlock getRawHeader getRawReceipts " +
      "getRawTransaction metrics replayBlock resyncWorldState setHead standardTraceBadBlockToFile " +
      "standardTraceBlockToFile storageRangeAt traceBlock traceBlockByHash traceBlockByNumber traceCall traceTransaction",
    eth: "config protocolVersion simulateV1",
    miner:
      "changeTargetGasLimit getExtraData getMinGasPrice getMinPriorityFee setExtraData setMinGasPrice setMinPriorityFee",
    net: "enode services",
    perm:
      "addAccountsToAllowlist addNodesToAllowlist getAccountsAllowlist getNodesAllowlist " +
      "reloadPermissionsFromFile removeAccountsFromAllowlist removeNodesFromAllowlist",
    plugins: "reloadPluginConfig",
    trace: "block call callMany filter get rawTransaction replayBlockTransactions transaction",
    txpool: "besuPendingTransactions besuStatistics besuTransactions",
  }).flatMap(([namespace, names]) => names.split(" ").map((name) => `${namespace}_${name}`)),
);

/** @param method One of the simulator's own. */
export function isInBesu(method: string): boolean {
  return /^(eth|net|web3|qbft|ibft)_/.test(method) && !NOT_IN_BESU.has(method);
}

export function isOnlyInBesu(method: string): boolean {
  return NOT_SIMULATED.has(method);
}
