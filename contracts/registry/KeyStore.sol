// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {Entry} from "./Entry.sol";
import {IConsensusRegistry} from "./IConsensusRegistry.sol";

struct KeyCell {
    IConsensusRegistry.BLS12_381PublicKey pubKey;
    IConsensusRegistry.BLS12_381Signature proofOfPossession;
}

struct KeyClaim {
    /// @dev The last validator owner to have the key. It outlasts `inDraft`, as a commit may still have the key.
    address holder;
    bool inDraft;
}

/// @dev Keys and their proofs, kept apart from the entries so that no other edit has to copy them. A record has three
/// versions, so three cells are enough; versions with the same key share one.
struct KeyStore {
    mapping(uint256 cellId => KeyCell) cells;
    mapping(bytes32 pubKeyHash => KeyClaim) claims;
}

using KeyStoreLib for KeyStore global;

library KeyStoreLib {
    /// @dev Makes `key` the draft key of `holder`, in the cell that `draft` names.
    function put(KeyStore storage self, address holder, Entry draft, KeyCell memory key) internal {
        self.cells[draft.cellId()] = key;
        self.claims[hash(key.pubKey)] = KeyClaim({holder: holder, inDraft: true});
    }

    /// @dev Notes that the key of `draft` has left the draft.
    function release(KeyStore storage self, Entry draft) internal {
        self.claims[hashOf(self, draft)].inDraft = false;
    }

    function cellOf(KeyStore storage self, Entry entry) internal view returns (KeyCell storage) {
        return self.cells[entry.cellId()];
    }

    /// @dev Whether `entry` already has this key and this proof.
    function holds(KeyStore storage self, Entry entry, KeyCell memory key) internal view returns (bool) {
        IConsensusRegistry.BLS12_381Signature storage proof = cellOf(self, entry).proofOfPossession;
        return
            proof.a == key.proofOfPossession.a &&
            proof.b == key.proofOfPossession.b &&
            hashOf(self, entry) == hash(key.pubKey);
    }

    function hashOf(KeyStore storage self, Entry entry) internal view returns (bytes32) {
        return hash(cellOf(self, entry).pubKey);
    }

    function hash(IConsensusRegistry.BLS12_381PublicKey memory pubKey) internal pure returns (bytes32) {
        return keccak256(abi.encode(pubKey));
    }

    /// @dev `draft`, naming a cell that no older version reads: its own, unless it shares that with `snapshot`. Cells
    /// are taken in rotation, at most one between two snapshots, so the next is never that of the snapshot before.
    function withSpareCell(Entry draft, Entry snapshot) internal pure returns (Entry) {
        if (draft.cellId() != snapshot.cellId()) return draft;
        return draft.withKeyCell(uint64(addmod(draft.keyCell(), 1, 3)));
    }
}
