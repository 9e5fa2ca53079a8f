// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {ValidatorSmartContractInterface} from "quorate/contracts/allowlist/ValidatorSmartContractInterface.sol";

/// @notice A board on which only the chain's current validators may post.
contract Notices {
    ValidatorSmartContractInterface private immutable _allowlist;

    event Posted(address indexed validator, string text);

    error NotAValidator(address sender);

    constructor(ValidatorSmartContractInterface allowlist) {
        _allowlist = allowlist;
    }

    function post(string calldata text) external {
        if (!_isValidator(msg.sender)) revert NotAValidator(msg.sender);
        emit Posted(msg.sender, text);
    }

    function _isValidator(address account) private view returns (bool) {
        address[] memory validators = _allowlist.getValidators();
        for (uint256 index = 0; index < validators.length; ++index) {
            if (validators[index] == account) return true;
        }
        return false;
    }
}
