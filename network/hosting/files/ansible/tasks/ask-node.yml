# It runs on the node's machine, because RPC listens only on loopback.
- name: Check {{ besu_question }}
  ansible.builtin.script:
    cmd: >-
      ask-node.py {{ besu_question }}
      --url {{ besu_rpc_url | quote }}
      --api {{ besu_consensus_api | quote }}
      --genesis-hash {{ besu_genesis_hash | quote }}
      --address {{ besu_address | quote }}
      --public-key {{ besu_public_key | quote }}
      --turn-seconds {{ besu_turn_seconds | quote }}
      --patience-seconds {{ besu_patience_seconds | quote }}
      {{ "--witnesses " ~ (besu_witnesses | to_json | quote) if besu_witnesses | default([]) else "" }}
      --chosen {{ besu_chosen | default([]) | map("quote") | join(" ") }}
    executable: python3
  changed_when: false
