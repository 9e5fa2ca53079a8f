/** Which methods Besu has. */

export const DEFAULT_APIS = ["ETH", "NET", "WEB3"];
export const BESU_APIS =
  "admin debug engine eth ibft miner net perm plugins qbft testing trace txpool web3".split(" ");

/** The simulator's own methods that need nothing of Besu's: they take no parameters and answer alike. */
export const SAME_AS_SIMULATOR = namesOf({
  eth: "blockNumber chainId newBlockFilter newPendingTransactionFilter syncing",
  net: "listening peerCount version",
  qbft: "getRequestTimeoutSeconds",
});

/** Besu has these and the simulator does not. Like any of Besu's, they are "not enabled" while their API is off. */
export const NOT_SIMULATED = namesOf({
  admin: "addPeer changeLogLevel generateLogBloomCache logsRemoveCache logsRepairCache nodeInfo removePeer",
  debug:
    "accountAt accountRange batchSendRawTransaction getRawBlock getRawBlockAccessList getRawReceipts metrics " +
    "replayBlock resyncWorldState setHead standardTraceBadBlockToFile standardTraceBlockToFile storageRangeAt " +
    "traceBlock traceBlockByHash traceBlockByNumber traceCall traceTransaction",
  eth: "getBlockAccessList simulateV1",
  miner: "changeTargetGasLimit setExtraData setMinGasPrice setMinPriorityFee",
  net: "enode services",
  perm:
    "addAccountsToAllowlist addNodesToAllowlist getAccountsAllowlist getNodesAllowlist " +
    "reloadPermissionsFromFile removeAccountsFromAllowlist removeNodesFromAllowlist",
  plugins: "reloadPluginConfig",
  testing: "buildBlockV1",
  trace: "block call callMany filter get rawTransaction replayBlockTransactions transaction",
  txpool: "inspect",
});

/** Besu still knows these names, and no API enables them. */
export const REMOVED_FROM_BESU = namesOf({ eth: "coinbase", miner: "start stop" });

function namesOf(byNamespace: Readonly<Record<string, string>>): ReadonlySet<string> {
  return new Set(
    Object.entries(byNamespace).flatMap(([namespace, names]) =>
      names.split(" ").map((name) => `${namespace}_${name}`),
    ),
  );
}
