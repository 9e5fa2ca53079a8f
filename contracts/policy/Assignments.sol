// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {Consortium, Kind} from "./Consortium.sol";
import {Node, Operator, Role, Rules} from "./Rules.sol";

/// @title Checks, in one pass, that an assignment of members meets a rule
/// @notice An assignment has an account, or zero, for each principal of the rule from left to right. For an
/// implicit-meta rule it has those of each organisation's policy in turn. The search for one happens off chain, so
/// the order of approvals never matters and a further approval never spoils a verdict.
abstract contract Assignments is Consortium {
    struct Walk {
        address[] assignment;
        /// The index in `assignment` of the next principal.
        uint256 next;
        /// The members who may be assigned, and those who have been, with a bit for each position.
        uint256 eligible;
        uint256 used;
    }

    /// @notice The assignment does not have exactly one entry for each principal.
    error PolicyAssignmentLength(uint256 given);
    error PolicyNotApprovedBy(address account);
    error PolicyMemberDoesNotFit(address account, bytes32 organisation, Role role);
    error PolicyMemberAssignedTwice(address account);

    /// @dev Reverts for an assignment that is wrong; returns false for one that is merely not enough.
    function _meets(Kind kind, address[] memory assignment, uint256 eligible) internal view returns (bool met) {
        Walk memory walk = Walk(assignment, 0, eligible, 0);
        Node[] storage rule = _rules[kind];
        if (Rules.isImplicitMeta(rule[0].operator)) met = _meetsImplicitMeta(rule[0], walk);
        else (met, ) = _meetsTerm(rule, 0, walk);
        if (walk.next != assignment.length) revert PolicyAssignmentLength(assignment.length);
    }

    function _bitOf(MemberRecord storage member) internal view returns (uint256) {
        return uint256(1) << (member.position - 1);
    }

    function _meetsImplicitMeta(Node storage rule, Walk memory walk) private view returns (bool) {
        uint256 total = _organisationNames.length;
        uint256 count = 0;
        bool isDefined = false;
        for (uint256 i = 0; i < total; ++i) {
            Node[] storage policy = _organisations[_organisationNames[i]].policies[rule.name];
            // An organisation without the policy still counts in the total.
            if (policy.length == 0) continue;
            isDefined = true;
            walk.used = 0;
            (bool met, ) = _meetsTerm(policy, 0, walk);
            if (met) ++count;
        }
        // This also covers having no organisations, of which "all" would agree to anything.
        if (!isDefined) revert PolicyNameUnknown(rule.name);
        if (rule.operator == Operator.Any) return count != 0;
        return rule.operator == Operator.All ? count == total : count > total / 2;
    }

    /// @return met Whether the term that starts at `index` holds.
    /// @return end The index after it.
    function _meetsTerm(
        Node[] storage rule,
        uint256 index,
        Walk memory walk
    ) private view returns (bool met, uint256 end) {
        Node storage node = rule[index];
        end = index + 1;
        if (node.operator == Operator.Principal) return (_fills(node.name, node.role, walk), end);

        uint256 count = 0;
        for (uint256 left = node.terms; left != 0; --left) {
            (met, end) = _meetsTerm(rule, end, walk);
            if (met) ++count;
        }
        met = count >= node.threshold;
    }

    function _fills(bytes32 organisation, Role role, Walk memory walk) private view returns (bool) {
        // This is what refuses the removal of an organisation that a rule in force still names.
        _organisation(organisation);
        if (walk.next == walk.assignment.length) revert PolicyAssignmentLength(walk.next);
        address account = walk.assignment[walk.next++];
        if (account == address(0)) return false;

        MemberRecord storage member = _member(account);
        bool holdsRole = role == Role.Member || (member.roles >> (uint8(role) - 1)) & 1 == 1;
        if (member.organisation != organisation || !holdsRole) {
            revert PolicyMemberDoesNotFit(account, organisation, role);
        }
        uint256 bit = _bitOf(member);
        if (walk.eligible & bit == 0) revert PolicyNotApprovedBy(account);
        if (walk.used & bit != 0) revert PolicyMemberAssignedTwice(account);
        walk.used |= bit;
        return true;
    }
}
