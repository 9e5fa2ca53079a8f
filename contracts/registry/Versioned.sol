// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

/// @dev 64 bits in the draft, the pending commit and the current commit, all in one slot. A commit copies nothing:
/// the first write after it moves the old value aside.
struct Versioned {
    uint32 lastSnapshotCommit;
    uint32 previousSnapshotCommit;
    uint64 latest;
    uint64 snapshot;
    uint64 previousSnapshot;
}

using VersionedLib for Versioned global;

library VersionedLib {
    /// @dev Gives an unused slot `value` in the draft, and in commit 0.
    function start(Versioned storage self, uint64 value) internal {
        self.latest = value;
        self.snapshot = value;
        self.previousSnapshot = value;
    }

    /// @dev Sets the draft's value.
    /// @param commits How many commits have been made.
    function write(Versioned storage self, uint64 value, uint32 commits) internal {
        if (self.lastSnapshotCommit < commits) {
            self.previousSnapshotCommit = self.lastSnapshotCommit;
            self.lastSnapshotCommit = commits;
            self.previousSnapshot = self.snapshot;
            self.snapshot = self.latest;
        }
        self.latest = value;
    }

    /// @dev The value in `commit`, which must be one of the newest two. Commit 0 is the state before any write.
    function valueIn(Versioned storage self, uint32 commit) internal view returns (uint64) {
        (uint32 lastSnapshotCommit, uint64 latest) = (self.lastSnapshotCommit, self.latest);
        if (commit > lastSnapshotCommit) return latest;
        return commit > self.previousSnapshotCommit ? self.snapshot : self.previousSnapshot;
    }
}
