// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

// solhint-disable no-console, avoid-low-level-calls, gas-custom-errors, reason-string, no-inline-assembly

import {console} from "hardhat/console.sol";

/// @notice A little of everything that a transaction can do, for testing the simulator.
contract Workbench {
    mapping(uint256 key => uint256) public values;

    event Stored(address indexed by, uint256 indexed key, uint256 value);
    event Outcome(bool isSuccess, bytes data);

    error TooLarge(uint256 value, string unit);

    receive() external payable {}

    function store(uint256 key, uint256 value) public payable returns (uint256 old) {
        old = values[key];
        values[key] = value;
        emit Stored(msg.sender, key, value);
    }

    /// @notice Writes, and then fails in the way that `kind` picks.
    function fail(uint256 kind) external returns (uint256) {
        store(0, kind + 1);
        require(kind != 0, "not today");
        if (kind == 1) revert TooLarge(7, "wei");
        if (kind == 2) return kind / (kind - 2);
        if (kind == 3) revert();
        assembly {
            invalid()
        }
    }

    /// @notice Calls on, and carries on whatever comes of it.
    function attempt(address target, uint256 value, bytes calldata data) external payable {
        (bool isSuccess, bytes memory answer) = target.call{value: value, gas: 200_000}(data);
        emit Outcome(isSuccess, answer);
    }

    /// @notice Calls on with all its gas, and fails as the callee does.
    function relay(address target, bytes calldata data) external {
        (bool isSuccess, bytes memory answer) = target.call(data);
        if (isSuccess) return;
        assembly {
            revert(add(answer, 32), mload(answer))
        }
    }

    function create(bytes memory code, uint256 salt) external payable {
        address made;
        assembly {
            switch salt
            case 0 {
                made := create(callvalue(), add(code, 32), mload(code))
            }
            default {
                made := create2(callvalue(), add(code, 32), mload(code), salt)
            }
        }
        emit Outcome(made != address(0), abi.encode(made, made.code.length, made.balance));
    }

    function talk(bool thenFail) external pure {
        console.log("%s has %d wei", "alice", uint256(7));
        console.log(uint256(42), true, address(0xabc));
        console.logInt(-1);
        console.logBytes2(0xbeef);
        console.log();
        require(!thenFail, "said enough");
    }

    function context() external view returns (uint256, uint256, address, uint256, bytes32, uint256) {
        return (
            block.number,
            block.timestamp,
            block.coinbase,
            block.difficulty,
            blockhash(block.number - 1),
            block.chainid
        );
    }
}
