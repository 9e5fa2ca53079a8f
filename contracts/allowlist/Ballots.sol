// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

/// @title One ballot per address, from which all of a voter's votes can be voided in a single step
/// @dev A voter gets a numbered seat with its first vote, and a ballot is a bitmap of seats, 256 to a page. Voiding
/// retires the seat for ever and visits no ballot, so its cost does not depend on how many votes were cast. Each ballot
/// keeps a running count, which catches up with retirements when it is next used: see `count`.
/// Empty storage is a valid state. The caller decides who may vote.
library Ballots {
    /// @dev One slot, so that a vote from the first page writes nothing else.
    struct Head {
        /// Votes that stood when `retiredSeats` had `retirementsSeen` entries.
        uint32 votes;
        uint32 retirementsSeen;
        /// No page from this one on holds a vote.
        uint32 pageCount;
        uint160 firstPage;
    }

    struct Ballot {
        Head head;
        mapping(uint256 page => uint256 seats) laterPages;
    }

    struct Box {
        mapping(address subject => Ballot) ballots;
        /// Zero means no seat. Seat 0 is never given out, so its bit is never set.
        mapping(address voter => uint256) seats;
        uint256 lastSeat;
        /// The same seats twice: in order of retirement, and as a bitmap.
        uint32[] retiredSeats;
        mapping(uint256 page => uint256 seats) retiredPages;
    }

    uint256 private constant PAGE_SEATS = 256;
    /// @dev The width of `Head.firstPage`. The remaining seat numbers of that page are skipped.
    uint256 private constant FIRST_PAGE_SEATS = 160;

    /// @dev Adds the vote of `voter`, which must not have one on this ballot, and returns the new count.
    function cast(Box storage box, address subject, address voter) internal returns (uint256 votes) {
        uint256 seat = box.seats[voter];
        if (seat == 0) {
            seat = box.lastSeat + 1;
            if (seat == FIRST_PAGE_SEATS) seat = PAGE_SEATS;
            box.lastSeat = seat;
            box.seats[voter] = seat;
        }
        votes = count(box, subject) + 1;
        _flip(box, box.ballots[subject], seat, votes);
    }

    /// @dev Takes back the vote of `voter`, which must have one on this ballot, and returns the new count.
    function withdraw(Box storage box, address subject, address voter) internal returns (uint256 votes) {
        votes = count(box, subject) - 1;
        _flip(box, box.ballots[subject], box.seats[voter], votes);
    }

    /// @dev Empties the ballot about `subject`.
    function clear(Box storage box, address subject) internal {
        Ballot storage ballot = box.ballots[subject];
        uint256 pageCount = ballot.head.pageCount;
        for (uint256 page = 1; page < pageCount; ++page) delete ballot.laterPages[page];
        delete ballot.head;
    }

    /// @dev Voids every vote that `voter` has cast. If it ever votes again, it does so from a new seat.
    function voidVotesOf(Box storage box, address voter) internal {
        uint256 seat = box.seats[voter];
        if (seat == 0) return;
        delete box.seats[voter];
        box.retiredSeats.push(uint32(seat));
        box.retiredPages[seat / PAGE_SEATS] |= _bit(seat);
    }

    function hasVoted(Box storage box, address subject, address voter) internal view returns (bool) {
        return _holds(box.ballots[subject], box.seats[voter]);
    }

    /// @dev The votes about `subject` that still stand. There are two ways to find them, and this takes the cheaper:
    /// few retirements are looked up one by one, however large the ballot; after many, the pages are counted afresh.
    function count(Box storage box, address subject) internal view returns (uint256 votes) {
        Ballot storage ballot = box.ballots[subject];
        uint256 pageCount = ballot.head.pageCount;
        uint256 seen = ballot.head.retirementsSeen;
        uint256 retirements = box.retiredSeats.length;

        // Nothing here can wrap: all terms fit 32 bits, the list only grows, and a seat retires once.
        unchecked {
            // Counting a page takes two storage reads, and looking up a retirement about one.
            if (retirements - seen < 2 * pageCount) {
                votes = ballot.head.votes;
                for (uint256 i = seen; i < retirements; ++i) {
                    if (_holds(ballot, box.retiredSeats[i])) --votes;
                }
            } else {
                for (uint256 page = 0; page < pageCount; ++page) {
                    uint256 seats = _page(ballot, page);
                    if (seats != 0) votes += _countBits(seats & ~box.retiredPages[page]);
                }
            }
        }
    }

    /// @dev Flips the bit of `seat`, and records `votes` as the count as of now.
    function _flip(Box storage box, Ballot storage ballot, uint256 seat, uint256 votes) private {
        uint256 page = seat / PAGE_SEATS;
        uint160 firstPage = ballot.head.firstPage;
        uint256 pageCount = ballot.head.pageCount;
        if (page == 0) firstPage ^= uint160(_bit(seat));
        else ballot.laterPages[page] ^= _bit(seat);
        if (page >= pageCount) pageCount = page + 1;
        // Each number is at most `lastSeat`, and every seat takes a transaction: 32 bits do not run out.
        ballot.head = Head(uint32(votes), uint32(box.retiredSeats.length), uint32(pageCount), firstPage);
    }

    function _holds(Ballot storage ballot, uint256 seat) private view returns (bool) {
        return _page(ballot, seat / PAGE_SEATS) & _bit(seat) != 0;
    }

    function _page(Ballot storage ballot, uint256 page) private view returns (uint256 seats) {
        return page == 0 ? ballot.head.firstPage : ballot.laterPages[page];
    }

    function _bit(uint256 seat) private pure returns (uint256) {
        return 1 << (seat % PAGE_SEATS);
    }

    /// @dev Adds neighbouring bits in parallel: in fields of 2, 4, 8 and 16 bits, then all sixteen fields at once.
    function _countBits(uint256 word) private pure returns (uint256) {
        uint256 ones = type(uint256).max;
        // No field overflows. The product is meant to wrap: its top field is the sum of all the fields.
        unchecked {
            word -= (word / 2) & (ones / 3); // 0x5555…
            word = (word & (ones / 5)) + ((word / 4) & (ones / 5)); // 0x3333…
            word = (word + word / 16) & (ones / 17); // 0x0f0f…
            word = (word + word / 256) & (ones / 257); // 0x00ff…
            return (word * (ones / 0xffff)) / 2 ** 240; // 0x0001…
        }
    }
}
