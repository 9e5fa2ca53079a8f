# Fails unless the chain can do without the addresses in besu_chosen. Leaves the service's state in besu_state.
- name: See whether the node is running
  ansible.builtin.command:
    argv: [systemctl, is-active, "{{ besu_unit }}"]
  register: besu_state
  changed_when: false
  failed_when: besu_state.stdout == ""
  check_mode: false

# A machine that cannot be reached, such as another member's, tells nothing. Its peers may still name it.
- name: Ask every node for its peers
  ansible.builtin.script:
    cmd: >-
      ask-node.py tell-peers --url {{ hostvars[item].besu_rpc_url | quote }}
    executable: python3
  delegate_to: "{{ item }}"
  become: false
  loop: "{{ groups['network'] }}"
  register: besu_peers
  changed_when: false
  failed_when: false
  ignore_unreachable: true
  check_mode: false
  when:
    - besu_state.stdout == "active"
    - not (besu_allow_halt | bool or besu_assume_linked | default(false) | bool)

# A node that is down already, or fails at every start, takes nothing more from the chain.
- name: Ask the node
  ansible.builtin.import_tasks: ask-node.yml
  vars:
    besu_question: can-spare
    besu_witnesses: >-
      {{ [] if besu_peers is skipped else
         groups['network'] | map('extract', hostvars, 'besu_address')
         | zip(groups['network'] | map('extract', hostvars, 'besu_public_key'),
               besu_peers.results | map(attribute='stdout', default='')) | list }}
  when: besu_state.stdout == "active" and not besu_allow_halt | bool
