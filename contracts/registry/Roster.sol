// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {Entry, EntryLib, NO_ENTRY} from "./Entry.sol";
import {SeatSet} from "./SeatSet.sol";
import {Versioned} from "./Versioned.sol";

/// @dev The list of records. A seat is a position in it. Versions are kept by seat, not by address, so that a committee
/// is read without looking up any address, and in the order that the list had at its commit.
///
/// A seat outlives its occupant, because a commit may still read it. Its older versions can therefore be those of
/// another record, and the id in each entry tells them apart.
struct Roster {
    uint32 length;
    /// @dev How many of the draft's members are leaders, so that a commit need not search for one.
    uint32 leaders;
    uint24 nextId;
    /// @dev The seat plus one, so that unset storage means "no record".
    mapping(address validatorOwner => uint256) seatNumbers;
    mapping(uint256 seat => address) owners;
    mapping(uint256 seat => Versioned) entries;
    /// @dev The seats whose records are active and unremoved.
    SeatSet members;
}

using RosterLib for Roster global;

library RosterLib {
    /// @dev Gives `validatorOwner`, which must have no record, a new one at the end of the list.
    function append(
        Roster storage self,
        address validatorOwner,
        bool leader,
        uint32 weight,
        uint32 commits
    ) internal returns (Entry entry) {
        entry = EntryLib.create(self.nextId++, leader, weight);
        uint256 seat = self.length++;
        self.seatNumbers[validatorOwner] = self.length;
        self.owners[seat] = validatorOwner;
        update(self, seat, NO_ENTRY, entry, commits);
    }

    /// @dev Changes the draft of the record at `seat`, which must be `from`.
    function update(Roster storage self, uint256 seat, Entry from, Entry to, uint32 commits) internal {
        self.entries[seat].write(Entry.unwrap(to), commits);
        if (from.isMember() != to.isMember()) self.members.toggle(seat, commits);
        if (from.isLeadingMember() != to.isLeadingMember()) {
            // It counts records, of which there are fewer than 2^24.
            unchecked {
                self.leaders = to.isLeadingMember() ? self.leaders + 1 : self.leaders - 1;
            }
        }
    }

    /// @dev Deletes the record at `seat`, which the current commit must have as removed, and moves the last one there.
    ///
    /// Neither the current nor the pending commit has a member at `seat`, so its versions can be overwritten. Both go
    /// on reading the moved record at the seat that it leaves.
    function deleteAt(Roster storage self, uint256 seat, uint32 commits) internal {
        uint256 last = --self.length;
        address deleted = self.owners[seat];
        if (seat != last) {
            address moved = self.owners[last];
            self.owners[seat] = moved;
            self.seatNumbers[moved] = self.seatNumbers[deleted];
            self.entries[seat] = self.entries[last];
            if (draftAt(self, seat).isMember()) {
                self.members.toggle(last, commits);
                self.members.toggle(seat, commits);
            }
        }
        delete self.owners[last];
        delete self.seatNumbers[deleted];
    }

    /// @dev The seat and the draft of a validator owner's record. Without one, the draft is `NO_ENTRY`.
    function find(Roster storage self, address validatorOwner) internal view returns (uint256 seat, Entry draft) {
        uint256 seatNumber = self.seatNumbers[validatorOwner];
        if (seatNumber == 0) return (0, NO_ENTRY);
        seat = seatNumber - 1;
        draft = draftAt(self, seat);
    }

    function draftAt(Roster storage self, uint256 seat) internal view returns (Entry) {
        return Entry.wrap(self.entries[seat].latest);
    }

    /// @dev What `commit` has for the record that is now at `seat`, wherever it sat then.
    function versionIn(Roster storage self, uint256 seat, uint32 commit) internal view returns (Entry) {
        return _ifOccupant(self, seat, self.entries[seat].valueIn(commit));
    }

    /// @dev The two older versions of the record that is now at `seat`.
    function snapshotsAt(Roster storage self, uint256 seat) internal view returns (Entry snapshot, Entry previous) {
        Versioned storage versions = self.entries[seat];
        return (_ifOccupant(self, seat, versions.snapshot), _ifOccupant(self, seat, versions.previousSnapshot));
    }

    function _ifOccupant(Roster storage self, uint256 seat, uint64 version) private view returns (Entry) {
        return Entry.wrap(version).id() == draftAt(self, seat).id() ? Entry.wrap(version) : NO_ENTRY;
    }
}
