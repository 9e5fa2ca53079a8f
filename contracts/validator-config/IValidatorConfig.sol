// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

/// @notice Validator Config V1, at 0xCCCCCCCC00000000000000000000000000000000: a list of validators that an owner
/// keeps. The list only grows, and no function emits an event.
/// @dev "The caller" is the immediate one. A contract that forwards a call must itself be the owner or the validator.
interface IValidatorConfig {
    struct Validator {
        /// An Ed25519 key. Zero means that there is no such validator; nothing else about it is checked.
        bytes32 publicKey;
        bool active;
        uint64 index;
        address validatorAddress;
        /// Where peers reach it: `ip:port`, or `hostname:port` on chains that allow that.
        string inboundAddress;
        /// Where its own connections come from: `ip:port`.
        string outboundAddress;
    }

    error Unauthorized();
    error ValidatorAlreadyExists();
    error ValidatorNotFound();
    error InvalidPublicKey();
    error NotHostPort(string field, string input, string backtrace);
    error NotIpPort(string field, string input, string backtrace);

    /// @dev This and the next two concern the way of calling, and come before a function's own checks.
    error UnknownFunctionSelector(bytes4 selector);
    error StaticCallNotAllowed();
    error DelegateCallNotAllowed();

    /// @notice Appends a validator. Only the owner may call.
    function addValidator(
        address newValidatorAddress,
        bytes32 publicKey,
        bool active,
        string calldata inboundAddress,
        string calldata outboundAddress
    ) external;

    /// @notice Replaces the caller's own key and endpoints, and moves its record if `newValidatorAddress` is another
    /// address. The index and the active flag stay. The owner cannot do this for a validator.
    function updateValidator(
        address newValidatorAddress,
        bytes32 publicKey,
        string calldata inboundAddress,
        string calldata outboundAddress
    ) external;

    /// @notice Only the owner may call.
    function changeValidatorStatus(address validator, bool active) external;

    /// @notice Only the owner may call. A validator cannot escape this by moving to another address first.
    /// @dev From hardfork T1.
    function changeValidatorStatusByIndex(uint64 index, bool active) external;

    /// @notice Only the owner may call. It takes effect at once, and the zero address is accepted.
    function changeOwner(address newOwner) external;

    /// @notice Names the epoch whose ceremony makes a new network key instead of resharing the old one. Only the owner
    /// may call. An epoch that has begun is accepted, and has no effect.
    function setNextFullDkgCeremony(uint64 epoch) external;

    function owner() external view returns (address);

    /// @notice Every validator in index order, the inactive ones too.
    function getValidators() external view returns (Validator[] memory);

    function getNextFullDkgCeremony() external view returns (uint64);

    function validatorCount() external view returns (uint64);

    /// @notice Reverts with `Panic(0x32)` past the end.
    function validatorsArray(uint256 index) external view returns (address);

    /// @notice Zeros and empty strings for an unknown address.
    function validators(address validator) external view returns (Validator memory);
}
