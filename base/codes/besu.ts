export const BESU_CODES = {
  BESU_FAILED:
    "Besu could not run on this machine, for want of memory, disk or ports. It says nothing about the chain.",
  BESU_NOT_FOUND:
    "No Besu was found, or the program that was named is not one. Install it, or add `--download-besu`.",
  DOWNLOAD_FAILED:
    "The pinned Besu could not be downloaded or unpacked, or has the wrong checksum. Nothing was kept.",
  JAVA_UNSUITABLE: "Besu finds no Java, or one that is too old.",
  NETWORK_ELSEWHERE: "The folder is meant for other machines. `--trial` runs it here under stand-in keys.",
  NODE_EXITED: "A Besu process has ended by itself. The message has its last words and its log.",
  OPTIONS_LEFT_OUT:
    "On this machine, a node runs without options that name other hosts, or that need TLS or a login.",
  PLAN_NOT_FOR_BESU:
    "A step of the plan, or the halt that was described, cannot be brought about on real nodes.",
  PORT_IN_USE: "Something else listens on a port that a node needs.",
  STAND_INS_IMPOSSIBLE:
    "The chain or the plan cannot be shown to work under stand-in keys, and real keys are never used.",
  STATE_DAMAGED: "The node's state folder, or what `network up` recorded, cannot be loaded.",
  STATE_IN_USE: "Another node is using the state folder, or another run is using the network's folder.",
  STATE_OF_OTHER_CHAIN: "The state folder was made with another genesis or chain id.",
  STATE_TOO_NEW: "The state folder, or what `network up` recorded, is in a newer format. Upgrade quorate.",
  TOO_MANY_NODES: "So many Besu processes would not fit in this machine's memory.",
};
