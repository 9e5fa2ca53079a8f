// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

/// @notice The first four make signature policies. Each of the others is a whole implicit-meta policy.
enum Operator {
    Principal,
    And,
    Or,
    OutOf,
    Any,
    All,
    Majority
}

/// @notice Everyone in an organisation is a `Member`. The other roles must be held as such.
enum Role {
    Member,
    Admin,
    Client,
    Peer,
    Orderer
}

/// @notice A rule is a tree of these in prefix order: a gate, then each of its terms. Unused fields are zero.
struct Node {
    Operator operator;
    /// How many of a gate's terms must hold.
    uint8 threshold;
    /// How many terms a gate has.
    uint8 terms;
    /// A principal's role.
    Role role;
    /// A principal's organisation, or the name of the policy that an implicit-meta rule counts.
    bytes32 name;
}

/// @title The form of a rule, apart from who could meet it
library Rules {
    uint256 internal constant MAX_DEPTH = 8;
    /// @dev Finding an assignment, off chain, is exponential in the number of gates and in nothing else.
    uint256 internal constant MAX_GATES = 20;
    uint256 internal constant MAX_PRINCIPALS = 64;

    /// @notice The node at `index` is missing, left over, out of place, or has a field that does not suit it.
    error PolicyRuleMalformed(uint256 index);
    /// @notice A threshold of 0 would let anyone act, and one above the number of terms nobody.
    error PolicyThresholdOutOfRange(uint256 threshold, uint256 terms);
    error PolicyRuleTooLarge();
    /// @notice A name is one or more of `A-Z a-z 0-9 . -`, padded with zeros on the right.
    error PolicyNameInvalid(bytes32 name);

    function isImplicitMeta(Operator operator) internal pure returns (bool) {
        return operator >= Operator.Any;
    }

    /// @dev Reverts unless `rule` is the one encoding of some rule's text, within the bounds.
    function validate(Node[] memory rule) internal pure {
        if (rule.length == 0 || rule[0].operator == Operator.Principal) revert PolicyRuleMalformed(0);
        Node memory root = rule[0];
        uint256 end = 1;
        if (isImplicitMeta(root.operator)) {
            if (root.threshold != 0 || root.terms != 0 || root.role != Role.Member) revert PolicyRuleMalformed(0);
            validateName(root.name);
        } else {
            uint256 gates;
            (end, gates) = _validateTerm(rule, 0, 1);
            if (gates > MAX_GATES || end - gates > MAX_PRINCIPALS) revert PolicyRuleTooLarge();
        }
        if (end != rule.length) revert PolicyRuleMalformed(end);
    }

    function validateName(bytes32 name) internal pure {
        bytes32 rest = name;
        do {
            bytes1 char = rest[0];
            bool isLetter = (char >= "A" && char <= "Z") || (char >= "a" && char <= "z");
            if (!isLetter && !(char >= "0" && char <= "9") && char != "." && char != "-") {
                revert PolicyNameInvalid(name);
            }
            rest <<= 8;
        } while (rest != 0);
    }

    /// @return end The index after the term that starts at `index`.
    /// @return gates How many gates the term holds, itself included.
    function _validateTerm(
        Node[] memory rule,
        uint256 index,
        uint256 depth
    ) private pure returns (uint256 end, uint256 gates) {
        if (index >= rule.length) revert PolicyRuleMalformed(index);
        Node memory node = rule[index];
        if (node.operator == Operator.Principal) {
            if (node.threshold != 0 || node.terms != 0) revert PolicyRuleMalformed(index);
            return (index + 1, 0);
        }
        if (!_isGate(node)) revert PolicyRuleMalformed(index);
        if (node.threshold == 0 || node.threshold > node.terms) {
            revert PolicyThresholdOutOfRange(node.threshold, node.terms);
        }
        if (depth > MAX_DEPTH) revert PolicyRuleTooLarge();

        (end, gates) = (index + 1, 1);
        for (uint256 term = 0; term < node.terms; ++term) {
            uint256 inner;
            (end, inner) = _validateTerm(rule, end, depth + 1);
            gates += inner;
        }
    }

    function _isGate(Node memory node) private pure returns (bool) {
        if (node.name != 0 || node.role != Role.Member) return false;
        if (node.operator == Operator.And) return node.threshold == node.terms;
        if (node.operator == Operator.Or) return node.threshold == 1;
        return node.operator == Operator.OutOf;
    }
}
