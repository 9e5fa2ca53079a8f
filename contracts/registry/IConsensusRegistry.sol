// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {ITwoStepOwnable} from "./ITwoStepOwnable.sol";

// The published names of the BLS types have an underscore.
// solhint-disable contract-name-capwords

/// @notice A weighted committee of BLS validators. The owner edits a draft and commits it; the commit is pending for a
/// delay, and is current from then on.
/// @dev `remove` and the four `changeValidator` functions share three rules. Without a record they revert with
/// `ValidatorOwnerDoesNotExist`. If the current commit has the record as removed, they delete it, emit only
/// `ValidatorDeleted` and succeed. If only the draft or the pending commit has, they revert with
/// `ValidatorRemovalPending`.
interface IConsensusRegistry is ITwoStepOwnable {
    /// @dev A compressed G2 point. The contract does not check it; nodes skip a member whose key is invalid.
    struct BLS12_381PublicKey {
        bytes32 a;
        bytes32 b;
        bytes32 c;
    }

    /// @dev A compressed G1 point. The contract does not check it; nodes skip a member whose proof is invalid.
    struct BLS12_381Signature {
        bytes32 a;
        bytes16 b;
    }

    struct LeaderSelectionAttr {
        uint64 frequency;
        bool weighted;
    }

    struct CommitteeValidator {
        bool leader;
        uint32 weight;
        BLS12_381PublicKey pubKey;
        BLS12_381Signature proofOfPossession;
    }

    struct ValidatorAttr {
        bool active;
        bool removed;
        bool leader;
        uint32 weight;
        BLS12_381PublicKey pubKey;
        BLS12_381Signature proofOfPossession;
    }

    event Initialized(uint8 version);
    event ValidatorAdded(
        address indexed validatorOwner,
        uint32 validatorWeight,
        BLS12_381PublicKey validatorPubKey,
        BLS12_381Signature validatorPoP
    );
    event ValidatorRemoved(address indexed validatorOwner);
    event ValidatorDeleted(address indexed validatorOwner);
    event ValidatorActiveStatusChanged(address indexed validatorOwner, bool isActive);
    event ValidatorLeaderStatusChanged(address indexed validatorOwner, bool isLeader);
    event ValidatorWeightChanged(address indexed validatorOwner, uint32 newWeight);
    event ValidatorKeyChanged(address indexed validatorOwner, BLS12_381PublicKey newPubKey, BLS12_381Signature newPoP);
    event ValidatorsCommitted(uint32 validatorsCommit, uint256 validatorsCommitBlock);
    event CommitteeActivationDelayChanged(uint256 newDelay);
    event LeaderSelectionChanged(LeaderSelectionAttr newLeaderSelection);

    error UnauthorizedOnlyOwnerOrValidatorOwner();
    error ValidatorOwnerExists();
    error ValidatorOwnerDoesNotExist();
    /// @dev Never raised. It is part of the published ABI.
    error ValidatorOwnerNotFound();
    /// @dev Another record has the key in the draft, the pending commit or the current commit.
    error ValidatorPubKeyExists();
    error ValidatorRemovalPending();
    error InvalidInputValidatorOwnerAddress();
    error InvalidInputBLS12_381PublicKey();
    error InvalidInputBLS12_381Signature();
    /// @dev Nodes reject a whole committee in which any weight is zero.
    error InvalidInputValidatorWeight();
    /// @dev Nothing cancels a pending commit, so an unbounded delay could freeze the committee for good.
    error CommitteeActivationDelayTooLong(uint256 delay, uint256 maximum);
    error NoPendingCommittee();
    error PreviousCommitStillPending();
    error NoActiveLeader();
    /// @dev The draft is not the one that the commit names.
    error DraftDiffers(bytes32 named, bytes32 found);

    /// @notice Sets the first owner. Anyone may call it, once, so call it in the transaction that deploys the proxy.
    function initialize(address _initialOwner) external;

    /// @notice Appends an active record to the draft. Owner only. A record that holds the address or the key, and that
    /// the current commit has as removed, is deleted first.
    function add(
        address _validatorOwner,
        bool _validatorIsLeader,
        uint32 _validatorWeight,
        BLS12_381PublicKey calldata _validatorPubKey,
        BLS12_381Signature calldata _validatorPoP
    ) external;

