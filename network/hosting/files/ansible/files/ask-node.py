"""Answers one of the playbook's questions from a node's own JSON-RPC. Exits with 1, and says why, if the answer is no.

Only blocks made from now on count as evidence: an older one shows that its proposer was up, not that it still is.
can-spare is the rule of quorate doctor --can-spare, for machines that have no quorate.
"""

import argparse
import collections
import http.client
import json
import math
import sys
import time
import urllib.request

POLL_SECONDS = 0.25
OVERRIDE = "To go on though the chain may stop, add -e besu_allow_halt=true."
LINKS_OVERRIDE = "If quorate doctor --can-spare has shown it from the members' reports, add -e besu_assume_linked=true."


class NoAnswer(Exception):
    pass


class Node:
    def __init__(self, settings):
        self.settings = settings
        # A proxy in the environment would not reach this machine's loopback.
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def call(self, method, *params):
        body = json.dumps({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}).encode()
        request = urllib.request.Request(self.settings.url, body, {"Content-Type": "application/json"})
        try:
            with self.opener.open(request, timeout=10) as response:
                reply = json.load(response)
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise NoAnswer(f"{method}: {error}") from error
        if reply.get("result") is None:
            raise NoAnswer(f"{method}: {reply.get('error', {}).get('message', 'no result')}")
        return reply["result"]

    def head(self):
        return int(self.call("eth_blockNumber"), 16)

    def validators(self):
        """Those of the next block, which may no longer be the inventory's."""
        return set(self.call(f"{self.settings.api}_getValidatorsByBlockNumber", "pending"))

    def new_proposers(self, turns):
        """Yields the proposer of each block made from now on, for as long as that many turns can take."""
        deadline = time.monotonic() + self.settings.patience_seconds + turns * self.settings.turn_seconds
        started = int(time.time())
        seen = self.head()
        while time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
            head = self.head()
            while seen < head:
                seen += 1
                block = self.call("eth_getBlockByNumber", hex(seen), False)
                # A node that is catching up imports old blocks.
                if int(block["timestamp"], 16) >= started:
                    yield block["miner"]


def quorum_of(validators):
    return math.ceil(2 * len(validators) / 3)


def tell_peers(node, _settings):
    """Prints what can-spare needs to know of this node. Without the ADMIN API, that is only how many peers it has."""
    told = {"count": int(node.call("net_peerCount"), 16)}
    try:
        told["ids"] = [peer["enode"][len("enode://"):][:128].lower() for peer in node.call("admin_peers")]
    except NoAnswer:
        pass
    print(json.dumps(told))


class Links:
    """Consensus messages pass only between validators, so those that stay must be joined by a path of their own."""

    def __init__(self, witnesses, validators):
        """Takes [address, public key, what tell-peers printed] for each node of the inventory."""
        address_of = {key.lower()[2:]: address.lower() for address, key, _ in witnesses}
        told = {address.lower(): json.loads(text) for address, _, text in witnesses if text.strip().startswith("{")}
        self.counts = {address: each["count"] for address, each in told.items()}
        self.lists = {address: {address_of.get(key) for key in each["ids"]} for address, each in told.items() if "ids" in each}
        named_by = {address: {other for other, peers in self.lists.items() if address in peers} for address in told}
        has_strangers = any(None in peers for peers in self.lists.values())
        for address, count in self.counts.items():
            if address not in self.lists and len(named_by[address]) >= count:
                self.lists[address] = named_by[address] if count else set()
        # Peer counts show links only if there is no node but those of the inventory.
        total = len(witnesses)
        is_closed = validators <= set(address_of.values()) and not has_strangers and all(count < total for count in self.counts.values())
        self.total = total if is_closed else math.inf
        self.is_mesh = is_closed and len(told) >= 4 and all(count == len(told) - 1 for count in self.counts.values())

    def are_joined(self, one, other, size):
        listed = [b in self.lists[a] for a, b in [(one, other), (other, one)] if a in self.lists]
        if listed and all(listed):
            return True
        if self.is_mesh and not listed:
            return one in self.counts and other in self.counts
        # Two with so many peers in the group are linked, or have a peer in common.
        return sum(max(0, self.counts.get(each, 0) - (self.total - size)) for each in [one, other]) >= size - 1

    def largest(self, group):
        """How many of the group are shown to reach each other through the group alone."""
        sizes = [0]
        for start in group:
            reached = [start]
            for one in reached:
                reached += [other for other in group if other not in reached and self.are_joined(one, other, len(group))]
            sizes.append(len(reached))
        return max(sizes)

    def hold_without(self, leaving, active, quorum):
        # A node with one peer is on no path between two others.
        return all(self.counts.get(address, math.inf) <= 1 for address in leaving) or self.largest(active) >= quorum


