// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {Entry, NO_ENTRY} from "./Entry.sol";
import {IConsensusRegistry} from "./IConsensusRegistry.sol";
import {KeyCell, KeyClaim, KeyStoreLib} from "./KeyStore.sol";
import {RegistryState} from "./RegistryState.sol";

/// @notice A weighted committee of BLS validators, changed by commits. See {IConsensusRegistry}.
/// @dev Use it behind a proxy, or place its runtime code and storage in a genesis. It has the ABI of Matter Labs'
/// ConsensusRegistry but not its storage layout, so it is no upgrade for a proxy of that contract. Unaudited.
contract ConsensusRegistry is RegistryState {
    modifier onlyOwnerOr(address validatorOwner) {
        _checkOwnerOr(validatorOwner);
        _;
    }

    /// @dev Locks the bare implementation, which anyone could otherwise initialize.
    constructor() {
        _markInitialized(type(uint8).max);
        emit Initialized(type(uint8).max);
    }

    /// @inheritdoc IConsensusRegistry
    function initialize(address _initialOwner) external {
        _markInitialized(1);
        if (_initialOwner == address(0)) revert InvalidInputValidatorOwnerAddress();

        _frequencies.start(1);
        _selectionModes.start(ROUND_ROBIN);
        _roster.nextId = 1;
        _setOwner(_initialOwner);
        emit Initialized(1);
    }

    /// @inheritdoc IConsensusRegistry
    function add(
        address _validatorOwner,
        bool _validatorIsLeader,
        uint32 _validatorWeight,
        BLS12_381PublicKey memory _validatorPubKey,
        BLS12_381Signature memory _validatorPoP
    ) external onlyOwner {
        if (_validatorOwner == address(0)) revert InvalidInputValidatorOwnerAddress();
        KeyCell memory key = _nonZeroKey(_validatorPubKey, _validatorPoP);
        if (!_vacate(_validatorOwner)) revert ValidatorOwnerExists();
        bytes32 keyHash = KeyStoreLib.hash(_validatorPubKey);
        KeyClaim storage claim = _keys.claims[keyHash];
        if (claim.inDraft) _vacate(claim.holder);
        _checkKeyIsFree(keyHash, _validatorOwner);
        if (_validatorWeight == 0) revert InvalidInputValidatorWeight();

        Entry draft = _roster.append(_validatorOwner, _validatorIsLeader, _validatorWeight, _commits);
        _keys.put(_validatorOwner, draft, key);
        emit ValidatorAdded(_validatorOwner, _validatorWeight, _validatorPubKey, _validatorPoP);
    }

    /// @inheritdoc IConsensusRegistry
    function remove(address _validatorOwner) external onlyOwner {
        (uint256 seat, Entry draft) = _openForEdit(_validatorOwner);
        if (!draft.exists()) return;

        _edit(seat, draft, draft.asRemoved());
        emit ValidatorRemoved(_validatorOwner);
    }

    /// @inheritdoc IConsensusRegistry
    function changeValidatorActive(address _validatorOwner, bool _isActive) external onlyOwnerOr(_validatorOwner) {
        (uint256 seat, Entry draft) = _openForEdit(_validatorOwner);
        if (!draft.exists()) return;

        _edit(seat, draft, draft.withActive(_isActive));
        emit ValidatorActiveStatusChanged(_validatorOwner, _isActive);
    }

    /// @inheritdoc IConsensusRegistry
    function changeValidatorLeader(address _validatorOwner, bool _isLeader) external onlyOwner {
        (uint256 seat, Entry draft) = _openForEdit(_validatorOwner);
        if (!draft.exists()) return;

        _edit(seat, draft, draft.withLeader(_isLeader));
        emit ValidatorLeaderStatusChanged(_validatorOwner, _isLeader);
    }

    /// @inheritdoc IConsensusRegistry
    function changeValidatorWeight(address _validatorOwner, uint32 _weight) external onlyOwner {
        (uint256 seat, Entry draft) = _openForEdit(_validatorOwner);
        if (!draft.exists()) return;
        if (_weight == 0) revert InvalidInputValidatorWeight();

        _edit(seat, draft, draft.withWeight(_weight));
        emit ValidatorWeightChanged(_validatorOwner, _weight);
    }

    /// @inheritdoc IConsensusRegistry
    function changeValidatorKey(
        address _validatorOwner,
        BLS12_381PublicKey memory _pubKey,
        BLS12_381Signature memory _pop
    ) external onlyOwnerOr(_validatorOwner) {
        KeyCell memory key = _nonZeroKey(_pubKey, _pop);
        (uint256 seat, Entry draft) = _openForEdit(_validatorOwner);
        if (!draft.exists()) return;
        _checkKeyIsFree(KeyStoreLib.hash(_pubKey), _validatorOwner);

        // An edit that changes nothing takes the snapshot, if one is due. Only then is it known which cell is spare.
        _edit(seat, draft, draft);
        if (!_keys.holds(draft, key)) {
            (Entry snapshot, ) = _roster.snapshotsAt(seat);
            Entry rekeyed = KeyStoreLib.withSpareCell(draft, snapshot);
            _edit(seat, draft, rekeyed);
            _keys.release(draft);
            _keys.put(_validatorOwner, rekeyed, key);
        }
        emit ValidatorKeyChanged(_validatorOwner, _pubKey, _pop);
    }

    /// @inheritdoc IConsensusRegistry
    function commitValidatorCommittee() external onlyOwner {
        _commit();
    }

    /// @inheritdoc IConsensusRegistry
    function commitDraft(bytes32 _draftHash) external onlyOwner {
        bytes32 found = draftHash();
        if (found != _draftHash) revert DraftDiffers(_draftHash, found);
        _commit();
    }

    /// @inheritdoc IConsensusRegistry
    function setCommitteeActivationDelay(uint256 _delay) external onlyOwner {
        if (_delay > MAX_COMMITTEE_ACTIVATION_DELAY) {
            revert CommitteeActivationDelayTooLong(_delay, MAX_COMMITTEE_ACTIVATION_DELAY);
        }
        _activationDelay = _delay;
        emit CommitteeActivationDelayChanged(_delay);
    }

    /// @inheritdoc IConsensusRegistry
    function updateLeaderSelection(uint64 _frequency, bool _weighted) external onlyOwner {
        _frequencies.write(_frequency, _commits);
        _selectionModes.write(_weighted ? WEIGHTED : ROUND_ROBIN, _commits);
        emit LeaderSelectionChanged(LeaderSelectionAttr({frequency: _frequency, weighted: _weighted}));
    }

    function _commit() private {
        if (_isCommitPending()) revert PreviousCommitStillPending();
        if (_roster.leaders == 0) revert NoActiveLeader();

        _commitBlock = uint64(block.number + _activationDelay);
        emit ValidatorsCommitted(++_commits, _commitBlock);
    }

    /// @dev The record to edit. If it was due for deletion, it is deleted instead, and the draft is `NO_ENTRY`.
    function _openForEdit(address validatorOwner) private returns (uint256 seat, Entry draft) {
        (seat, draft) = _roster.find(validatorOwner);
        if (!draft.exists()) revert ValidatorOwnerDoesNotExist();
        if (draft.isRemoved()) {
            if (!_vacate(validatorOwner)) revert ValidatorRemovalPending();
            draft = NO_ENTRY;
        }
    }

    function _edit(uint256 seat, Entry from, Entry to) private {
        _roster.update(seat, from, to, _commits);
    }

    /// @dev Deletes the validator owner's record if the current commit has it as removed.
    /// @return vacant Whether the address is now without a record.
    function _vacate(address validatorOwner) private returns (bool vacant) {
        (uint256 seat, Entry draft) = _roster.find(validatorOwner);
        if (!draft.exists()) return true;
        if (!_roster.versionIn(seat, _currentCommit()).isRemoved()) return false;

        _keys.release(draft);
        _roster.deleteAt(seat, _commits);
        emit ValidatorDeleted(validatorOwner);
        return true;
    }

    function _checkOwnerOr(address validatorOwner) private view {
        if (msg.sender != owner() && msg.sender != validatorOwner) revert UnauthorizedOnlyOwnerOrValidatorOwner();
    }

    /// @dev Proofs of possession are public and name no owner, so anyone could register a key that its holder has just
    /// replaced. It is the holder's for as long as the current or the pending commit has it.
    function _checkKeyIsFree(bytes32 keyHash, address claimant) private view {
        KeyClaim storage claim = _keys.claims[keyHash];
        if (claim.holder == address(0) || claim.holder == claimant) return;
        if (
            claim.inDraft ||
            _hasKeyIn(_currentCommit(), claim.holder, keyHash) ||
            _hasKeyIn(_commits, claim.holder, keyHash)
        ) revert ValidatorPubKeyExists();
    }

    function _hasKeyIn(uint32 commit, address validatorOwner, bytes32 keyHash) private view returns (bool) {
        (uint256 seat, Entry draft) = _roster.find(validatorOwner);
        if (!draft.exists()) return false;
        Entry committed = _roster.versionIn(seat, commit);
        return committed.exists() && _keys.hashOf(committed) == keyHash;
    }

    function _nonZeroKey(
        BLS12_381PublicKey memory pubKey,
        BLS12_381Signature memory proof
    ) private pure returns (KeyCell memory) {
        if (pubKey.a | pubKey.b | pubKey.c == 0) revert InvalidInputBLS12_381PublicKey();
        if (proof.a | proof.b == 0) revert InvalidInputBLS12_381Signature();
        return KeyCell({pubKey: pubKey, proofOfPossession: proof});
    }
}
