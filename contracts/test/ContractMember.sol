// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {IERC1271} from "@openzeppelin/contracts/interfaces/IERC1271.sol";
import {Address} from "@openzeppelin/contracts/utils/Address.sol";

/// @notice A wallet whose one valid signature is the hash itself, and which makes any call that it is asked to.
contract ContractMember is IERC1271 {
    function relay(address target, bytes calldata data) external returns (bytes memory) {
        return Address.functionCall(target, data);
    }

    function isValidSignature(bytes32 hash, bytes memory signature) external pure returns (bytes4) {
        return bytes32(signature) == hash ? IERC1271.isValidSignature.selector : bytes4(0);
    }
}
