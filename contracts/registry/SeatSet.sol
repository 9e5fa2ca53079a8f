// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {Versioned} from "./Versioned.sol";

/// @dev A versioned set of list positions, as a bitmap. Listing it reads one slot for every 64 positions, so a record
/// that is not in the set is never visited.
struct SeatSet {
    Versioned size;
    mapping(uint256 index => Versioned) words;
}

using SeatSetLib for SeatSet global;

library SeatSetLib {
    uint256 private constant WORD_BITS = 64;

    /// @dev Puts `seat` into the draft's set, or takes it out if it is there.
    function toggle(SeatSet storage self, uint256 seat, uint32 commits) internal {
        Versioned storage word = self.words[seat / WORD_BITS];
        uint64 bit = uint64(1 << (seat % WORD_BITS));
        uint64 size = self.size.latest;
        // The size counts the bits that are set, and seats are numbered in 32 bits.
        unchecked {
            self.size.write(word.latest & bit == 0 ? size + 1 : size - 1, commits);
        }
        word.write(word.latest ^ bit, commits);
    }

    /// @dev The set in `commit`, ascending.
    function listIn(SeatSet storage self, uint32 commit) internal view returns (uint256[] memory seats) {
        seats = new uint256[](self.size.valueIn(commit));
        uint256 found = 0;
        // Every counter is bounded by the length of the list.
        unchecked {
            for (uint256 index = 0; found < seats.length; ++index) {
                uint256 seat = index * WORD_BITS;
                for (uint256 bits = self.words[index].valueIn(commit); bits != 0; bits >>= 1) {
                    if (bits & 1 != 0) seats[found++] = seat;
                    ++seat;
                }
            }
        }
    }
}
