// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";

/// @title A set of seat numbers below 512, with a bit for each, in two pages
/// @dev Copying a whole set is two words, which is why a commit does not grow with the number of validators.
library Seats {
    uint256 internal constant COUNT = 512;

    function set(uint256[2] storage seats, uint256 seat, bool isIn) internal {
        if (isIn) seats[pageOf(seat)] |= bitOf(seat);
        else seats[pageOf(seat)] &= ~bitOf(seat);
    }

    function has(uint256[2] storage seats, uint256 seat) internal view returns (bool) {
        return seats[pageOf(seat)] & bitOf(seat) != 0;
    }

    /// @return The lowest seat that is in both sets, or `COUNT`.
    function firstInBoth(uint256[2] storage one, uint256[2] storage other) internal view returns (uint256) {
        return _first(one[0] & other[0], one[1] & other[1]);
    }

    /// @return The lowest seat that is in neither set, or `COUNT`.
    function firstInNeither(uint256[2] storage one, uint256[2] storage other) internal view returns (uint256) {
        return _first(~(one[0] | other[0]), ~(one[1] | other[1]));
    }

    function pageOf(uint256 seat) internal pure returns (uint256) {
        return seat >> 8;
    }

    function bitOf(uint256 seat) internal pure returns (uint256) {
        return uint256(1) << (seat & 255);
    }

    function _first(uint256 low, uint256 high) private pure returns (uint256) {
        uint256 page = low != 0 ? low : high;
        if (page == 0) return COUNT;
        return (low != 0 ? 0 : 256) + Math.log2(page & ~(page - 1));
    }
}
