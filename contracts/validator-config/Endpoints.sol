// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

/// @notice The forms of a validator's network addresses. The whole text must fit: nothing is trimmed or looked up.
library Endpoints {
    /// @dev The precompile takes any number of leading zeros. Here a text must fit the nine slots that the longest hostname
    /// needs, because `getValidators()` reads them all, and any validator, even an inactive one, may rewrite its own.
    uint256 private constant MAX_LENGTH = 288;
    uint256 private constant MAX_HOSTNAME_LENGTH = 253;
    uint256 private constant MAX_LABEL_LENGTH = 63;
    uint256 private constant IPV6_GROUPS = 8;
    /// @dev A count of groups that fits no address.
    uint256 private constant MALFORMED = IPV6_GROUPS + 1;

    /// @notice `1.2.3.4:80`, `[::1]:80` or `[fe80::1%2]:80`. A port or scope may have leading zeros.
    function isIpPort(bytes calldata text) internal pure returns (bool) {
        bytes calldata host = _hostOf(text);
        if (host.length < 2 || host[0] != "[" || host[host.length - 1] != "]") return _isIpv4(host);

        bytes calldata scoped = host[1:host.length - 1];
        uint256 percent = _find(scoped, "%", 0);
        if (percent < scoped.length && !_isNumber(scoped[percent + 1:], type(uint32).max)) return false;
        return _isIpv6(scoped[:percent]);
    }

    /// @notice `node-1.example.org:80`. One label is enough, and the name may end in a dot.
    function isHostnamePort(bytes calldata text) internal pure returns (bool) {
        bytes calldata host = _hostOf(text);
        if (host.length > 0 && host[host.length - 1] == ".") host = host[:host.length - 1];
        if (host.length > MAX_HOSTNAME_LENGTH) return false;

        uint256 start = 0;
        for (uint256 dot = _find(host, ".", 0); dot < host.length; dot = _find(host, ".", start)) {
            if (!_isLabel(host[start:dot])) return false;
            start = dot + 1;
        }
        // A last label of digits would let a mistyped IPv4 address pass for a name.
        return _isLabel(host[start:]) && !_isAllDigits(host[start:]);
    }

    /// @dev What stands before the last colon if a port follows it. Otherwise nothing, which is no host of any kind.
    function _hostOf(bytes calldata text) private pure returns (bytes calldata) {
        if (text.length > MAX_LENGTH) return text[:0];
        uint256 port = text.length;
        while (port > 0 && text[port - 1] != ":") --port;
        return port > 0 && _isNumber(text[port:], type(uint16).max) ? text[:port - 1] : text[:0];
    }

    function _isIpv4(bytes calldata text) private pure returns (bool) {
        uint256 start = 0;
        for (uint256 dots = 0; dots < 3; ++dots) {
            uint256 dot = _find(text, ".", start);
            if (dot == text.length || !_isOctet(text[start:dot])) return false;
            start = dot + 1;
        }
        return _isOctet(text[start:]);
    }

    function _isIpv6(bytes calldata text) private pure returns (bool) {
        for (uint256 i = 1; i < text.length; ++i) {
            if (text[i - 1] != ":" || text[i] != ":") continue;
            // The gap stands for at least one group. A second gap shows as an empty group after the first.
            return _countGroups(text[:i - 1], false) + _countGroups(text[i + 1:], true) < IPV6_GROUPS;
        }
        return _countGroups(text, true) == IPV6_GROUPS;
    }

    /// @dev The number of 16-bit groups, of which an IPv4 address makes two, or `MALFORMED`.
    function _countGroups(bytes calldata text, bool mayEndInIpv4) private pure returns (uint256 count) {
        if (text.length == 0) return 0;
        uint256 start = 0;
        for (uint256 colon = _find(text, ":", 0); colon < text.length; colon = _find(text, ":", start)) {
            if (!_isGroup(text[start:colon])) return MALFORMED;
            start = colon + 1;
            ++count;
        }
        if (_isGroup(text[start:])) return count + 1;
        return mayEndInIpv4 && _isIpv4(text[start:]) ? count + 2 : MALFORMED;
    }

    /// @dev No leading zero, which some parsers read as octal.
    function _isOctet(bytes calldata text) private pure returns (bool) {
        return _isNumber(text, type(uint8).max) && (text.length == 1 || text[0] != "0");
    }

    function _isGroup(bytes calldata text) private pure returns (bool) {
        if (text.length == 0 || text.length > 4) return false;
        for (uint256 i = 0; i < text.length; ++i) {
            if (!_isDigit(text[i]) && !_isLetterUpTo(text[i], "f")) return false;
        }
        return true;
    }

    function _isLabel(bytes calldata text) private pure returns (bool) {
        if (text.length == 0 || text.length > MAX_LABEL_LENGTH) return false;
        for (uint256 i = 0; i < text.length; ++i) {
            if (!_isLetterUpTo(text[i], "z") && !_isDigit(text[i]) && text[i] != "-") return false;
        }
        return text[0] != "-" && text[text.length - 1] != "-";
    }

    function _isNumber(bytes calldata text, uint256 max) private pure returns (bool) {
        uint256 value = 0;
        for (uint256 i = 0; i < text.length; ++i) {
            if (!_isDigit(text[i])) return false;
            value = 10 * value + (uint8(text[i]) - uint8(bytes1("0")));
            if (value > max) return false;
        }
        return text.length > 0;
    }

    function _isAllDigits(bytes calldata text) private pure returns (bool) {
        for (uint256 i = 0; i < text.length; ++i) {
            if (!_isDigit(text[i])) return false;
        }
        return true;
    }

    function _isDigit(bytes1 character) private pure returns (bool) {
        return character >= "0" && character <= "9";
    }

    /// @dev In either case, which in ASCII differ by one bit.
    function _isLetterUpTo(bytes1 character, bytes1 last) private pure returns (bool) {
        bytes1 lower = character | 0x20;
        return lower >= "a" && lower <= last;
    }

    /// @dev The length of `text` if it has no `character` from `start` on.
    function _find(bytes calldata text, bytes1 character, uint256 start) private pure returns (uint256 index) {
        index = start;
        while (index < text.length && text[index] != character) ++index;
    }
}
