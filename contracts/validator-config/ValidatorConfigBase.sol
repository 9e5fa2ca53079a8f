// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {Endpoints} from "./Endpoints.sol";
import {IValidatorConfig} from "./IValidatorConfig.sol";

/// @notice Validator Config V1 as an ordinary contract, with the precompile's ABI, order of checks and storage.
/// @dev The inbound policy is left to the inheriting contract, because the precompile has no slot for it. There are no
/// immutables, so the runtime code works from a genesis as it stands. Unaudited.
abstract contract ValidatorConfigBase is IValidatorConfig {
    /// @dev The precompile's text from hardfork T2, whatever the fault.
    string private constant BACKTRACE = "input was not of the form `<ip>:<port>`";

    address private _owner;
    /// @dev The rest of slot 0. The precompile clears it with each new owner.
    uint96 private _ownerPadding;
    address[] private _addresses;
    /// @dev A record exists if its key is not zero.
    mapping(address validator => Validator) private _validators;
    uint64 private _nextFullDkgCeremony;

    modifier onlyOwner() {
        _checkOwner();
        _;
    }

    constructor(address initialOwner) {
        _owner = initialOwner;
    }

    // solhint-disable-next-line payable-fallback, no-complex-fallback
    fallback() external {
        // Less than a selector is refused with no data.
        // solhint-disable-next-line gas-custom-errors, reason-string
        require(msg.data.length >= 4);
        revert UnknownFunctionSelector(msg.sig);
    }

    /// @inheritdoc IValidatorConfig
    function addValidator(
        address newValidatorAddress,
        bytes32 publicKey,
        bool active,
        string calldata inboundAddress,
        string calldata outboundAddress
    ) external {
        if (publicKey == 0) revert InvalidPublicKey();
        _checkOwner();
        if (_exists(newValidatorAddress)) revert ValidatorAlreadyExists();
        _checkEndpoints(inboundAddress, outboundAddress);

        _validators[newValidatorAddress] = Validator({
            publicKey: publicKey,
            active: active,
            index: uint64(_addresses.length),
            validatorAddress: newValidatorAddress,
            inboundAddress: inboundAddress,
            outboundAddress: outboundAddress
        });
        _addresses.push(newValidatorAddress);
    }

    /// @inheritdoc IValidatorConfig
    function updateValidator(
        address newValidatorAddress,
        bytes32 publicKey,
        string calldata inboundAddress,
        string calldata outboundAddress
    ) external {
        if (publicKey == 0) revert InvalidPublicKey();
        if (!_exists(msg.sender)) revert ValidatorNotFound();
        bool isMove = newValidatorAddress != msg.sender;
        if (isMove && _exists(newValidatorAddress)) revert ValidatorAlreadyExists();
        _checkEndpoints(inboundAddress, outboundAddress);

        Validator memory updated = Validator({
            publicKey: publicKey,
            active: _validators[msg.sender].active,
            index: _validators[msg.sender].index,
            validatorAddress: newValidatorAddress,
            inboundAddress: inboundAddress,
            outboundAddress: outboundAddress
        });
        if (isMove) {
            _addresses[updated.index] = newValidatorAddress;
            delete _validators[msg.sender];
        }
        _validators[newValidatorAddress] = updated;
    }

    /// @inheritdoc IValidatorConfig
    function changeValidatorStatus(address validator, bool active) external onlyOwner {
        if (!_exists(validator)) revert ValidatorNotFound();
        _validators[validator].active = active;
    }

    /// @inheritdoc IValidatorConfig
    function changeValidatorStatusByIndex(uint64 index, bool active) external onlyOwner {
        if (index >= _addresses.length) revert ValidatorNotFound();
        _validators[_addresses[index]].active = active;
    }

    /// @inheritdoc IValidatorConfig
    function changeOwner(address newOwner) external onlyOwner {
        _owner = newOwner;
        _ownerPadding = 0;
    }

    /// @inheritdoc IValidatorConfig
    function setNextFullDkgCeremony(uint64 epoch) external onlyOwner {
        _nextFullDkgCeremony = epoch;
    }

    function owner() external view returns (address) {
        return _owner;
    }

    /// @inheritdoc IValidatorConfig
    function getValidators() external view returns (Validator[] memory) {
        Validator[] memory list = new Validator[](_addresses.length);
        for (uint256 i = 0; i < list.length; ++i) {
            address validator = _addresses[i];
            list[i] = _validators[validator];
            list[i].validatorAddress = validator;
        }
        return list;
    }

    function getNextFullDkgCeremony() external view returns (uint64) {
        return _nextFullDkgCeremony;
    }

    function validatorCount() external view returns (uint64) {
        return uint64(_addresses.length);
    }

    /// @inheritdoc IValidatorConfig
    function validatorsArray(uint256 index) external view returns (address) {
        return _addresses[index];
    }

    /// @inheritdoc IValidatorConfig
    function validators(address validator) external view returns (Validator memory) {
        return _validators[validator];
    }

    function _isInboundAddress(bytes calldata text) internal pure virtual returns (bool);

    function _checkOwner() private view {
        if (msg.sender != _owner) revert Unauthorized();
    }

    function _exists(address validator) private view returns (bool) {
        return _validators[validator].publicKey != 0;
    }

    function _checkEndpoints(string calldata inbound, string calldata outbound) private pure {
        if (!_isInboundAddress(bytes(inbound))) revert NotHostPort("inboundAddress", inbound, BACKTRACE);
        if (!Endpoints.isIpPort(bytes(outbound))) revert NotIpPort("outboundAddress", outbound, BACKTRACE);
    }
}
