// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {ERC1967Proxy} from "@openzeppelin/contracts/proxy/ERC1967/ERC1967Proxy.sol";
import {ERC1967Utils} from "@openzeppelin/contracts/proxy/ERC1967/ERC1967Utils.sol";
import {ITransparentUpgradeableProxy} from "@openzeppelin/contracts/proxy/transparent/TransparentUpgradeableProxy.sol";

import {ConsensusRegistryProxyAdmin} from "./ConsensusRegistryProxyAdmin.sol";
import {IConsensusRegistry} from "./IConsensusRegistry.sol";
import {ITwoStepOwnable} from "./ITwoStepOwnable.sol";

/// @notice A transparent proxy, which initializes the registry as it is created, so that nobody can get in between. It
/// creates a `ProxyAdmin`, through which alone it can be upgraded. Whoever accepts the registry gets that admin too.
/// @dev It has the interface of OpenZeppelin's `TransparentUpgradeableProxy`, which cannot be given another admin.
contract ConsensusRegistryProxy is ERC1967Proxy {
    ConsensusRegistryProxyAdmin private immutable ADMIN;

    /// @notice The admin can only upgrade.
    error ProxyDeniedAdminAccess();

    /// @param implementation A deployed `ConsensusRegistry`.
    /// @param initialOwner Owns the registry, and the `ProxyAdmin`.
    constructor(
        address implementation,
        address initialOwner
    ) ERC1967Proxy(implementation, abi.encodeCall(IConsensusRegistry.initialize, (initialOwner))) {
        ADMIN = new ConsensusRegistryProxyAdmin(initialOwner);
        ERC1967Utils.changeAdmin(address(ADMIN));
    }

    function _fallback() internal override {
        if (msg.sender == address(ADMIN)) return _upgrade();
        if (msg.sig == ITwoStepOwnable.acceptOwnership.selector) _handOverAdmin();
        super._fallback();
    }

    function _upgrade() private {
        if (msg.sig != ITransparentUpgradeableProxy.upgradeToAndCall.selector) revert ProxyDeniedAdminAccess();
        (address implementation, bytes memory data) = abi.decode(msg.data[4:], (address, bytes));
        ERC1967Utils.upgradeToAndCall(implementation, data);
    }

    /// @dev It comes first because a delegated call never returns here. If the registry then refuses, this is undone.
    function _handOverAdmin() private {
        ITwoStepOwnable registry = ITwoStepOwnable(address(this));
        if (registry.pendingOwner() == msg.sender) ADMIN.followRegistry(registry.owner(), msg.sender);
    }
}
