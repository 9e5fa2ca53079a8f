// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

/// @dev One version of a record, small enough for three to share a slot.
///
///   bits 0-31   weight
///   bits 32-34  active, removed, leader
///   bits 38-39  which of the record's three key cells holds this version's key
///   bits 40-63  the record's id: from 1, and never used twice
type Entry is uint64;

using EntryLib for Entry global;

/// @dev The version of a record that did not exist.
Entry constant NO_ENTRY = Entry.wrap(0);

library EntryLib {
    uint64 private constant WEIGHT = type(uint32).max;
    uint64 private constant ACTIVE = 1 << 32;
    uint64 private constant REMOVED = 1 << 33;
    uint64 private constant LEADER = 1 << 34;
    uint8 private constant KEY_CELL_SHIFT = 38;
    uint64 private constant KEY_CELL = uint64(3) << KEY_CELL_SHIFT;
    uint8 private constant ID_SHIFT = 40;

    /// @dev An active record whose key is in cell 0.
    function create(uint24 recordId, bool leader, uint32 newWeight) internal pure returns (Entry) {
        return Entry.wrap((uint64(recordId) << ID_SHIFT) | ACTIVE | (leader ? LEADER : 0) | newWeight);
    }

    function exists(Entry self) internal pure returns (bool) {
        return Entry.unwrap(self) != 0;
    }

    function id(Entry self) internal pure returns (uint256) {
        return Entry.unwrap(self) >> ID_SHIFT;
    }

    function keyCell(Entry self) internal pure returns (uint64) {
        return (Entry.unwrap(self) & KEY_CELL) >> KEY_CELL_SHIFT;
    }

    /// @dev `4 * id + keyCell`, which no other record's cell has.
    function cellId(Entry self) internal pure returns (uint256) {
        return Entry.unwrap(self) >> KEY_CELL_SHIFT;
    }

    function weight(Entry self) internal pure returns (uint32) {
        return uint32(Entry.unwrap(self));
    }

    function isActive(Entry self) internal pure returns (bool) {
        return Entry.unwrap(self) & ACTIVE != 0;
    }

    function isRemoved(Entry self) internal pure returns (bool) {
        return Entry.unwrap(self) & REMOVED != 0;
    }

    function isLeader(Entry self) internal pure returns (bool) {
        return Entry.unwrap(self) & LEADER != 0;
    }

    /// @dev Whether a commit of this version has the record in its committee.
    function isMember(Entry self) internal pure returns (bool) {
        return Entry.unwrap(self) & (ACTIVE | REMOVED) == ACTIVE;
    }

    function isLeadingMember(Entry self) internal pure returns (bool) {
        return Entry.unwrap(self) & (ACTIVE | REMOVED | LEADER) == ACTIVE | LEADER;
    }

    function withWeight(Entry self, uint32 newWeight) internal pure returns (Entry) {
        return _with(self, WEIGHT, newWeight);
    }

    function withActive(Entry self, bool active) internal pure returns (Entry) {
        return _with(self, ACTIVE, active ? ACTIVE : 0);
    }

    function withLeader(Entry self, bool leader) internal pure returns (Entry) {
        return _with(self, LEADER, leader ? LEADER : 0);
    }

    function withKeyCell(Entry self, uint64 cell) internal pure returns (Entry) {
        return _with(self, KEY_CELL, cell << KEY_CELL_SHIFT);
    }

    function asRemoved(Entry self) internal pure returns (Entry) {
        return _with(self, REMOVED, REMOVED);
    }

    function _with(Entry self, uint64 field, uint64 bits) private pure returns (Entry) {
        return Entry.wrap((Entry.unwrap(self) & ~field) | bits);
    }
}
