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

    /// @notice One call of a batch.
    struct Call {
        address target;
        /// Paid from this contract's balance.
        uint256 value;
        bytes data;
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
    bytes32 private constant SALTED_DOMAIN_TYPE_HASH = keccak256(
        "EIP712Domain(string name,string version,uint256 chainId,address verifyingContract,bytes32 salt)"
    );
    bytes32 private constant ACTION_TYPE_HASH = keccak256(
        "Action(address target,uint256 value,bytes data,uint256 nonce,uint64 expiry,uint64 policyVersion)"
    );
    uint256 private constant EVERYONE = type(uint256).max;

    uint64 private _policyVersion;
    bool private _isExecuting;
    mapping(bytes32 id => bool) private _executed;
    mapping(bytes32 id => mapping(address account => Stance)) private _stances;
    /// @dev Tells this network from others with the same chain id. The constructor takes it from the chain's history, and
    /// a genesis file writes it. If it is zero, the EIP-712 domain has no salt.
    bytes32 private _salt;

    event Approved(bytes32 indexed id, address indexed account, Action action);
    event ApprovalWithdrawn(bytes32 indexed id, address indexed account);
    /// @notice For a batch, `kind` is the last `Kind` among those of its calls.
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
    /// @notice A call to this contract must be of `changeMembership` or `changePolicies`. So batches do not nest.
    error PolicySelfCallUnknown(bytes4 selector);
    /// @notice `executeBatch` takes an action that calls this contract's `runBatch` with at least one call.
    error PolicyNotBatch();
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

        bytes32 parent = block.number == 0 ? bytes32(0) : blockhash(block.number - 1);
        // Run for a genesis, it has no history to go by. A salt that every such chain shared would only look like one.
        // solhint-disable-next-line not-rely-on-time
        if (parent != 0) _salt = keccak256(abi.encode(parent, block.timestamp));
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
        _checkNotExecuting();
        bytes32 id = _openId(action);
        Kind kind = kindOf(action.target, action.data);
        if (!_meets(kind, assignment, _approvers(id, approvals))) revert PolicyNotMet(kind);

        result = _run(id, kind, action);
        if (action.target == address(this)) _checkNotLocked(witnesses);
    }

    /// @notice `execute` for an action that calls `runBatch`. The approvals must meet the rule of every kind of call in
    /// it, as the rules and members are before the first call.
    /// @param assignments One for each `Kind`. That of a kind which the batch does not have is not looked at.
    /// @param witnesses As for `execute`, after the last call. Only if one of the calls is to this contract.
    /// @return results What each target returned.
    function executeBatch(
        Action calldata action,
        Approval[] calldata approvals,
        address[][3] calldata assignments,
        address[][3] calldata witnesses
    ) external returns (bytes[] memory results) {
        _checkNotExecuting();
        bytes32 id = _openId(action);
        (bool[3] memory hasKind, bool changesConsortium) = _kindsIn(action);
        Kind last = _checkRules(hasKind, assignments, _approvers(id, approvals));

        results = abi.decode(_run(id, last, action), (bytes[]));
        if (changesConsortium) _checkNotLocked(witnesses);
    }

    /// @notice Makes the calls in order. If one reverts, so do all, and nobody can act between two of them.
    function runBatch(Call[] memory calls) external onlyByAction returns (bytes[] memory results) {
        results = new bytes[](calls.length);
        for (uint256 i = 0; i < calls.length; ++i) results[i] = _call(calls[i].target, calls[i].value, calls[i].data);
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
        bytes1 fields = _salt == 0 ? bytes1(0x0f) : bytes1(0x1f);
        return (fields, NAME, VERSION, block.chainid, address(this), _salt, new uint256[](0));
    }

    /// @notice An action's id. It covers this network and this contract.
    function hashAction(Action calldata action) public view returns (bytes32) {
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
        return MessageHashUtils.toTypedDataHash(_domainSeparator(), message);
    }

    /// @notice Whose rule a call falls under. Handing over or upgrading a contract would escape every rule, so it
    /// counts as a change of policies. So does a vote on an allowlist's members, who own it. Reverts for a batch: ask
    /// about each of its calls.
    function kindOf(address target, bytes calldata data) public view returns (Kind) {
        return _kindOf(target, bytes4(data));
    }

    function _run(bytes32 id, Kind kind, Action calldata action) private returns (bytes memory result) {
        _executed[id] = true;
        _isExecuting = true;
        emit Executed(id, kind, action);
        result = _call(action.target, action.value, action.data);
        // solhint-disable-next-line reentrancy
        _isExecuting = false;
    }

    function _call(address target, uint256 value, bytes memory data) private returns (bytes memory) {
        if (data.length != 0 && target.code.length == 0) revert PolicyTargetHasNoCode(target);
        // solhint-disable-next-line avoid-low-level-calls
        (bool success, bytes memory returned) = target.call{value: value}(data);
        return Address.verifyCallResult(success, returned);
    }

    /// @dev Otherwise a target could run another approved action in the middle of this one.
    function _checkNotExecuting() private view {
        if (_isExecuting) revert PolicyReentered();
    }

    /// @dev It decodes into memory, as `runBatch` does, so that the calls that are judged are those that are made.
    function _kindsIn(Action calldata action) private view returns (bool[3] memory hasKind, bool changesConsortium) {
        if (action.target != address(this) || bytes4(action.data) != this.runBatch.selector) revert PolicyNotBatch();
        Call[] memory calls = abi.decode(action.data[4:], (Call[]));
        if (calls.length == 0) revert PolicyNotBatch();
        for (uint256 i = 0; i < calls.length; ++i) {
            hasKind[uint256(_kindOf(calls[i].target, bytes4(calls[i].data)))] = true;
            if (calls[i].target == address(this)) changesConsortium = true;
        }
    }

    /// @dev No rule need be stronger than another, so each must be met.
    function _checkRules(
        bool[3] memory hasKind,
        address[][3] calldata assignments,
        uint256 approvers
    ) private view returns (Kind last) {
        for (uint256 kind = 0; kind < hasKind.length; ++kind) {
            if (!hasKind[kind]) continue;
            last = Kind(kind);
            if (!_meets(last, assignments[kind], approvers)) revert PolicyNotMet(last);
        }
    }

    function _domainSeparator() private view returns (bytes32) {
        bytes memory fields = abi.encode(keccak256(bytes(NAME)), keccak256(bytes(VERSION)), block.chainid, this);
        if (_salt == 0) return keccak256(bytes.concat(DOMAIN_TYPE_HASH, fields));
        return keccak256(bytes.concat(SALTED_DOMAIN_TYPE_HASH, fields, _salt));
    }

    function _kindOf(address target, bytes4 selector) private view returns (Kind) {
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
            selector == bytes4(keccak256("changeAdmin(address)")) ||
            selector == bytes4(keccak256("voteToAddAccountToAllowList(address)")) ||
            selector == bytes4(keccak256("voteToRemoveAccountFromAllowList(address)"));
    }
}
