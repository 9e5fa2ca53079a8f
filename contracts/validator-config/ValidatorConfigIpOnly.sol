// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {Endpoints} from "./Endpoints.sol";
import {ValidatorConfigBase} from "./ValidatorConfigBase.sol";

/// @notice The Solidity twin of Validator Config V1, for nodes that lack the precompile. See {IValidatorConfig}.
/// An inbound address must be `ip:port`, as on Tempo's own nodes.
contract ValidatorConfigIpOnly is ValidatorConfigBase {
    constructor(address initialOwner) ValidatorConfigBase(initialOwner) {}

    function _isInboundAddress(bytes calldata text) internal pure override returns (bool) {
        return Endpoints.isIpPort(text);
    }
}
