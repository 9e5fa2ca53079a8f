// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {Node, Operator, Rules} from "./Rules.sol";

/// @notice Each kind of action has its own rule.
enum Kind {
    Validators,
    Membership,
    Policies
}

struct Member {
    address account;
    bytes32 organisation;
    /// The sum of admin 1, client 2, peer 4 and orderer 8.
    uint8 roles;
}

/// @notice One organisation's signature policy, such as `Admins`, which implicit-meta rules count.
struct NamedPolicy {
    bytes32 name;
    Node[] rule;
}

struct Organisation {
    bytes32 name;
    NamedPolicy[] policies;
}

/// @title Organisations, their members and policies, and the rule for each kind of action
/// @dev A genesis file writes this storage directly, so its layout never changes. The heir checks access.
abstract contract Consortium {
    struct OrganisationRecord {
        bool exists;
        uint16 memberCount;
        bytes32[] policyNames;
        mapping(bytes32 name => Node[]) policies;
    }

    struct MemberRecord {
        bytes32 organisation;
        /// Index in `_accounts` plus one, so that unset storage means "not a member".
        uint16 position;
        uint8 roles;
    }

    /// @dev With the other bounds, this keeps the dearest change under the 2^24 gas that Osaka allows a transaction.
    uint256 private constant MAX_ORGANISATIONS = 50;
    /// @dev So that a set of members is one word, with a bit for each position.
    uint256 private constant MAX_MEMBERS = 256;
    uint256 private constant MAX_NAMED_POLICIES = 8;
    /// @dev An implicit-meta rule walks one such policy for every organisation.
    uint256 private constant MAX_NAMED_POLICY_NODES = 12;
    uint8 private constant ALL_ROLES = 15;

    /// @dev In order of admission, which is the order of an implicit-meta rule's assignment.
    bytes32[] internal _organisationNames;
    mapping(bytes32 name => OrganisationRecord) internal _organisations;
    address[] internal _accounts;
    mapping(address account => MemberRecord) internal _members;
    mapping(Kind kind => Node[]) internal _rules;

    event OrganisationAdded(bytes32 indexed organisation);
    event OrganisationRemoved(bytes32 indexed organisation);
    event MemberSet(address indexed account, bytes32 indexed organisation, uint8 roles);
    event MemberRemoved(address indexed account, bytes32 indexed organisation);
    /// @notice An empty `rule` means that the policy was deleted.
    event NamedPolicySet(bytes32 indexed organisation, bytes32 indexed name, Node[] rule);
    event RuleSet(Kind indexed kind, Node[] rule);

    error PolicyOrganisationExists(bytes32 organisation);
    error PolicyOrganisationUnknown(bytes32 organisation);
    error PolicyOrganisationHasMembers(bytes32 organisation);
    error PolicyNameUnknown(bytes32 name);
    error PolicyNotMember(address account);
    /// @notice The zero address and this contract cannot be members, and there are only four roles to hold.
    error PolicyMemberInvalid(address account);
    /// @notice One key must not count for two organisations. To move it, remove it in the same change.
    error PolicyMemberElsewhere(address account, bytes32 organisation);
    error PolicyTooManyOrganisations(uint256 limit);
    error PolicyTooManyMembers(uint256 limit);
    error PolicyTooManyNamedPolicies(bytes32 organisation, uint256 limit);

    /// @notice Every organisation with its policies, in order of admission.
    function organisations() external view returns (Organisation[] memory all) {
        all = new Organisation[](_organisationNames.length);
        for (uint256 i = 0; i < all.length; ++i) {
            OrganisationRecord storage record = _organisations[_organisationNames[i]];
            NamedPolicy[] memory policies = new NamedPolicy[](record.policyNames.length);
            for (uint256 j = 0; j < policies.length; ++j) {
                policies[j] = NamedPolicy(record.policyNames[j], record.policies[record.policyNames[j]]);
            }
            all[i] = Organisation(_organisationNames[i], policies);
        }
    }

    /// @notice Every member, in no lasting order.
    function members() external view returns (Member[] memory all) {
        all = new Member[](_accounts.length);
        for (uint256 i = 0; i < all.length; ++i) {
            MemberRecord storage record = _members[_accounts[i]];
            all[i] = Member(_accounts[i], record.organisation, record.roles);
        }
    }

    function ruleFor(Kind kind) external view returns (Node[] memory) {
        return _rules[kind];
    }

    function _addOrganisations(Organisation[] memory added) internal {
        for (uint256 i = 0; i < added.length; ++i) {
            bytes32 name = added[i].name;
            Rules.validateName(name);
            if (_organisations[name].exists) revert PolicyOrganisationExists(name);
            _organisations[name].exists = true;
            _organisationNames.push(name);
            emit OrganisationAdded(name);
        }
        // Only now, because one's policy may name another.
        for (uint256 i = 0; i < added.length; ++i) {
            NamedPolicy[] memory policies = added[i].policies;
            for (uint256 j = 0; j < policies.length; ++j) {
                _setNamedPolicy(added[i].name, policies[j].name, policies[j].rule);
            }
        }
    }

    function _removeOrganisation(bytes32 name) internal {
        OrganisationRecord storage record = _organisation(name);
        if (record.memberCount != 0) revert PolicyOrganisationHasMembers(name);
        for (uint256 i = 0; i < record.policyNames.length; ++i) delete record.policies[record.policyNames[i]];
        delete _organisations[name];
        _removeKeepingOrder(_organisationNames, name);
        emit OrganisationRemoved(name);
    }

    /// @dev Adds members, or gives present ones other roles.
    function _setMembers(Member[] memory changed) internal {
        for (uint256 i = 0; i < changed.length; ++i) {
            Member memory member = changed[i];
            if (member.account == address(0) || member.account == address(this) || member.roles > ALL_ROLES) {
                revert PolicyMemberInvalid(member.account);
            }
            MemberRecord storage record = _members[member.account];
            if (record.position == 0) {
                if (_accounts.length == MAX_MEMBERS) revert PolicyTooManyMembers(MAX_MEMBERS);
                ++_organisation(member.organisation).memberCount;
                _accounts.push(member.account);
                record.organisation = member.organisation;
                record.position = uint16(_accounts.length);
            } else if (record.organisation != member.organisation) {
                revert PolicyMemberElsewhere(member.account, record.organisation);
            }
            record.roles = member.roles;
            emit MemberSet(member.account, member.organisation, member.roles);
        }
    }

    function _removeMember(address account) internal {
        MemberRecord memory record = _member(account);
        address last = _accounts[_accounts.length - 1];
        _accounts[record.position - 1] = last;
        _members[last].position = record.position;
        _accounts.pop();
        delete _members[account];
        --_organisations[record.organisation].memberCount;
        emit MemberRemoved(account, record.organisation);
    }

    /// @dev An empty `rule` deletes the policy.
    function _setNamedPolicy(bytes32 organisation, bytes32 name, Node[] memory rule) internal {
        OrganisationRecord storage record = _organisation(organisation);
        bool isNew = record.policies[name].length == 0;
        if (rule.length == 0) {
            if (isNew) revert PolicyNameUnknown(name);
            delete record.policies[name];
            _removeKeepingOrder(record.policyNames, name);
        } else {
            if (Rules.isImplicitMeta(rule[0].operator)) revert Rules.PolicyRuleMalformed(0);
            if (rule.length > MAX_NAMED_POLICY_NODES) revert Rules.PolicyRuleTooLarge();
            Rules.validateName(name);
            if (isNew) record.policyNames.push(name);
            if (record.policyNames.length > MAX_NAMED_POLICIES) {
                revert PolicyTooManyNamedPolicies(organisation, MAX_NAMED_POLICIES);
            }
            _store(record.policies[name], rule);
        }
        emit NamedPolicySet(organisation, name, rule);
    }

    function _setRule(Kind kind, Node[] memory rule) internal {
        _store(_rules[kind], rule);
        emit RuleSet(kind, rule);
    }

    /// @dev For the end of a change, so that one organisation can take another's place in a full consortium.
    function _checkOrganisationCount() internal view {
        if (_organisationNames.length > MAX_ORGANISATIONS) revert PolicyTooManyOrganisations(MAX_ORGANISATIONS);
    }

    function _organisation(bytes32 name) internal view returns (OrganisationRecord storage record) {
        record = _organisations[name];
        if (!record.exists) revert PolicyOrganisationUnknown(name);
    }

    function _member(address account) internal view returns (MemberRecord storage record) {
        record = _members[account];
        if (record.position == 0) revert PolicyNotMember(account);
    }

    function _store(Node[] storage stored, Node[] memory rule) private {
        Rules.validate(rule);
        while (stored.length != 0) stored.pop();
        for (uint256 i = 0; i < rule.length; ++i) {
            if (rule[i].operator == Operator.Principal) _organisation(rule[i].name);
            stored.push(rule[i]);
        }
    }

    /// @dev `name` must be in `names`.
    function _removeKeepingOrder(bytes32[] storage names, bytes32 name) private {
        uint256 index = 0;
        while (names[index] != name) ++index;
        for (; index + 1 < names.length; ++index) names[index] = names[index + 1];
        names.pop();
    }
}
