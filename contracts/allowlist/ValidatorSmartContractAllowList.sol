// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

// Existing clients match on the revert texts, so they stay strings, at their full length.
// solhint-disable gas-custom-errors, reason-string

import {Ballots} from "./Ballots.sol";
import {ValidatorSmartContractInterface} from "./ValidatorSmartContractInterface.sol";

/// @title A QBFT validator set, kept by members who admit and remove each other by majority
/// @notice Each member (allowed account) may name one validator. The last validator cannot be taken away, but nothing
/// stops the list from shrinking below the four that tolerate a fault, or from naming a node that is not running.
/// @dev Usually placed in a genesis file, where no constructor runs: slots 0 to 3 are all the state that it needs, and
/// their layout is public. Built for Byzantium.
contract ValidatorSmartContractAllowList is ValidatorSmartContractInterface {
    using Ballots for Ballots.Box;

    struct Member {
        bool isMember;
        bool hasValidator;
        /// Position in `_validators`. Inherited storage may hold a stale one while `hasValidator` is false.
        uint8 validatorIndex;
    }

    /// @dev As many as `Member.validatorIndex` can tell apart.
    uint256 private constant MAX_VALIDATORS = 256;

    address[] private _validators;
    mapping(address account => Member) private _members;
    /// @dev Inherited storage may hold entries for validators that were replaced: `accountOf` sees through them.
    mapping(address validator => address account) private _validatorAccounts;
    /// @notice The number of members.
    uint256 public numAllowedAccounts;
    /// @dev Never used. On a chain that ran the ConsenSys contract at this address, its ballots hang off this slot.
    uint256 private _reserved;
    Ballots.Box private _ballots;

    /// @notice `account` was admitted or removed. A removed member's validator goes with it, with no `Validator` event.
    event AllowedAccount(address indexed account, bool added);

    /// @notice `byAccount` named or withdrew `validator`. No event names a validator that was replaced.
    event Validator(address indexed validator, address indexed byAccount, uint256 numValidators, bool activated);

    /// @notice A vote was cast or, if `voteRemoved`, withdrawn. `numVotes` is what `countVotes` would count now.
    event Vote(
        address indexed accountVotedFor,
        address indexed votingAccount,
        uint256 numVotes,
        uint256 numVotesNeeded,
        bool voteToAdd,
        bool voteRemoved
    );

    modifier onlyMember() {
        require(_members[msg.sender].isMember, "sender is not on the allowlist");
        _;
    }

    /// @param initialAccounts The members: at least one, none zero and none twice.
    /// @param initialValidators The validators of the first members, in the same order: 1 to 256, none zero or twice.
    constructor(address[] memory initialAccounts, address[] memory initialValidators) {
        require(initialAccounts.length > 0, "no initial allowed accounts");
        require(initialValidators.length > 0, "no initial validator accounts");
        require(
            initialAccounts.length >= initialValidators.length,
            "number of initial accounts smaller than number of initial validators"
        );
        require(initialValidators.length <= MAX_VALIDATORS, "number of validators cannot be larger than 256");
        for (uint256 i = 0; i < initialAccounts.length; ++i) {
            require(initialAccounts[i] != address(0), "initial accounts cannot be zero");
            if (i < initialValidators.length) {
                require(initialValidators[i] != address(0), "initial validators cannot be zero");
            }
        }

        for (uint256 i = 0; i < initialAccounts.length; ++i) {
            address account = initialAccounts[i];
            require(!_members[account].isMember, "initial accounts cannot repeat");
            if (i < initialValidators.length) {
                require(_validatorAccounts[initialValidators[i]] == address(0), "initial validators cannot repeat");
                _appendValidator(account, initialValidators[i]);
            } else {
                _members[account].isMember = true;
            }
        }
        numAllowedAccounts = initialAccounts.length;
    }

    /// @notice Makes `newValidator` the calling member's validator, in the place of its present one if it has one.
    /// Reverts if the address is zero or already a validator, or if it would be the 257th.
    function activate(address newValidator) external onlyMember {
        require(newValidator != address(0), "cannot activate validator with address 0");
        require(accountOf(newValidator) == address(0), "validator is already active");

        Member storage member = _members[msg.sender];
        if (member.hasValidator) {
            uint256 index = member.validatorIndex;
            delete _validatorAccounts[_validators[index]];
            _validators[index] = newValidator;
            _validatorAccounts[newValidator] = msg.sender;
        } else {
            require(_validators.length < MAX_VALIDATORS, "number of validators cannot be larger than 256");
            _appendValidator(msg.sender, newValidator);
        }
        emit Validator(newValidator, msg.sender, _validators.length, true);
    }

    /// @notice Withdraws the calling member's validator. Reverts if it has none, or if only one validator is left.
    function deactivate() external onlyMember {
        require(_validators.length > 1, "cannot deactivate last validator");
        Member storage member = _members[msg.sender];
        require(member.hasValidator, "sender does not have an active validator");

        address validator = _removeValidator(member.validatorIndex);
        _members[msg.sender] = Member({isMember: true, hasValidator: false, validatorIndex: 0});
        emit Validator(validator, msg.sender, _validators.length, false);
    }

    /// @notice Casts the calling member's vote to admit `account`. Nothing changes until `countVotes` is called.
    /// Reverts if `account` is zero or a member, or if the caller has already voted.
    function voteToAddAccountToAllowList(address account) external onlyMember {
        require(!_members[account].isMember, "account to add is already on the allow list");
        // The zero address could never vote or be removed, yet it would raise the majority.
        require(account != address(0), "account to be added cannot be 0");
        require(!_ballots.hasVoted(account, msg.sender), "sender has already voted to add account");

        emit Vote(account, msg.sender, _ballots.cast(account, msg.sender), _majority(), true, false);
    }

    /// @notice Casts the calling member's vote to remove `account`, which may be the caller. Nothing changes until
    /// `countVotes` is called. Reverts if `account` is not a member, or if the caller has already voted.
    function voteToRemoveAccountFromAllowList(address account) external onlyMember {
        // "added" is the text that clients know.
        require(account != address(0), "account to be added cannot be 0");
        require(_members[account].isMember, "account to remove is not on the allow list");
        require(!_ballots.hasVoted(account, msg.sender), "sender has already voted to remove account");

        emit Vote(account, msg.sender, _ballots.cast(account, msg.sender), _majority(), false, false);
    }

    /// @notice Withdraws the calling member's vote about `account`. Reverts if there is none.
    function removeVoteForAccount(address account) external onlyMember {
        require(_ballots.hasVoted(account, msg.sender), "sender has not voted for this account");

        uint256 numVotes = _ballots.withdraw(account, msg.sender);
        emit Vote(account, msg.sender, numVotes, _majority(), !_members[account].isMember, true);
    }

    /// @notice Admits or removes `account` if a majority has voted for that, and otherwise changes nothing. Any member
    /// may call. A removal takes the member's validator and voids its votes; it reverts if that validator is the last.
    /// @return numVotes The votes of present members.
    /// @return requiredVotes The majority that was applied: that of the members before any change.
    /// @return electionSucceeded Whether membership changed.
    function countVotes(
        address account
    ) external onlyMember returns (uint256 numVotes, uint256 requiredVotes, bool electionSucceeded) {
        bool voteToAdd;
        (numVotes, requiredVotes, voteToAdd) = tallyOf(account);
        if (numVotes < requiredVotes) return (numVotes, requiredVotes, false);

        _ballots.clear(account);
        if (voteToAdd) _admit(account);
        else _expel(account);
        emit AllowedAccount(account, voteToAdd);
        return (numVotes, requiredVotes, true);
    }

    /// @inheritdoc ValidatorSmartContractInterface
    function getValidators() external view override returns (address[] memory) {
        // Every node runs this for every block. `return _validators` copies the list to memory and then encodes the
        // copy; this writes the ABI encoding (offset, length, addresses) in one pass, and ends the call.
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            let length := sload(_validators.slot)
            mstore(0, _validators.slot)
            let first := keccak256(0, 32)

            let output := mload(0x40)
            mstore(output, 32)
            mstore(add(output, 32), length)
            for {
                let i := 0
            } lt(i, length) {
                i := add(i, 1)
            } {
                let validator := and(sload(add(first, i)), 0xffffffffffffffffffffffffffffffffffffffff)
                mstore(add(output, mul(add(i, 2), 32)), validator)
            }
            return(output, mul(add(length, 2), 32))
        }
    }

    /// @notice Whether `account` is a member.
    function isAllowed(address account) external view returns (bool) {
        return _members[account].isMember;
    }

    /// @notice Whether a vote by `votingAccount` stands on the ballot about `accountVotedFor`.
    function hasVoted(address accountVotedFor, address votingAccount) external view returns (bool) {
        return _ballots.hasVoted(accountVotedFor, votingAccount);
    }

    /// @notice The validator that `account` has named, or zero if it has none.
    function validatorOf(address account) public view returns (address validator) {
        Member storage member = _members[account];
        return member.hasValidator ? _validators[member.validatorIndex] : address(0);
    }

    /// @notice The member that named `validator`, or zero if it is not a validator now.
    function accountOf(address validator) public view returns (address account) {
        account = _validatorAccounts[validator];
        if (account != address(0) && validatorOf(account) != validator) return address(0);
    }

    /// @notice The ballot about `account`, as `countVotes` would find it.
    /// @return numVotes The votes of present members.
    /// @return requiredVotes More than half of the members.
    /// @return voteToAdd True if the ballot is to admit `account`, false if it is to remove it.
    function tallyOf(address account) public view returns (uint256 numVotes, uint256 requiredVotes, bool voteToAdd) {
        return (_ballots.count(account), _majority(), !_members[account].isMember);
    }

    function _admit(address account) private {
        _members[account] = Member({isMember: true, hasValidator: false, validatorIndex: 0});
        ++numAllowedAccounts;
    }

    function _expel(address account) private {
        Member storage member = _members[account];
        if (member.hasValidator) {
            require(_validators.length > 1, "cannot remove allowed account with last active validator");
            _removeValidator(member.validatorIndex);
        }
        delete _members[account];
        --numAllowedAccounts;
        _ballots.voidVotesOf(account);
    }

    /// @dev The caller has checked that the list has room.
    function _appendValidator(address account, address validator) private {
        _members[account] = Member({isMember: true, hasValidator: true, validatorIndex: uint8(_validators.length)});
        _validators.push(validator);
        _validatorAccounts[validator] = account;
    }

    /// @dev Moves the last validator into the gap. The caller updates the record of the member that loses its validator.
    function _removeValidator(uint8 index) private returns (address removed) {
        removed = _validators[index];
        uint256 lastIndex = _validators.length - 1;
        if (index != lastIndex) {
            address moved = _validators[lastIndex];
            _validators[index] = moved;
            _members[_validatorAccounts[moved]].validatorIndex = index;
        }
        _validators.pop();
        delete _validatorAccounts[removed];
    }

    function _majority() private view returns (uint256) {
        return numAllowedAccounts / 2 + 1;
    }
}