def is_up(node, settings):
    deadline = time.monotonic() + settings.patience_seconds
    while True:
        try:
            genesis_hash = node.call("eth_getBlockByNumber", "0x0", False)["hash"]
            break
        except NoAnswer:
            if time.monotonic() >= deadline:
                raise
            time.sleep(POLL_SECONDS)
    if genesis_hash != settings.genesis_hash:
        sys.exit(f"The node runs another chain, with the genesis {genesis_hash}. Check that this is its folder.")
    try:
        enode = node.call("net_enode")
    except NoAnswer:
        return  # It has none until its peer-to-peer service is up, or if that is off.
    if settings.public_key[2:] not in enode:
        sys.exit(f"The node runs with another key, as {enode}. Put its own key in its data folder.")


def has_new_blocks(node):
    if not any(node.new_proposers(turns=len(node.validators()))):
        sys.exit(
            "The node has seen no new block. Check that enough validators run, that their P2P ports are open to each"
            " other, and this machine's clock. quorate status says more. If it is still catching up, raise"
            " besu_patience_seconds."
        )


def has_started_chain(node, settings):
    """A member that starts only its own few validators cannot expect blocks yet."""
    is_up(node, settings)
    validators = node.validators()
    if len(validators & set(settings.chosen)) >= quorum_of(validators):
        has_new_blocks(node)


def can_spare(node, settings):
    """Holds once a quorum of the validators that will stay have each proposed within one rotation, and reach each other."""
    is_up(node, settings)
    validators = node.validators()
    staying = validators - set(settings.chosen)
    if staying == validators:
        return
    quorum = quorum_of(validators)
    if len(staying) < quorum:
        sys.exit(f"A block needs {quorum} of the {len(validators)} validators, and {len(staying)} would be left. {OVERRIDE}")

    links = None if settings.witnesses is None else Links(settings.witnesses, validators)
    rotation = collections.deque(maxlen=len(validators))
    for count, proposer in enumerate(node.new_proposers(turns=2 * len(validators)), start=1):
        rotation.append(proposer)
        active = staying & set(rotation)
        if len(active) >= quorum and (links is None or links.hold_without(validators - staying, active, quorum)):
            if node.validators() != validators:
                sys.exit("The validator set changed during the check. Run it again.")
            return
        if count == 2 * len(validators):
            break
    if len(staying & set(rotation)) >= quorum:
        sys.exit(
            f"Nothing shows that {quorum} of the validators that stay reach each other. Put every validator in the"
            f" static-nodes.json of the others. {LINKS_OVERRIDE}"
        )
    silent = sorted(staying - set(rotation))
    sys.exit(
        f"A block needs {quorum} of the {len(validators)} validators, and only {len(staying) - len(silent)} of those that"
        f" stay are proposing. Bring these back first: {', '.join(silent)}. {OVERRIDE}"
    )


def has_rejoined(node, settings):
    is_up(node, settings)
    # Only once it has caught up does it know who validates.
    has_new_blocks(node)
    validators = node.validators()
    if settings.address in validators and settings.address not in node.new_proposers(turns=2 * len(validators)):
        sys.exit("The node follows the chain, but has proposed no block. Read its log before you update another.")


QUESTIONS = {
    "has-started-chain": has_started_chain,
    "tell-peers": tell_peers,
    "can-spare": can_spare,
    "has-rejoined": has_rejoined,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("question", choices=QUESTIONS)
    parser.add_argument("--url", required=True)
    is_needed = "tell-peers" not in sys.argv[1:2]
    parser.add_argument("--api", required=is_needed, choices=["qbft", "ibft"])
    for name in ["--genesis-hash", "--address", "--public-key"]:
        parser.add_argument(name, required=is_needed, type=str.lower)
    parser.add_argument("--turn-seconds", required=is_needed, type=float, help="the block period and the request timeout")
    parser.add_argument("--patience-seconds", required=is_needed, type=float, help="added to every wait")
    parser.add_argument("--chosen", nargs="*", default=[], type=str.lower, help="the addresses being started or taken down")
    parser.add_argument("--witnesses", type=json.loads, help="each node's peers; without it, links are taken on trust")
    settings = parser.parse_args()
    try:
        QUESTIONS[settings.question](Node(settings), settings)
    except NoAnswer as error:
        way_out = f" {OVERRIDE}" if settings.question == "can-spare" else ""
        sys.exit(f"The node at {settings.url} does not answer ({error}). Read its log with journalctl.{way_out}")


if __name__ == "__main__":
    main()
