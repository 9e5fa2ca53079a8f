// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

/// @notice What the benchmarks run: the kind of work that an application's contracts do.
contract Workload {
    mapping(address account => uint256) public received;
    mapping(address account => uint256) public sent;
    uint256 public total;

    event Paid(address indexed from, address indexed to, uint256 amount);

    function pay(address to, uint256 amount) external {
        sent[msg.sender] += amount;
        received[to] += amount;
        total += amount;
        emit Paid(msg.sender, to, amount);
    }

    /// @notice Hashing, memory, and arithmetic on whole words, both checked and not.
    function spin(uint256 seed, uint256 turns) external pure returns (uint256 mixed, uint256 sum) {
        mixed = seed;
        for (uint256 turn = 0; turn < turns; ++turn) {
            unchecked {
                mixed = (mixed * 6364136223846793005 + turn) ^ (mixed >> 7);
            }
            sum += mixed % 1000;
            if (turn % 4 == 0) mixed = uint256(keccak256(abi.encode(mixed, turn)));
        }
    }
}
