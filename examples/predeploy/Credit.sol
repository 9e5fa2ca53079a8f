// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {Ownable} from "@openzeppelin/contracts/access/Ownable.sol";
import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {ERC20Permit} from "@openzeppelin/contracts/token/ERC20/extensions/ERC20Permit.sol";

/// @notice A token that a consortium's members hold from block 0.
contract Credit is ERC20Permit, Ownable {
    struct Grant {
        address holder;
        uint256 amount;
    }

    constructor(
        string memory symbol,
        Grant[] memory grants
    ) ERC20("Credit", symbol) ERC20Permit("Credit") Ownable(msg.sender) {
        for (uint256 i = 0; i < grants.length; i++) _mint(grants[i].holder, grants[i].amount);
    }

    function mint(address to, uint256 amount) external onlyOwner {
        _mint(to, amount);
    }
}
