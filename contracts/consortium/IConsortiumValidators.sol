// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {ValidatorSmartContractInterface} from "../allowlist/ValidatorSmartContractInterface.sol";

/// @title A QBFT validator set that a consortium governs
/// @notice The membership changes in two ways: the owner edits a draft and commits it, or an organisation rotates one
/// of its own nodes. Only one such change is under way at a time, and the owner's comes first.
///
/// A change counts from its `fromBlock`: `getValidators()` gives the new set in that block, so that set seals the
/// block after it. No event marks that moment. A change has happened if it was not cancelled before its `fromBlock`.
interface IConsortiumValidators is ValidatorSmartContractInterface {
    enum Change {
        None,
        Draft,
        Commit,
        Rotation
    }

    struct Organisation {
        bytes32 name;
        /// May rotate the organisation's nodes, and do nothing else. Zero if nobody may.
        address admin;
    }

    struct Node {
        address node;
        bytes32 organisation;
        /// An active node is a validator. Any other is on standby.
        bool active;
    }

    /// @notice The last three are numbers of blocks, from 1 to 1,000,000.
    struct Limits {
        uint16 minimumSize;
        uint32 commitDelay;
        uint32 rotationDelay;
        /// How long after any change took effect the next rotation may.
        uint32 rotationSpacing;
    }

    // Edits of a draft. They count only with its commit. Draft 0 is what the constructor was given.
    event OrganisationAdded(uint32 indexed draft, bytes32 indexed organisation, address admin, address by);
    event AdminChanged(uint32 indexed draft, bytes32 indexed organisation, address admin, address by);
    /// @notice It follows a `NodeRetired` for each of the organisation's nodes.
    event OrganisationRemoved(uint32 indexed draft, bytes32 indexed organisation, address by);
    event NodeAdded(uint32 indexed draft, bytes32 indexed organisation, address indexed node, bool active, address by);
    event NodeActivated(uint32 indexed draft, bytes32 indexed organisation, address indexed node, address by);
    event NodeDeactivated(uint32 indexed draft, bytes32 indexed organisation, address indexed node, address by);
    event NodeRetired(
        uint32 indexed draft,
        bytes32 indexed organisation,
        address indexed node,
        bool wasActive,
        address by
    );
    event LimitsChanged(uint32 indexed draft, Limits limits, address by);

    event DraftDiscarded(uint32 indexed draft, address by);
    event Committed(uint32 indexed draft, bytes32 indexed hash, uint256 fromBlock, address by);
    event CommitCancelled(uint32 indexed draft, bytes32 indexed hash, address by);

    /// @param isSwap Whether `replacement` is a standby, which `node` then becomes. Otherwise `node` leaves.
    /// @param active Whether `node` is a validator, so that the set changes.
    event RotationScheduled(
        bytes32 indexed organisation,
        address indexed node,
        address indexed replacement,
        bool isSwap,
        bool active,
        uint256 fromBlock,
        address by
    );
    event RotationCancelled(
        bytes32 indexed organisation,
        address indexed node,
        address indexed replacement,
        address by
    );

    error ConsortiumOwnerZero();
    error ConsortiumNameEmpty();
    error ConsortiumOrganisationExists(bytes32 organisation);
    error ConsortiumOrganisationUnknown(bytes32 organisation);
    error ConsortiumNodeZero();
    /// @notice Also for a node that the same draft retires.
    error ConsortiumNodeExists(address node);
    error ConsortiumNodeUnknown(address node);
    error ConsortiumNodeNotActive(address node);
    error ConsortiumNodeNotStandby(address node);
    error ConsortiumNodeOfAnother(address node, bytes32 organisation);
    /// @notice The proof is not the signature of `node`'s key on `proofHash(node, organisation)`.
    error ConsortiumProofInvalid(address node, bytes32 organisation);
    error ConsortiumTooManyNodes(uint256 most);
    error ConsortiumSizeOutOfRange(uint256 size, uint256 least, uint256 most);
    error ConsortiumLimitsInvalid(Limits limits);
    error ConsortiumNoDraft();
    error ConsortiumDraftDiffers(bytes32 given, bytes32 draftHash);
    /// @notice Another change is under way. `fromBlock` is zero for a draft.
    error ConsortiumChangeUnderWay(Change change, uint256 fromBlock);
    error ConsortiumNothingToCancel();
    error ConsortiumNotAdmin(address caller, bytes32 organisation);
    /// @notice The set needs every validator for a quorum, so a replacement that does not run would stop the chain.
    error ConsortiumNoneToSpare(uint256 size);
    error ConsortiumRotationTooSoon(bytes32 organisation, uint256 allowedFromBlock);

