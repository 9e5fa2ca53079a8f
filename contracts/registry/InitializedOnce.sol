// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

/// @notice The guard of an initializer, for a contract that lives behind a proxy or is placed in a genesis.
abstract contract InitializedOnce {
    /// @dev Must stay in slot 0, where OpenZeppelin 4.9 keeps its flag: a proxy that was initialized by such a
    /// contract, and is pointed at this one by mistake, then cannot be taken over.
    uint256 private _initializedVersion;

    function _markInitialized(uint8 version) internal {
        // Clients recognise the refusal by OpenZeppelin 4.9's text.
        // solhint-disable-next-line gas-custom-errors, reason-string
        require(_initializedVersion == 0, "Initializable: contract is already initialized");
        _initializedVersion = version;
    }
}
