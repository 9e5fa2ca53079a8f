// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {Entry} from "./Entry.sol";
import {IConsensusRegistry} from "./IConsensusRegistry.sol";
import {InitializedOnce} from "./InitializedOnce.sol";
import {KeyCell, KeyStore} from "./KeyStore.sol";
import {Roster} from "./Roster.sol";
import {TwoStepOwnable} from "./TwoStepOwnable.sol";
import {Versioned} from "./Versioned.sol";

/// @notice The registry's storage and every way of reading it.
/// @dev The layout is public: a genesis file writes it directly. Add variables only at the end.
abstract contract RegistryState is IConsensusRegistry, InitializedOnce, TwoStepOwnable {
    /// @dev Under twelve days of one-second blocks.
    uint256 public constant MAX_COMMITTEE_ACTIVATION_DELAY = 1_000_000;
    /// @dev The selection modes. Neither is zero, so that no update has to pay for filling an empty slot.
    uint64 internal constant ROUND_ROBIN = 1;
    uint64 internal constant WEIGHTED = 2;

    uint32 internal _commits;
    /// @dev Nodes read it as 64 bits.
    uint64 internal _commitBlock;
    uint256 internal _activationDelay;
    /// @dev Always written together, so their snapshot numbers agree.
    Versioned internal _frequencies;
    Versioned internal _selectionModes;
    Roster internal _roster;
    KeyStore internal _keys;

    /// @inheritdoc IConsensusRegistry
    function getValidatorCommittee() external view returns (CommitteeValidator[] memory, LeaderSelectionAttr memory) {
        return _committeeIn(_currentCommit());
    }

    /// @inheritdoc IConsensusRegistry
    function getNextValidatorCommittee()
        external
        view
        returns (CommitteeValidator[] memory, LeaderSelectionAttr memory)
    {
        if (!_isCommitPending()) revert NoPendingCommittee();
        return _committeeIn(_commits);
    }

    /// @inheritdoc IConsensusRegistry
    function validatorsCommit() external view returns (uint32) {
        return _commits;
    }

    /// @inheritdoc IConsensusRegistry
    function validatorsCommitBlock() external view returns (uint256) {
        return _commitBlock;
    }

    function committeeActivationDelay() external view returns (uint256) {
        return _activationDelay;
    }

    /// @inheritdoc IConsensusRegistry
    function numValidators() external view returns (uint256) {
        return _roster.length;
    }

    /// @inheritdoc IConsensusRegistry
    function validatorOwners(uint256 index) external view returns (address) {
        // No data, as from the getter of a public array.
        // solhint-disable-next-line gas-custom-errors, reason-string
        require(index < _roster.length);
        return _roster.owners[index];
    }

    /// @inheritdoc IConsensusRegistry
    function validatorPubKeyHashes(bytes32 pubKeyHash) external view returns (bool) {
        return _keys.claims[pubKeyHash].inDraft;
    }

    /// @inheritdoc IConsensusRegistry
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
        )
    {
        (uint256 seat, Entry draft) = _roster.find(validatorOwner);
        if (draft.exists()) {
            (Entry older, Entry oldest) = _roster.snapshotsAt(seat);
            ownerIdx = uint32(seat);
            lastSnapshotCommit = _roster.entries[seat].lastSnapshotCommit;
            // Until the record has a snapshot of its own, this number is an earlier occupant's.
            if (older.exists()) previousSnapshotCommit = _roster.entries[seat].previousSnapshotCommit;
            _unpack(draft, latest);
            _unpack(older, snapshot);
            _unpack(oldest, previousSnapshot);
        }
    }

    /// @inheritdoc IConsensusRegistry
    function leaderSelection()
        external
        view
        returns (
            uint32 lastSnapshotCommit,
            uint32 previousSnapshotCommit,
            LeaderSelectionAttr memory latest,
            LeaderSelectionAttr memory snapshot,
            LeaderSelectionAttr memory previousSnapshot
        )
    {
        return (
            _frequencies.lastSnapshotCommit,
            _frequencies.previousSnapshotCommit,
            _selection(_frequencies.latest, _selectionModes.latest),
            _selection(_frequencies.snapshot, _selectionModes.snapshot),
            _selection(_frequencies.previousSnapshot, _selectionModes.previousSnapshot)
        );
    }

    /// @inheritdoc IConsensusRegistry
    function draftHash() public view returns (bytes32) {
        // No snapshot is as new as the next commit, so that reads the draft.
        uint32 next = _commits + 1;
        (CommitteeValidator[] memory members, LeaderSelectionAttr memory selection) = _committeeIn(next);
        return keccak256(abi.encode(next, _activationDelay, members, selection));
    }

    function _isCommitPending() internal view returns (bool) {
        return block.number < _commitBlock;
    }

    /// @dev 0 until the first commit is current.
    function _currentCommit() internal view returns (uint32) {
        return _isCommitPending() ? _commits - 1 : _commits;
    }

    function _committeeIn(
        uint32 commit
    ) private view returns (CommitteeValidator[] memory members, LeaderSelectionAttr memory selection) {
        uint256[] memory seats = _roster.members.listIn(commit);
        members = new CommitteeValidator[](seats.length);
        for (uint256 i = 0; i < seats.length; ++i) {
            Entry entry = Entry.wrap(_roster.entries[seats[i]].valueIn(commit));
            CommitteeValidator memory member = members[i];
            member.leader = entry.isLeader();
            member.weight = entry.weight();
            _readKey(entry, member.pubKey, member.proofOfPossession);
        }
        selection = _selection(_frequencies.valueIn(commit), _selectionModes.valueIn(commit));
    }

    function _unpack(Entry entry, ValidatorAttr memory into) private view {
        if (!entry.exists()) return;
        into.active = entry.isActive();
        into.removed = entry.isRemoved();
        into.leader = entry.isLeader();
        into.weight = entry.weight();
        _readKey(entry, into.pubKey, into.proofOfPossession);
    }

    /// @dev Fills structs that the caller has already paid to allocate.
    function _readKey(Entry entry, BLS12_381PublicKey memory pubKey, BLS12_381Signature memory proof) private view {
        KeyCell storage cell = _keys.cellOf(entry);
        pubKey.a = cell.pubKey.a;
        pubKey.b = cell.pubKey.b;
        pubKey.c = cell.pubKey.c;
        proof.a = cell.proofOfPossession.a;
        proof.b = cell.proofOfPossession.b;
    }

    function _selection(uint64 frequency, uint64 mode) private pure returns (LeaderSelectionAttr memory) {
        return LeaderSelectionAttr({frequency: frequency, weighted: mode == WEIGHTED});
    }
}
