// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

// Existing contracts import it by this name.
// solhint-disable interface-starts-with-i

/// @title What a QBFT node asks of a validator contract
interface ValidatorSmartContractInterface {
    /// @notice The validators of the next block, in any order.
    /// @dev Called once per block. If it reverts or returns nobody, the chain stops and no transaction can restart it.
    function getValidators() external view returns (address[] memory);
}
