// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {IERC5267} from "@openzeppelin/contracts/interfaces/IERC5267.sol";
import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {MessageHashUtils} from "@openzeppelin/contracts/utils/cryptography/MessageHashUtils.sol";
import {SignatureChecker} from "@openzeppelin/contracts/utils/cryptography/SignatureChecker.sol";

import {Assignments} from "./Assignments.sol";
import {Kind, Member, Organisation} from "./Consortium.sol";
import {Node} from "./Rules.sol";

/// @title An account that acts when a consortium's approvals satisfy a rule
/// @notice It can own a registry or a Validator Config, or be a member of an allowlist. It has not been audited.
/// @dev It has no immutables, so its compiled code works as it is from a genesis file. That is why it does not inherit
/// OpenZeppelin's `EIP712`, which keeps the domain's name and version in immutables that only a constructor fills.
contract PolicyOwner is Assignments, IERC5267 {
    /// @notice One call by this contract. Its EIP-712 hash is its id, and what members sign.
    struct Action {
        address target;
        /// Paid from this contract's balance.
        uint256 value;
        bytes data;
        /// Tells apart actions that are otherwise the same. Actions need not run in any order.
        uint256 nonce;
        /// The last second in which it may run.
        uint64 expiry;
        /// The `policyVersion()` under which it was proposed.
        uint64 policyVersion;
    }

    struct Approval {
        address account;
        /// ECDSA or ERC-1271. Not looked at if the member has approved on chain.
        bytes signature;
    }

    enum Stance {
        None,
        Approved,
        Withdrawn
    }

    struct RuleChange {
        Kind kind;
        Node[] rule;
    }

    struct NamedPolicyChange {
        bytes32 organisation;
        bytes32 name;
        /// Empty to delete the policy.
        Node[] rule;
    }

    string private constant NAME = "PolicyOwner";
    string private constant VERSION = "1";
    bytes32 private constant DOMAIN_TYPE_HASH = keccak256(
        "EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)"
    );
    bytes32 private constant ACTION_TYPE_HASH = keccak256(
        "Action(address target,uint256 value,bytes data,uint256 nonce,uint64 expiry,uint64 policyVersion)"
    );
    uint256 private constant EVERYONE = type(uint256).max;

    uint64 private _policyVersion;
    bool private _isExecuting;
    mapping(bytes32 id => bool) private _executed;
    mapping(bytes32 id => mapping(address account => Stance)) private _stances;

    event Approved(bytes32 indexed id, address indexed account, Action action);
    event ApprovalWithdrawn(bytes32 indexed id, address indexed account);
    event Executed(bytes32 indexed id, Kind indexed kind, Action action);
    event PolicyVersionChanged(uint64 policyVersion);

    error PolicyActionExecuted(bytes32 id);
    error PolicyActionExpired(uint64 expiry);
    /// @notice A rule or a named policy has changed since the action was proposed.
    error PolicyActionVoid(uint64 proposedUnder, uint64 policyVersion);
    error PolicyApprovalWithdrawn(address account);
    error PolicySignatureInvalid(address account);
    error PolicyNotMet(Kind kind);
    /// @notice The witness does not show that the members could meet the rule for `kind`.
    error PolicyWouldLock(Kind kind);
    error PolicyOnlyByAction(address caller);
    /// @notice An action on this contract must call `changeMembership` or `changePolicies`.
    error PolicySelfCallUnknown(bytes4 selector);
    error PolicyTargetHasNoCode(address target);
    error PolicyReentered();

    modifier onlyByAction() {
        if (msg.sender != address(this)) revert PolicyOnlyByAction(msg.sender);
        _;
    }

    /// @param rules One for each `Kind`.
    /// @param witnesses For each rule, an assignment of members that meets it.
    constructor(
        Organisation[] memory founders,
        Member[] memory firstMembers,
        Node[][3] memory rules,
        address[][3] memory witnesses
    ) {
        _addOrganisations(founders);
        _checkOrganisationCount();
        _setMembers(firstMembers);
        for (uint256 kind = 0; kind < rules.length; ++kind) _setRule(Kind(kind), rules[kind]);
        _checkNotLocked(witnesses);
    }

    receive() external payable {}

    /// @notice Records the calling member's approval, also after a withdrawal.
    function approve(Action calldata action) external {
        _member(msg.sender);
        bytes32 id = _openId(action);
        _stances[id][msg.sender] = Stance.Approved;
        emit Approved(id, msg.sender, action);
    }

    /// @notice Takes back the caller's approval, whether it was recorded here or signed and handed out.
    /// @dev Open to former members too, whose approval would count again if they were readmitted.
    function withdrawApproval(bytes32 id) external {
        if (_executed[id]) revert PolicyActionExecuted(id);
        _stances[id][msg.sender] = Stance.Withdrawn;
        emit ApprovalWithdrawn(id, msg.sender);
    }

    /// @notice Runs an action once. Anyone may call. If the action reverts, so does this, and the action stays open.
    /// @param approvals Judged now: each must be a present member's, valid and not withdrawn.
    /// @param assignment Which of the approvers fills each principal of the rule for the action's kind.
    /// @param witnesses Only for an action on this contract: for each `Kind`, an assignment of members that meets its
    /// rule after the change. They are not part of the action, so other changes cannot make them stale.
    /// @return result What the target returned.
    function execute(
        Action calldata action,
        Approval[] calldata approvals,
        address[] calldata assignment,
        address[][3] calldata witnesses
    ) external returns (bytes memory result) {
        // Otherwise a target could run another approved action in the middle of this one.
        if (_isExecuting) revert PolicyReentered();
        bytes32 id = _openId(action);
        Kind kind = kindOf(action.target, action.data);
        if (!_meets(kind, assignment, _approvers(id, approvals))) revert PolicyNotMet(kind);
        if (action.data.length != 0 && action.target.code.length == 0) revert PolicyTargetHasNoCode(action.target);

        _executed[id] = true;
        _isExecuting = true;
        emit Executed(id, kind, action);
        // solhint-disable-next-line avoid-low-level-calls
        (bool success, bytes memory returned) = action.target.call{value: action.value}(action.data);
        result = Address.verifyCallResult(success, returned);
        // solhint-disable-next-line reentrancy
        _isExecuting = false;
        if (action.target == address(this)) _checkNotLocked(witnesses);
    }

    /// @notice Admits and retires organisations and members at once. Open actions stay open.
    /// @param changedMembers New members, or present ones with other roles.
    /// @param removedOrganisations Each must be left without members, and unnamed by the rules in force.
    function changeMembership(
        Organisation[] calldata addedOrganisations,
        address[] calldata removedMembers,
        Member[] calldata changedMembers,
        bytes32[] calldata removedOrganisations
    ) external onlyByAction {
        // Adding comes first, so that an organisation's policies cannot be replaced by readmitting it here.
        _addOrganisations(addedOrganisations);
        for (uint256 i = 0; i < removedMembers.length; ++i) _removeMember(removedMembers[i]);
        _setMembers(changedMembers);
        for (uint256 i = 0; i < removedOrganisations.length; ++i) _removeOrganisation(removedOrganisations[i]);
        _checkOrganisationCount();
    }

    /// @notice Replaces rules and named policies at once. Every open action becomes void.
    function changePolicies(RuleChange[] calldata rules, NamedPolicyChange[] calldata policies) external onlyByAction {
        for (uint256 i = 0; i < rules.length; ++i) _setRule(rules[i].kind, rules[i].rule);
        for (uint256 i = 0; i < policies.length; ++i) {
            _setNamedPolicy(policies[i].organisation, policies[i].name, policies[i].rule);
        }
        emit PolicyVersionChanged(++_policyVersion);
    }

    /// @notice How many times `changePolicies` has run.
    function policyVersion() external view returns (uint64) {
        return _policyVersion;
    }

    function isExecuted(bytes32 id) external view returns (bool) {
        return _executed[id];
    }

    /// @notice What each of `accounts` has recorded here about an action.
    function stancesOf(bytes32 id, address[] calldata accounts) external view returns (Stance[] memory stances) {
        stances = new Stance[](accounts.length);
        for (uint256 i = 0; i < accounts.length; ++i) stances[i] = _stances[id][accounts[i]];
    }

    /// @inheritdoc IERC5267
    function eip712Domain()
        external
        view
        returns (bytes1, string memory, string memory, uint256, address, bytes32, uint256[] memory)
    {
        return (hex"0f", NAME, VERSION, block.chainid, address(this), 0, new uint256[](0));
    }

    /// @notice An action's id. It covers this chain and this contract.
    function hashAction(Action calldata action) public view returns (bytes32) {
        bytes32 domain = keccak256(
            abi.encode(DOMAIN_TYPE_HASH, keccak256(bytes(NAME)), keccak256(bytes(VERSION)), block.chainid, this)
        );
        bytes32 message = keccak256(
            abi.encode(
                ACTION_TYPE_HASH,
                action.target,
                action.value,
                keccak256(action.data),
                action.nonce,
                action.expiry,
                action.policyVersion
            )
        );
        return MessageHashUtils.toTypedDataHash(domain, message);
    }

    /// @notice Whose rule a call falls under. Handing over or upgrading a contract would escape every rule, so it
    /// counts as a change of policies.
    function kindOf(address target, bytes calldata data) public view returns (Kind) {
        bytes4 selector = bytes4(data);
        if (target != address(this)) return _handsOver(selector) ? Kind.Policies : Kind.Validators;
        if (selector == this.changeMembership.selector) return Kind.Membership;
        if (selector == this.changePolicies.selector) return Kind.Policies;
        revert PolicySelfCallUnknown(selector);
    }

    function _openId(Action calldata action) private view returns (bytes32 id) {
        id = hashAction(action);
        if (_executed[id]) revert PolicyActionExecuted(id);
        // solhint-disable-next-line not-rely-on-time
        if (block.timestamp > action.expiry) revert PolicyActionExpired(action.expiry);
        if (action.policyVersion != _policyVersion) revert PolicyActionVoid(action.policyVersion, _policyVersion);
    }

    /// @dev A contract member is asked by a static call, so it can change nothing while it is being counted.
    function _approvers(bytes32 id, Approval[] calldata approvals) private view returns (uint256 approvers) {
        for (uint256 i = 0; i < approvals.length; ++i) {
            address account = approvals[i].account;
            approvers |= _bitOf(_member(account));
            Stance stance = _stances[id][account];
            if (stance == Stance.Withdrawn) revert PolicyApprovalWithdrawn(account);
            if (stance == Stance.None && !SignatureChecker.isValidSignatureNow(account, id, approvals[i].signature)) {
                revert PolicySignatureInvalid(account);
            }
        }
    }

    function _checkNotLocked(address[][3] memory witnesses) private view {
        for (uint256 kind = 0; kind < witnesses.length; ++kind) {
            if (!_meets(Kind(kind), witnesses[kind], EVERYONE)) revert PolicyWouldLock(Kind(kind));
        }
    }

    function _handsOver(bytes4 selector) private pure returns (bool) {
        return
            selector == bytes4(keccak256("transferOwnership(address)")) ||
            selector == bytes4(keccak256("renounceOwnership()")) ||
            selector == bytes4(keccak256("changeOwner(address)")) ||
            selector == bytes4(keccak256("upgradeAndCall(address,address,bytes)")) ||
            selector == bytes4(keccak256("upgradeToAndCall(address,bytes)")) ||
            selector == bytes4(keccak256("upgrade(address,address)")) ||
            selector == bytes4(keccak256("upgradeTo(address)")) ||
            selector == bytes4(keccak256("changeProxyAdmin(address,address)")) ||
            selector == bytes4(keccak256("changeAdmin(address)"));
    }
}
