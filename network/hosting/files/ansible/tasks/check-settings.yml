- name: Check that systemd will read the settings as they are written
  ansible.builtin.assert:
    that:
      - besu_paths | reject("match", "/[\\w./-]+\\Z") | list | length == 0
      - besu_words | map("string") | reject("match", "\\w[\\w.-]*\\Z") | list | length == 0
    fail_msg: >-
      Use only letters, digits, dots, hyphens and underscores, and absolute paths, in: {{ (besu_paths + besu_words) | join(", ") }}
    quiet: true
  vars:
    besu_paths: ["{{ besu_dir }}", "{{ besu_node_dir }}", "{{ besu_data_dir }}", "{{ besu_releases_dir }}"]
    besu_words: ["{{ besu_user }}", "{{ besu_version }}", "{{ besu_unit }}"]