    /// @notice Marks a record as removed, which cannot be undone. Owner only.
    function remove(address _validatorOwner) external;

    /// @notice Takes a record out of later committees, or puts it back. Owner or `_validatorOwner`.
    function changeValidatorActive(address _validatorOwner, bool _isActive) external;

    /// @notice Sets whether the validator takes turns as leader. Owner only.
    function changeValidatorLeader(address _validatorOwner, bool _isLeader) external;

    /// @notice Sets a weight above zero. Owner only.
    function changeValidatorWeight(address _validatorOwner, uint32 _weight) external;

    /// @notice Replaces the key and its proof. Owner or `_validatorOwner`. The old key stays reserved for this record
    /// while the current or the pending commit has it.
    function changeValidatorKey(
        address _validatorOwner,
        BLS12_381PublicKey calldata _pubKey,
        BLS12_381Signature calldata _pop
    ) external;

    /// @notice Freezes the draft, to become current after the activation delay. Owner only. Reverts while a commit is
    /// pending, and if the draft has no active leader.
    function commitValidatorCommittee() external;

    /// @notice `commitValidatorCommittee`, but only if `draftHash()` is `_draftHash`, so that what was approved is what
    /// takes effect. Its cost grows with the committee, which it reads.
    function commitDraft(bytes32 _draftHash) external;

    /// @notice Sets the delay of later commits, in blocks, up to `MAX_COMMITTEE_ACTIVATION_DELAY`. Owner only.
    function setCommitteeActivationDelay(uint256 _delay) external;

    /// @notice Sets in the draft how many views a leader keeps its turn, and whether turns go by weight. Owner only.
    /// @dev Nodes divide by the frequency. For a leader that never changes pass `type(uint64).max`, not 0.
    function updateLeaderSelection(uint64 _frequency, bool _weighted) external;

    /// @notice The active, unremoved records of the current commit, in the order that the list had at that commit.
    function getValidatorCommittee() external view returns (CommitteeValidator[] memory, LeaderSelectionAttr memory);

    /// @notice The same for the pending commit. Reverts if there is none.
    function getNextValidatorCommittee()
        external
        view
        returns (CommitteeValidator[] memory, LeaderSelectionAttr memory);

    /// @notice Names what a commit would now put into effect: the hash of the ABI encoding of that commit's number
    /// (`uint32`), the activation delay, the committee and its leader selection.
    function draftHash() external view returns (bytes32);

    /// @notice How many commits have been made.
    function validatorsCommit() external view returns (uint32);

    /// @notice The block from which the newest commit is current.
    function validatorsCommitBlock() external view returns (uint256);

    function committeeActivationDelay() external view returns (uint256);

    // solhint-disable-next-line func-name-mixedcase
    function MAX_COMMITTEE_ACTIVATION_DELAY() external view returns (uint256);

    /// @notice How many records there are, counting inactive ones and removed ones that are not yet deleted.
    function numValidators() external view returns (uint256);

    /// @notice The validator owner at a place in the list. Past the end it reverts with no data.
    function validatorOwners(uint256 index) external view returns (address);

    /// @notice Whether a draft record has the key whose `keccak256(a, b, c)` is given.
    function validatorPubKeyHashes(bytes32 pubKeyHash) external view returns (bool);

    /// @notice A record's place in the list and its versions, or zeros. Commit `c` has `latest` if
    /// `c > lastSnapshotCommit`, else `snapshot` if `c > previousSnapshotCommit`, else `previousSnapshot`.
    function validators(
        address validatorOwner
    )
        external
        view
        returns (
            uint32 ownerIdx,
            uint32 lastSnapshotCommit,
            uint32 previousSnapshotCommit,
            ValidatorAttr memory latest,
            ValidatorAttr memory snapshot,
            ValidatorAttr memory previousSnapshot
        );

    /// @notice The versions of the leader selection, to be read as those of `validators`.
    function leaderSelection()
        external
        view
        returns (
            uint32 lastSnapshotCommit,
            uint32 previousSnapshotCommit,
            LeaderSelectionAttr memory latest,
            LeaderSelectionAttr memory snapshot,
            LeaderSelectionAttr memory previousSnapshot
        );
}