    // The edits. Each is for the owner only, opens a draft if there is none, and cancels a pending rotation. Each
    // reverts while a commit is pending, and unless the node is in the state that the edit expects. An approved edit
    // therefore does what its approvers saw, or nothing.

    function addOrganisation(bytes32 name, address admin) external;

    /// @param admin Zero takes the right to rotate away.
    function setAdmin(bytes32 name, address admin) external;

    /// @notice Retires all its nodes too, whatever keys they have by then.
    function removeOrganisation(bytes32 name) external;

    /// @param proof The node key's signature on `proofHash(node, organisation)`: 65 bytes.
    function addNode(address node, bytes32 organisation, bool active, bytes calldata proof) external;

    /// @notice Makes a standby a validator.
    function activateNode(address node) external;

    /// @notice Makes a validator a standby.
    function deactivateNode(address node) external;

    /// @notice Removes a validator. Its organisation stays.
    function retireNode(address node) external;

    function retireStandby(address node) external;

    /// @notice The commit that changes the limits still waits as long as the old ones say.
    function setLimits(Limits calldata limits) external;

    /// @notice Drops every edit of the draft. Owner only.
    function discardDraft() external;

    /// @notice Makes the draft count after the commit delay. Owner only. Reverts unless `hash` is `draftHash()` and the
    /// draft has from the minimum size to 256 validators.
    function commit(bytes32 hash) external;

    /// @notice Drops the pending commit of that hash, with its edits. Owner only.
    function cancelCommit(bytes32 hash) external;

    /// @notice Replaces a node's key, after the rotation delay and no sooner than the spacing allows. Only for the
    /// admin of the node's organisation, and only while no other change is under way.
    /// @param proof The new key's, as for `addNode`.
    function rotateKey(address node, address replacement, bytes calldata proof) external;

    /// @notice Lets a validator and a standby of one organisation change places, on the same terms as `rotateKey`.
    function swapInStandby(address node, address standby) external;

    /// @notice Drops the pending rotation that would replace `node`. For the owner and the organisation's admin.
    function cancelRotation(address node) external;

    /// @notice Starts at zero. Each edit, `discardDraft` and `cancelCommit` makes it the keccak-256 of itself followed
    /// by the call's data. So it can be worked out before the calls are made, and never has an earlier value again.
    function draftHash() external view returns (bytes32);

    /// @notice The change that is under way.
    /// @return change Its kind.
    /// @return fromBlock Zero for a draft.
    /// @return node Which a rotation replaces.
    /// @return replacement What takes its place.
    function pendingChange()
        external
        view
        returns (Change change, uint256 fromBlock, address node, address replacement);

    function getMembership() external view returns (Organisation[] memory, Node[] memory, Limits memory);

    /// @notice The membership as the draft, or the pending change, would leave it.
    function getNextMembership() external view returns (Organisation[] memory, Node[] memory, Limits memory);

    /// @notice The EIP-712 hash of `NodeProof(address node,bytes32 organisation)` for this chain and this contract.
    function proofHash(address node, bytes32 organisation) external view returns (bytes32);
}
