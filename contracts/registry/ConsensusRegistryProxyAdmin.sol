// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {ProxyAdmin} from "@openzeppelin/contracts/proxy/transparent/ProxyAdmin.sol";

/// @notice OpenZeppelin's `ProxyAdmin`, which changes hands together with the registry whose proxy created it.
contract ConsensusRegistryProxyAdmin is ProxyAdmin {
    address private immutable PROXY = msg.sender;

    constructor(address initialOwner) ProxyAdmin(initialOwner) {}

    /// @notice Only the proxy calls it, as the registry passes from `previousOwner` to `newOwner`. An admin that was
    /// given to somebody else, or renounced, stays as it is.
    function followRegistry(address previousOwner, address newOwner) external {
        if (msg.sender != PROXY) revert OwnableUnauthorizedAccount(msg.sender);
        if (owner() == previousOwner) _transferOwnership(newOwner);
    }
}
