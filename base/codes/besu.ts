export const BESU_CODES = {
  BESU_DEFECT:
    "The release has a known defect that such a chain meets. In a network's folder it is a note if that takes an attacker or a rare event.",
  BESU_FAILED:
    "Besu could not run on this machine, for want of memory, disk or ports. It says nothing about the chain.",
  BESU_MIXED:
    "The nodes' releases read the genesis differently, or cannot decode each other's round changes. It is a warning if their hash is not the pinned release's in `network.lock.json`, and a note for any other mix.",
  BESU_NEWER: "The release of Besu is newer than those that quorate knows, so it may follow other rules.",
  BESU_NOT_FOUND:
    "No Besu was found, or the program that was named is not one. Install it, or add `--download-besu`.",
  BESU_OLD: "The chosen release of Besu is older than the genesis's last fork asks for.",
  BESU_VERSION_INVALID: "A Besu version is not written like 26.10.2.",
  BESU_VERSION_UNUSED:
    "The nodes show their own release, so `--besu-version` was not used; or real nodes ran the installed release, and not that of a plan's `upgrade`.",
  DOWNLOAD_FAILED:
    "The pinned Besu could not be downloaded or unpacked, or has the wrong checksum. Nothing was kept.",
  JAVA_UNSUITABLE: "Besu finds no Java, or one that is too old.",
  LOCAL_TRIAL: "`--network` has led to the trial that `network up` runs here, and not to the real chain.",
  NETWORK_ELSEWHERE: "The folder is meant for other machines. `--trial` runs it here under stand-in keys.",
  NODE_EXITED:
    "A Besu process has ended by itself, and the message has its last words and its log; or in a rehearsal it would.",
  OPTIONS_LEFT_OUT:
    "On this machine, a node runs without options that name other hosts, or that need TLS or a login.",
  PLAN_NOT_FOR_BESU:
    "A step of the plan, or the halt that was described, cannot be brought about on real nodes.",
  PORT_IN_USE: "Something else listens on a port that a node needs.",
  STAND_INS_IMPOSSIBLE:
    "The chain or the plan cannot be shown to work under stand-in keys, and real keys are never used.",
  TOO_MANY_NODES: "So many Besu processes would not fit in this machine's memory.",
};
