// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {ITwoStepOwnable} from "./ITwoStepOwnable.sol";

// Clients recognise these refusals by OpenZeppelin 4.9's texts.
// solhint-disable gas-custom-errors, reason-string

abstract contract TwoStepOwnable is ITwoStepOwnable {
    address private _pendingOwner;
    /// @dev Declared last, so that the heir's first 12 bytes share the slot that every owner's call reads anyway.
    address private _owner;

    modifier onlyOwner() {
        _checkOwner();
        _;
    }

    /// @inheritdoc ITwoStepOwnable
    function transferOwnership(address newOwner) external onlyOwner {
        _pendingOwner = newOwner;
        emit OwnershipTransferStarted(msg.sender, newOwner);
    }

    /// @inheritdoc ITwoStepOwnable
    function acceptOwnership() external {
        require(msg.sender == _pendingOwner, "Ownable2Step: caller is not the new owner");
        delete _pendingOwner;
        _setOwner(msg.sender);
    }

    /// @inheritdoc ITwoStepOwnable
    /// @dev Virtual, or the compiler would ask for `view`, and clients would stop sending it as a transaction.
    function renounceOwnership() external virtual onlyOwner {
        revert OwnershipCannotBeRenounced();
    }

    function pendingOwner() external view returns (address) {
        return _pendingOwner;
    }

    function owner() public view returns (address) {
        return _owner;
    }

    function _setOwner(address newOwner) internal {
        address previousOwner = _owner;
        _owner = newOwner;
        emit OwnershipTransferred(previousOwner, newOwner);
    }

    function _checkOwner() private view {
        require(msg.sender == _owner, "Ownable: caller is not the owner");
    }
}
