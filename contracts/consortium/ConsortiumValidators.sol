// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {MessageHashUtils} from "@openzeppelin/contracts/utils/cryptography/MessageHashUtils.sol";

import {IConsortiumValidators} from "./IConsortiumValidators.sol";
import {Membership} from "./Membership.sol";
import {Seats} from "./Seats.sol";

/// @title A QBFT validator set that a consortium governs
/// @notice Its owner is a policy owner, or any account. It cannot tell whether a node runs. It has not been audited.
/// @dev It has no immutables, so its compiled code works as it is from a genesis file. While no change is under way,
/// `_next` equals `_settled`.
contract ConsortiumValidators is Membership {
    using Seats for uint256[2];

    uint256 private constant MAX_VALIDATORS = 256;
    /// @dev So that a mistyped delay cannot lock the set for good.
    uint256 private constant MAX_BLOCKS = 1_000_000;
    /// @dev A quorum is two thirds, rounded up, so a smaller set needs every one of its validators.
    uint256 private constant LEAST_WITH_A_SPARE = 3;
    bytes32 private constant DOMAIN_TYPE_HASH = keccak256(
        "EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)"
    );
    bytes32 private constant PROOF_TYPE_HASH = keccak256("NodeProof(address node,bytes32 organisation)");

    bytes32 private _draftHash;
    /// @dev These two mean something only while `_change` is a rotation.
    address private _rotatedNode;
    address private _replacement;
    /// @dev No rotation counts before this block.
    uint48 private _spacedUntilBlock;

    /// @dev The founders count at once and give no proofs, as in a genesis file.
    constructor(address firstOwner, Organisation[] memory founders, Node[] memory nodes, Limits memory limits) {
        if (firstOwner == address(0)) revert ConsortiumOwnerZero();
        _setOwner(firstOwner);
        _setLimits(limits);
        for (uint256 i = 0; i < founders.length; ++i) _addOrganisation(founders[i].name, founders[i].admin);
        for (uint256 i = 0; i < nodes.length; ++i) _addNode(nodes[i].node, nodes[i].organisation, nodes[i].active);
        _checkSize();
        _settled = _next;
        emit Committed(0, 0, block.number, msg.sender);
    }

    /// @inheritdoc IConsortiumValidators
    function addOrganisation(bytes32 name, address admin) external onlyOwner {
        _edit();
        _addOrganisation(name, admin);
    }

    /// @inheritdoc IConsortiumValidators
    function setAdmin(bytes32 name, address admin) external onlyOwner {
        _edit();
        _checkMember(name);
        _setStanding(name, Standing(true, admin));
        emit AdminChanged(_draft, name, admin, msg.sender);
    }

    /// @inheritdoc IConsortiumValidators
    function removeOrganisation(bytes32 name) external onlyOwner {
        _edit();
        _checkMember(name);
        uint256[2] storage seats = _organisations[name].seats;
        for (
            uint256 seat = seats.firstInBoth(_next.taken);
            seat != Seats.COUNT;
            seat = seats.firstInBoth(_next.taken)
        ) {
            _retire(seat);
        }
        _setStanding(name, Standing(false, address(0)));
        emit OrganisationRemoved(_draft, name, msg.sender);
    }

    /// @inheritdoc IConsortiumValidators
    function addNode(address node, bytes32 organisation, bool active, bytes calldata proof) external onlyOwner {
        _edit();
        _checkProof(node, organisation, proof);
        _addNode(node, organisation, active);
    }

    /// @inheritdoc IConsortiumValidators
    function activateNode(address node) external onlyOwner {
        _edit();
        _setActive(_standbySeatOf(node), true);
        emit NodeActivated(_draft, _organisationOf(node), node, msg.sender);
    }

    /// @inheritdoc IConsortiumValidators
    function deactivateNode(address node) external onlyOwner {
        _edit();
        _setActive(_activeSeatOf(node), false);
        emit NodeDeactivated(_draft, _organisationOf(node), node, msg.sender);
    }

    /// @inheritdoc IConsortiumValidators
    function retireNode(address node) external onlyOwner {
        _edit();
        _retire(_activeSeatOf(node));
    }

    /// @inheritdoc IConsortiumValidators
    function retireStandby(address node) external onlyOwner {
        _edit();
        _retire(_standbySeatOf(node));
    }

    /// @inheritdoc IConsortiumValidators
    function setLimits(Limits calldata limits) external onlyOwner {
        _edit();
        _setLimits(limits);
    }

    /// @inheritdoc IConsortiumValidators
    function discardDraft() external onlyOwner {
        if (_change != Change.Draft) revert ConsortiumNoDraft();
        _dropChange();
        _hashCall();
        emit DraftDiscarded(_draft, msg.sender);
    }

    /// @inheritdoc IConsortiumValidators
    function commit(bytes32 hash) external onlyOwner {
        if (_change != Change.Draft) revert ConsortiumNoDraft();
        if (hash != _draftHash) revert ConsortiumDraftDiffers(hash, _draftHash);
        _checkSize();

        uint256 fromBlock = block.number + _settled.limits.commitDelay;
        _change = Change.Commit;
        _fromBlock = uint48(fromBlock);
        _commitBlocks[_draft] = fromBlock;
        emit Committed(_draft, hash, fromBlock, msg.sender);
    }

    /// @inheritdoc IConsortiumValidators
    function cancelCommit(bytes32 hash) external onlyOwner {
        if (_change != Change.Commit || _isDue()) revert ConsortiumNothingToCancel();
        if (hash != _draftHash) revert ConsortiumDraftDiffers(hash, _draftHash);
        delete _commitBlocks[_draft];
        _dropChange();
        _hashCall();
        emit CommitCancelled(_draft, hash, msg.sender);
    }

    /// @inheritdoc IConsortiumValidators
    function rotateKey(address node, address replacement, bytes calldata proof) external {
        (uint256 seat, bytes32 organisation) = _startRotation(node);
        _checkProof(replacement, organisation, proof);
        bool active = _next.active.has(seat);
        _freeSeat(seat);
        _seatNode(replacement, organisation, active);
        _scheduleRotation(node, replacement, false, active);
    }

    /// @inheritdoc IConsortiumValidators
    function swapInStandby(address node, address standby) external {
        (, bytes32 organisation) = _startRotation(node);
        uint256 seat = _activeSeatOf(node);
        uint256 standbySeat = _standbySeatOf(standby);
        if (_organisationOf(standby) != organisation) revert ConsortiumNodeOfAnother(standby, _organisationOf(standby));
        _setActive(seat, false);
        _setActive(standbySeat, true);
        _scheduleRotation(node, standby, true, true);
    }

    /// @inheritdoc IConsortiumValidators
    function cancelRotation(address node) external {
        if (_change != Change.Rotation || _isDue() || node != _rotatedNode) revert ConsortiumNothingToCancel();
        if (msg.sender != owner()) _checkAdmin(_organisationOf(node));
        _cancelRotation();
    }

    /// @inheritdoc IConsortiumValidators
    function draftHash() external view returns (bytes32) {
        return _draftHash;
    }

    /// @inheritdoc IConsortiumValidators
    function pendingChange()
        external
        view
        returns (Change change, uint256 fromBlock, address node, address replacement)
    {
        if (!_isDue()) (change, fromBlock) = (_change, _fromBlock);
        if (change == Change.Rotation) (node, replacement) = (_rotatedNode, _replacement);
    }

    /// @inheritdoc IConsortiumValidators
    function proofHash(address node, bytes32 organisation) public view returns (bytes32) {
        bytes32 domain = keccak256(
            abi.encode(DOMAIN_TYPE_HASH, keccak256("ConsortiumValidators"), keccak256("1"), block.chainid, this)
        );
        return MessageHashUtils.toTypedDataHash(domain, keccak256(abi.encode(PROOF_TYPE_HASH, node, organisation)));
    }

    /// @dev Begins every edit. A rotation gives way, or an organisation could hold the owner up by rotating.
    function _edit() private {
        _settle();
        if (_change == Change.Commit) revert ConsortiumChangeUnderWay(_change, _fromBlock);
        if (_change == Change.Rotation) _cancelRotation();
        if (_change == Change.None) {
            _change = Change.Draft;
            ++_draft;
        }
        _hashCall();
    }

    function _hashCall() private {
        _draftHash = keccak256(bytes.concat(_draftHash, msg.data));
    }

    /// @dev Changes nothing that a reader can see.
    function _settle() private {
        if (!_isDue()) return;
        _settled = _next;
        _spacedUntilBlock = _fromBlock + _settled.limits.rotationSpacing;
        _change = Change.None;
        _fromBlock = 0;
    }

    function _dropChange() private {
        _next = _settled;
        _change = Change.None;
        _fromBlock = 0;
    }

    function _addOrganisation(bytes32 name, address admin) private {
        if (name == 0) revert ConsortiumNameEmpty();
        if (_standingOf(name, true).isMember) revert ConsortiumOrganisationExists(name);
        _setStanding(name, Standing(true, admin));
        emit OrganisationAdded(_draft, name, admin, msg.sender);
    }

    function _addNode(address node, bytes32 organisation, bool active) private {
        _checkMember(organisation);
        _seatNode(node, organisation, active);
        emit NodeAdded(_draft, organisation, node, active, msg.sender);
    }

    function _retire(uint256 number) private {
        Seat storage seat = _seat(number);
        bool wasActive = _next.active.has(number);
        _freeSeat(number);
        emit NodeRetired(_draft, seat.organisation, seat.node, wasActive, msg.sender);
    }

    function _setLimits(Limits memory limits) private {
        bool isValid =
            limits.minimumSize != 0 &&
                limits.minimumSize <= MAX_VALIDATORS &&
                _isDelay(limits.commitDelay) &&
                _isDelay(limits.rotationDelay) &&
                _isDelay(limits.rotationSpacing);
        if (!isValid) revert ConsortiumLimitsInvalid(limits);
        _next.limits = limits;
        emit LimitsChanged(_draft, limits, msg.sender);
    }

    function _startRotation(address node) private returns (uint256 seat, bytes32 organisation) {
        _settle();
        if (_change != Change.None) revert ConsortiumChangeUnderWay(_change, _fromBlock);
        seat = _seatOf(node);
        organisation = _organisationOf(node);
        _checkAdmin(organisation);
        uint256 allowedFromBlock = _organisations[organisation].mayRotateFromBlock;
        if (block.number < allowedFromBlock) revert ConsortiumRotationTooSoon(organisation, allowedFromBlock);
        if (_next.active.has(seat) && _next.size < LEAST_WITH_A_SPARE) revert ConsortiumNoneToSpare(_next.size);
    }

    function _scheduleRotation(address node, address replacement, bool isSwap, bool active) private {
        uint48 fromBlock = uint48(block.number) + _settled.limits.rotationDelay;
        if (fromBlock < _spacedUntilBlock) fromBlock = _spacedUntilBlock;
        _change = Change.Rotation;
        _fromBlock = fromBlock;
        _rotatedNode = node;
        _replacement = replacement;
        // The others get the next turn. This stands after a cancellation too, or asking again would undo that.
        bytes32 organisation = _organisationOf(node);
        _organisations[organisation].mayRotateFromBlock = fromBlock + _settled.limits.rotationSpacing;
        emit RotationScheduled(organisation, node, replacement, isSwap, active, fromBlock, msg.sender);
    }

    function _cancelRotation() private {
        _dropChange();
        emit RotationCancelled(_organisationOf(_rotatedNode), _rotatedNode, _replacement, msg.sender);
    }

    function _activeSeatOf(address node) private view returns (uint256 seat) {
        seat = _seatOf(node);
        if (!_next.active.has(seat)) revert ConsortiumNodeNotActive(node);
    }

    function _standbySeatOf(address node) private view returns (uint256 seat) {
        seat = _seatOf(node);
        if (_next.active.has(seat)) revert ConsortiumNodeNotStandby(node);
    }

    function _checkMember(bytes32 name) private view {
        if (!_standingOf(name, true).isMember) revert ConsortiumOrganisationUnknown(name);
    }

    function _checkAdmin(bytes32 organisation) private view {
        address admin = _standingOf(organisation, false).admin;
        if (admin == address(0) || msg.sender != admin) revert ConsortiumNotAdmin(msg.sender, organisation);
    }

    function _checkProof(address node, bytes32 organisation, bytes calldata proof) private view {
        (address signer, ECDSA.RecoverError fault, ) = ECDSA.tryRecover(proofHash(node, organisation), proof);
        if (fault != ECDSA.RecoverError.NoError || signer != node) revert ConsortiumProofInvalid(node, organisation);
    }

    function _checkSize() private view {
        (uint256 size, uint256 least) = (_next.size, _next.limits.minimumSize);
        if (size < least || size > MAX_VALIDATORS) revert ConsortiumSizeOutOfRange(size, least, MAX_VALIDATORS);
    }

    function _isDelay(uint256 blocks) private pure returns (bool) {
        return blocks != 0 && blocks <= MAX_BLOCKS;
    }
}
