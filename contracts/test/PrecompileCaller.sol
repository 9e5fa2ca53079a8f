// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {IValidatorConfig} from "../validator-config/IValidatorConfig.sol";

// solhint-disable no-inline-assembly

/// @notice Makes every kind of call, several in one transaction, and reports how each went.
contract PrecompileCaller {
    enum Kind {
        Call,
        StaticCall,
        DelegateCall,
        CallCode
    }

    struct Step {
        Kind kind;
        address target;
        uint256 gasLimit;
        uint256 value;
        bytes data;
    }

    struct Result {
        bool ok;
        bytes output;
        uint256 gasSpent;
    }

    IValidatorConfig private constant CONFIG = IValidatorConfig(0xCccCcCCC00000000000000000000000000000000);

    event Ran(Result[] results);

    error Undone();

    function run(Step[] calldata steps) public payable {
        Result[] memory results = new Result[](steps.length);
        for (uint256 i = 0; i < steps.length; i++) results[i] = _call(steps[i]);
        emit Ran(results);
    }

    function runAndRevert(Step[] calldata steps) external {
        run(steps);
        revert Undone();
    }

    /// @notice As `run`, for a static context: it returns the result, and logs nothing.
    function forward(Step calldata step) external returns (Result memory) {
        return _call(step);
    }

    /// @notice Goes through the interface, with the compiler's own checks, and deactivates a validator that is known.
    function addOrDeactivate(address validator, string calldata endpoint) external returns (bool active) {
        try CONFIG.addValidator(validator, keccak256(bytes(endpoint)), true, endpoint, endpoint) {
            return CONFIG.validators(validator).active;
        } catch (bytes memory reason) {
            if (bytes4(reason) != IValidatorConfig.ValidatorAlreadyExists.selector) revert Undone();
            CONFIG.changeValidatorStatus(validator, false);
            return CONFIG.getValidators()[0].active;
        }
    }

    function _call(Step memory step) private returns (Result memory result) {
        (Kind kind, address target, uint256 limit, uint256 value) = (step.kind, step.target, step.gasLimit, step.value);
        bytes memory data = step.data;
        bool ok;
        uint256 before = gasleft();
        // Solidity has no CALLCODE.
        assembly ("memory-safe") {
            switch kind
            case 0 {
                ok := call(limit, target, value, add(data, 32), mload(data), 0, 0)
            }
            case 1 {
                ok := staticcall(limit, target, add(data, 32), mload(data), 0, 0)
            }
            case 2 {
                ok := delegatecall(limit, target, add(data, 32), mload(data), 0, 0)
            }
            default {
                ok := callcode(limit, target, value, add(data, 32), mload(data), 0, 0)
            }
        }
        result.gasSpent = before - gasleft();
        result.ok = ok;

        uint256 size;
        assembly ("memory-safe") {
            size := returndatasize()
        }
        bytes memory output = new bytes(size);
        assembly ("memory-safe") {
            returndatacopy(add(output, 32), 0, size)
        }
        result.output = output;
    }
}
