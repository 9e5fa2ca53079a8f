#!/bin/sh
# Starts Besu in its container as whoever owns the node's key, with no capabilities.
#
# The key stays at mode 0600, and stays yours. The image's own entry point would hand it to user 1000, or fail to read it.
set -eu

if [ ! -f data/key ] || [ ! -s data/key ]; then
  echo "$PWD/data/key holds no key, and Besu would make up another. Put this node's private key there." >&2
  exit 1
fi
user=$(stat -c %u data/key)
group=$(stat -c %g data/key)

# A new volume is root's. chown fails on the read-only files that are mounted in it, and on those alone.
if [ "$(stat -c %u data)" != "$user" ]; then
  chown -Rf "$user:$group" data || chown "$user:$group" data
fi

exec setpriv --reuid="$user" --regid="$group" --clear-groups --inh-caps=-all --bounding-set=-all besu "$@"
