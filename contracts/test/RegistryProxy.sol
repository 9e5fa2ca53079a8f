// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

// Imported so that it is compiled: the registry's tests deploy it.
// solhint-disable-next-line no-unused-import
import {ERC1967Proxy} from "@openzeppelin/contracts/proxy/ERC1967/ERC1967Proxy.sol";
