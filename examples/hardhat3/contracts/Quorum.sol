// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {ValidatorSmartContractInterface} from "quorate/contracts/allowlist/ValidatorSmartContractInterface.sol";

/// @notice Lets other contracts ask how many failures the chain survives.
contract Quorum {
    ValidatorSmartContractInterface private constant ALLOWLIST = ValidatorSmartContractInterface(address(0x7777));

    error TooFewSpares(uint256 spares, uint256 wanted);

    /// @notice The number of validators that may be offline while blocks are still made.
    function spares() public view returns (uint256) {
        return ALLOWLIST.getValidators().length / 3;
    }

    function requireSpares(uint256 wanted) external view {
        if (spares() < wanted) revert TooFewSpares(spares(), wanted);
    }
}
