// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {TransparentUpgradeableProxy} from "@openzeppelin/contracts/proxy/transparent/TransparentUpgradeableProxy.sol";

import {IConsensusRegistry} from "./IConsensusRegistry.sol";

/// @notice OpenZeppelin's transparent proxy, which initializes the registry as it is created, so that nobody can get in
/// between. It creates a `ProxyAdmin`, through which alone it can be upgraded.
contract ConsensusRegistryProxy is TransparentUpgradeableProxy {
    /// @param implementation A deployed `ConsensusRegistry`.
    /// @param initialOwner Owns the registry, and the `ProxyAdmin`. The two are handed over separately.
    constructor(
        address implementation,
        address initialOwner
    )
        TransparentUpgradeableProxy(
            implementation,
            initialOwner,
            abi.encodeCall(IConsensusRegistry.initialize, (initialOwner))
        )
    {}
}
