// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

/// @notice Validator Config V2, at 0xCCCCCCCC00000000000000000000000000000001 from hardfork T2. Records are never
/// deleted, a deactivated one stays so, and each new key signs for its own registration.
/// @dev Until it is initialised, only the views, the migration and `deactivateValidator` work.
interface IValidatorConfigV2 {
    struct Validator {
        /// An Ed25519 key. No key is ever used twice.
        bytes32 publicKey;
        address validatorAddress;
        /// Where peers reach it: `ip:port`, unique among active validators.
        string ingress;
        /// Where its own connections come from: an IP address alone.
        string egress;
        address feeRecipient;
        uint64 index;
        uint64 addedAtHeight;
        /// Zero while it is active.
        uint64 deactivatedAtHeight;
    }

    event ValidatorAdded(
        uint64 indexed index,
        address indexed validatorAddress,
        bytes32 publicKey,
        string ingress,
        string egress,
        address feeRecipient
    );
    event ValidatorDeactivated(uint64 indexed index, address indexed validatorAddress);
    event ValidatorRotated(
        uint64 indexed index,
        uint64 indexed deactivatedIndex,
        address indexed validatorAddress,
        bytes32 oldPublicKey,
        bytes32 newPublicKey,
        string ingress,
        string egress,
        address caller
    );
    event FeeRecipientUpdated(uint64 indexed index, address feeRecipient, address caller);
    event IpAddressesUpdated(uint64 indexed index, string ingress, string egress, address caller);
    event ValidatorOwnershipTransferred(
        uint64 indexed index,
        address indexed oldAddress,
        address indexed newAddress,
        address caller
    );
    event OwnershipTransferred(address indexed oldOwner, address indexed newOwner);
    event NetworkIdentityRotationEpochSet(uint64 indexed previousEpoch, uint64 indexed nextEpoch);
    event ValidatorMigrated(uint64 indexed index, address indexed validatorAddress, bytes32 publicKey);
    /// @param index Its index in V1.
    event SkippedValidatorMigration(uint64 indexed index, address indexed validatorAddress, bytes32 publicKey);
    event Initialized(uint64 height);

    error Unauthorized();
    error ValidatorNotFound();
    error InvalidPublicKey();
    error NotInitialized();
    error AlreadyInitialized();
    error InvalidOwner();
    error InvalidValidatorAddress();
    error PublicKeyAlreadyExists();
    error AddressAlreadyHasValidator();
    error ValidatorAlreadyDeactivated();
    error InvalidSignatureFormat();
    error InvalidSignature();
    error EmptyV1ValidatorSet();
    error InvalidMigrationIndex();
    error MigrationNotComplete();
    error IngressAlreadyExists(string ingress);
    error NotIpPort(string input, string backtrace);
    error NotIp(string input, string backtrace);

    /// @dev This and the next two concern the way of calling, and come before a function's own checks.
    error UnknownFunctionSelector(bytes4 selector);
    error StaticCallNotAllowed();
    error DelegateCallNotAllowed();

    /// @notice Appends an active validator. Only the owner may call.
    /// @param signature By `publicKey`, over the chain id and the other arguments: see `signAddValidator`.
    function addValidator(
        address validatorAddress,
        bytes32 publicKey,
        string calldata ingress,
        string calldata egress,
        address feeRecipient,
        bytes calldata signature
    ) external returns (uint64 index);

    /// @notice The owner or the validator may call. It cannot be undone.
    function deactivateValidator(uint64 index) external;

    /// @notice Gives a validator a new key and a different ingress under the same index, and appends its old record as
    /// a deactivated one. The owner or the validator may call.
    /// @param signature By `publicKey`: see `signRotateValidator`.
    function rotateValidator(
        uint64 index,
        bytes32 publicKey,
        string calldata ingress,
        string calldata egress,
        bytes calldata signature
    ) external;

    /// @notice The owner or the validator may call.
    function setFeeRecipient(uint64 index, address feeRecipient) external;

    /// @notice The owner or the validator may call.
    function setIpAddresses(uint64 index, string calldata ingress, string calldata egress) external;

    /// @notice Moves a validator to an address that has no active one. The owner or the validator may call.
    function transferValidatorOwnership(uint64 index, address newAddress) external;

    /// @notice Only the owner may call. It takes effect at once.
    function transferOwnership(address newOwner) external;

    /// @notice Names the epoch whose ceremony makes a new network key. Only the owner may call.
    function setNetworkIdentityRotationEpoch(uint64 epoch) external;

    /// @notice Copies or skips one V1 validator, from the last index down to 0. Only the owner may call; the first call
    /// takes over V1's owner.
    function migrateValidator(uint64 index) external;

    /// @notice Ends the migration once every V1 validator is copied or skipped. Only the owner may call.
    function initializeIfMigrated() external;

    function owner() external view returns (address);

    function isInitialized() external view returns (bool);

    function getInitializedAtHeight() external view returns (uint64);

    /// @notice The number of records, the deactivated ones too.
    function validatorCount() external view returns (uint64);

    function getNextNetworkIdentityRotationEpoch() external view returns (uint64);

    function validatorByIndex(uint64 index) external view returns (Validator memory);

    function validatorByAddress(address validatorAddress) external view returns (Validator memory);

    function validatorByPublicKey(bytes32 publicKey) external view returns (Validator memory);

    /// @notice Not in index order: a deactivation moves the last one into the gap.
    function getActiveValidators() external view returns (Validator[] memory);
}
