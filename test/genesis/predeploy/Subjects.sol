// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {Initializable} from "@openzeppelin/contracts/proxy/utils/Initializable.sol";
import {UUPSUpgradeable} from "@openzeppelin/contracts/proxy/utils/UUPSUpgradeable.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";

contract Child {
    address public immutable parent = msg.sender;
    address public self = address(this);
}

/// @dev Keeps everything that depends on where and how it is deployed.
contract Witness is EIP712("Witness", "1") {
    address public immutable self = address(this);
    address public sender = msg.sender;
    uint256 public ownCodeSize = address(this).code.length;
    uint256 public chainId = block.chainid;
    address[] public children;

    constructor(uint256 count) payable {
        for (uint256 i = 0; i < count; i++) children.push(address(new Child()));
        children.push(address(new Child{salt: "salt"}()));
    }
}

contract Directory {
    address[] public entries;
    uint256 public vacancy = 1;

    error Closed(address who, uint256[] reasons);

    function enter() external payable {
        entries.push(msg.sender);
        delete vacancy;
    }

    function close() external view {
        revert Closed(msg.sender, new uint256[](2));
    }
}

contract Entrant {
    constructor(Directory directory) payable {
        directory.enter{value: msg.value / 2}();
    }
}

contract Vault is Initializable, UUPSUpgradeable {
    address public owner;
    uint256 public limit;

    error NoOwner(uint256 limit);

    constructor() {
        _disableInitializers();
    }

    function initialize(address owner_, uint256 limit_) external initializer {
        if (owner_ == address(0)) revert NoOwner(limit_);
        (owner, limit) = (owner_, limit_);
    }

    function setLimit(uint256 limit_) external {
        require(msg.sender == owner, "not the owner");
        limit = limit_;
    }

    function _authorizeUpgrade(address) internal view override {
        require(msg.sender == owner, "not the owner");
    }
}

library Tally {
    function bump(uint256[] storage list) external {
        list.push(list.length + 7);
    }
}

contract Tallied {
    uint256[] public list;

    function bump() external {
        Tally.bump(list);
    }
}

contract Dated {
    uint256 public deadline = block.timestamp + block.number + 1 days;

    event Made();

    constructor() {
        emit Made();
    }
}

contract Fleeting {
    constructor() {
        selfdestruct(payable(msg.sender));
    }
}

abstract contract Unfinished {}
