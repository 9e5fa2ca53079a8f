- name: Place the node's files
  vars:
    besu_source: "{{ playbook_dir }}/../nodes/{{ besu_node }}"
    besu_key: "{{ [playbook_dir, besu_key_file] | path_join }}"
  block:
    - name: Look for its key on the machine
      ansible.builtin.stat:
        path: "{{ besu_data_dir }}/key"
        checksum_algorithm: sha256
      register: besu_placed_key
      no_log: true

    # Without a key, Besu makes one up and runs as a stranger to the network.
    - name: Check that it has a key
      ansible.builtin.assert:
        that: besu_key is file or besu_placed_key.stat.exists
        fail_msg: >-
          {{ besu_node }} has no key. Its owner puts it in nodes/{{ besu_node }}/data/key of their copy of this folder,
          or in {{ besu_data_dir }}/key on the machine. Use --limit to leave the node out.
        quiet: true

    - name: Check that the machine has no other key
      ansible.builtin.assert:
        that: besu_placed_key.stat.checksum == lookup("file", besu_key, rstrip=false) | hash("sha256")
        fail_msg: >-
          {{ besu_data_dir }}/key on the machine differs from this folder's key for {{ besu_node }}, and a key is never
          replaced. If it is from an earlier network, stop that node and move {{ besu_data_dir }} away.
        quiet: true
      when: besu_key is file and besu_placed_key.stat.exists

    # Genesis files may differ, by a transition. Their hashes may not: Besu would refuse its database at the next start.
    - name: Look for another chain on the machine
      ansible.builtin.stat:
        path: "{{ besu_dir }}/genesis.hash"
        checksum_algorithm: sha256
      register: besu_placed_chain

    - name: Check that the machine has no other chain
      ansible.builtin.assert:
        that: besu_placed_chain.stat.checksum == besu_genesis_hash | hash("sha256")
        fail_msg: >-
          {{ besu_dir }} on the machine holds a chain with another genesis. To give that chain up, stop its nodes and move
          the folder away. To run both, give this network another name and port band.
        quiet: true
      when: besu_placed_chain.stat.exists

    - name: Make its folders
      ansible.builtin.file:
        path: "{{ item.path }}"
        state: directory
        owner: "{{ item.owner | default(omit) }}"
        mode: "{{ item.mode }}"
      loop:
        - { path: "{{ besu_dir }}", mode: "0755" }
        - { path: "{{ besu_node_dir }}", mode: "0755" }
        - { path: "{{ besu_data_dir }}", mode: "0700", owner: "{{ besu_user }}" }
      loop_control:
        label: "{{ item.path }}"

    - name: Record which chain it is
      ansible.builtin.copy:
        content: "{{ besu_genesis_hash }}"
        dest: "{{ besu_dir }}/genesis.hash"
        mode: "0644"
      when: not besu_placed_chain.stat.exists

    - name: Copy its key
      ansible.builtin.copy:
        src: "{{ besu_key }}"
        dest: "{{ besu_data_dir }}/key"
        force: false
        mode: "0600"
      diff: false
      when: not besu_placed_key.stat.exists

    - name: Let only Besu read the key
      ansible.builtin.file:
        path: "{{ besu_data_dir }}/key"
        owner: "{{ besu_user }}"
        mode: "0600"
        follow: false
      when: besu_placed_key.stat.exists or not ansible_check_mode

    - name: Copy the genesis and its settings
      ansible.builtin.copy:
        src: "{{ besu_source }}/{{ item.file }}"
        dest: "{{ item.folder }}/{{ item.file | basename }}"
        mode: "0644"
      loop:
        - { file: ../../genesis.json, folder: "{{ besu_dir }}" }
        - { file: config.toml, folder: "{{ besu_node_dir }}" }
        - { file: data/static-nodes.json, folder: "{{ besu_data_dir }}" }
      loop_control:
        label: "{{ item.file | basename }}"

    # Besu writes its lists back as it starts, and exits if it cannot.
    - name: Copy its permissions
      ansible.builtin.copy:
        src: "{{ besu_source }}/data/permissions_config.toml"
        dest: "{{ besu_data_dir }}/"
        owner: "{{ besu_user }}"
        mode: "0644"
      when: (besu_source ~ "/data/permissions_config.toml") is file

    - name: Write its service
      ansible.builtin.template:
        src: besu.service.j2
        dest: "{{ besu_unit_dir }}/{{ besu_unit }}"
        mode: "0644"
