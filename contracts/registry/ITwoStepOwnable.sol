// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

/// @notice Ownership that moves only when the new owner accepts it, with the ABI of OpenZeppelin 4.9's Ownable2Step.
interface ITwoStepOwnable {
    event OwnershipTransferStarted(address indexed previousOwner, address indexed newOwner);
    event OwnershipTransferred(address indexed previousOwner, address indexed newOwner);

    error OwnershipCannotBeRenounced();

    /// @notice Names the account that may accept ownership. The zero address withdraws the offer. Owner only.
    function transferOwnership(address newOwner) external;

    /// @notice Makes the caller the owner. Pending owner only.
    function acceptOwnership() external;

    /// @notice Always reverts: without an owner the committee could never change again.
    function renounceOwnership() external;

    function owner() external view returns (address);

    function pendingOwner() external view returns (address);
}
