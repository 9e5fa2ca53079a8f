// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {TwoStepOwnable} from "../registry/TwoStepOwnable.sol";
import {IConsortiumValidators} from "./IConsortiumValidators.sol";
import {Seats} from "./Seats.sol";

/// @title Organisations and their nodes, as they are and as the change under way would leave them
/// @dev Every node has a seat, and a version of the membership is little more than two sets of seats. A change is
/// prepared in `_next`, and readers turn to `_next` once its block has come. The first call after that copies it to
/// `_settled`. A genesis file writes this storage directly, so its layout never changes. The heir checks access.
abstract contract Membership is IConsortiumValidators, TwoStepOwnable {
    using Seats for uint256[2];

    struct Version {
        uint256[2] active;
        /// The seats of all nodes, active or on standby.
        uint256[2] taken;
        Limits limits;
        /// How many seats are active.
        uint16 size;
    }

    /// @dev It keeps its last occupant until it is given to another, so it means something only while it is taken.
    struct Seat {
        address node;
        bytes32 organisation;
    }

    struct Standing {
        bool isMember;
        address admin;
    }

    struct OrganisationRecord {
        Standing earlier;
        /// Counts in place of `earlier` once `draft` does. So dropping a draft need not visit its organisations.
        Standing edited;
        uint32 draft;
        bool isListed;
        uint48 mayRotateFromBlock;
        /// The seats whose last occupant was its node.
        uint256[2] seats;
    }

    // These share the owner's slot, so that `getValidators()` reads them all at once.
    Change internal _change;
    /// @dev Zero unless `_change` is a commit or a rotation.
    uint48 internal _fromBlock;
    bool private _usesSecondPage;
    /// @dev The number of the newest draft.
    uint32 internal _draft;

    Version internal _settled;
    Version internal _next;
    /// @dev By the seat's bit, which `getValidators()` can take from a page without counting to it.
    mapping(uint256 page => mapping(uint256 bit => Seat)) private _seats;
    /// @dev The seat that it was last given, which may have gone to another since.
    mapping(address node => uint256) private _seatNumbers;
    /// @dev Every name that any draft has had.
    bytes32[] private _names;
    mapping(bytes32 name => OrganisationRecord) internal _organisations;
    /// @dev Zero for a draft that is open, discarded or cancelled.
    mapping(uint32 draft => uint256 fromBlock) internal _commitBlocks;

    /// @notice The validators of the next block. It never reverts, is never empty and never repeats an address.
    function getValidators() external view returns (address[] memory) {
        uint256[2] storage active = _current().active;
        uint256 pages = _usesSecondPage ? 2 : 1;
        // Every node runs this for every block, so it writes the ABI encoding (offset, length, addresses) in one pass,
        // and ends the call. For each active seat, lowest first, it reads `_seats[page][bit].node`.
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            let output := mload(0x40)
            let end := add(output, 64)
            for {
                let page := 0
            } lt(page, pages) {
                page := add(page, 1)
            } {
                mstore(0, page)
                mstore(32, _seats.slot)
                mstore(32, keccak256(0, 64))
                for {
                    let bits := sload(add(active.slot, page))
                } bits {
                    end := add(end, 32)
                } {
                    let bit := and(bits, sub(0, bits))
                    bits := xor(bits, bit)
                    mstore(0, bit)
                    mstore(end, and(sload(keccak256(0, 64)), 0xffffffffffffffffffffffffffffffffffffffff))
                }
            }
            mstore(output, 32)
            mstore(add(output, 32), sub(div(sub(end, output), 32), 2))
            return(output, sub(end, output))
        }
    }

    /// @inheritdoc IConsortiumValidators
    function getMembership() external view returns (Organisation[] memory, Node[] memory, Limits memory) {
        return _membership(false);
    }

    /// @inheritdoc IConsortiumValidators
    function getNextMembership() external view returns (Organisation[] memory, Node[] memory, Limits memory) {
        return _membership(true);
    }

    /// @dev Gives `node` a seat in `_next`.
    function _seatNode(address node, bytes32 organisation, bool active) internal {
        if (node == address(0)) revert ConsortiumNodeZero();
        if (_isIn(_settled, node) || _isIn(_next, node)) revert ConsortiumNodeExists(node);
        // A seat that the change frees is still in use until the change counts, and stays so if it is cancelled.
        uint256 number = _settled.taken.firstInNeither(_next.taken);
        if (number == Seats.COUNT) revert ConsortiumTooManyNodes(Seats.COUNT);
        if (Seats.pageOf(number) != 0) _usesSecondPage = true;

        Seat storage seat = _seat(number);
        if (seat.organisation != 0) _organisations[seat.organisation].seats.set(number, false);
        _organisations[organisation].seats.set(number, true);
        seat.node = node;
        seat.organisation = organisation;
        _seatNumbers[node] = number;
        _next.taken.set(number, true);
        _setActive(number, active);
    }

    /// @dev Takes a seat out of `_next`.
    function _freeSeat(uint256 number) internal {
        _setActive(number, false);
        _next.taken.set(number, false);
    }

    function _setActive(uint256 number, bool active) internal {
        if (_next.active.has(number) == active) return;
        _next.active.set(number, active);
        _next.size = active ? _next.size + 1 : _next.size - 1;
    }

    /// @dev Writes an organisation's standing into the open draft.
    function _setStanding(bytes32 name, Standing memory standing) internal {
        OrganisationRecord storage record = _organisations[name];
        if (!record.isListed) _names.push(name);
        record.isListed = true;
        if (record.draft != _draft) record.earlier = _standingOf(name, false);
        record.edited = standing;
        record.draft = _draft;
    }

    /// @param isNext Whether to count the draft or commit that is under way.
    function _standingOf(bytes32 name, bool isNext) internal view returns (Standing storage) {
        OrganisationRecord storage record = _organisations[name];
        uint32 draft = record.draft;
        uint256 fromBlock = _commitBlocks[draft];
        bool counts = draft == 0 || (fromBlock != 0 && fromBlock <= block.number);
        bool isUnderWay = draft == _draft && (_change == Change.Draft || _change == Change.Commit);
        return counts || (isNext && isUnderWay) ? record.edited : record.earlier;
    }

    /// @dev The number of `node`'s seat. Reverts unless it has one in `_next`.
    function _seatOf(address node) internal view returns (uint256) {
        if (!_isIn(_next, node)) revert ConsortiumNodeUnknown(node);
        return _seatNumbers[node];
    }

    /// @dev Also for a node that the change under way takes out.
    function _organisationOf(address node) internal view returns (bytes32) {
        return _seat(_seatNumbers[node]).organisation;
    }

    function _seat(uint256 number) internal view returns (Seat storage) {
        return _seats[Seats.pageOf(number)][Seats.bitOf(number)];
    }

    /// @dev Whether the block of a commit or rotation has come, and no call has settled it yet.
    function _isDue() internal view returns (bool) {
        return _fromBlock != 0 && _fromBlock <= block.number;
    }

    function _current() private view returns (Version storage) {
        return _isDue() ? _next : _settled;
    }

    function _isIn(Version storage version, address node) private view returns (bool) {
        uint256 number = _seatNumbers[node];
        return version.taken.has(number) && _seat(number).node == node;
    }

    function _membership(
        bool isNext
    ) private view returns (Organisation[] memory organisations, Node[] memory nodes, Limits memory) {
        organisations = new Organisation[](_names.length);
        uint256 organisationCount = 0;
        for (uint256 i = 0; i < organisations.length; ++i) {
            Standing storage standing = _standingOf(_names[i], isNext);
            if (standing.isMember) organisations[organisationCount++] = Organisation(_names[i], standing.admin);
        }

        Version storage version = isNext ? _next : _current();
        nodes = new Node[](Seats.COUNT);
        uint256 nodeCount = 0;
        for (uint256 page = 0; page < 2; ++page) {
            for (uint256 bits = version.taken[page]; bits != 0; bits &= bits - 1) {
                uint256 bit = bits & ~(bits - 1);
                Seat storage seat = _seats[page][bit];
                nodes[nodeCount++] = Node(seat.node, seat.organisation, version.active[page] & bit != 0);
            }
        }
        // Shortens both lists to what was filled.
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            mstore(organisations, organisationCount)
            mstore(nodes, nodeCount)
        }
        return (organisations, nodes, version.limits);
    }
}
