# Fails unless the chain can do without the addresses in besu_chosen. Leaves the service's state in besu_state.
- name: See whether the node is running
  ansible.builtin.command:
    argv: [systemctl, is-active, "{{ besu_unit }}"]
  register: besu_state
  changed_when: false
  failed_when: besu_state.stdout == ""
  check_mode: false

# A node that is down already, or fails at every start, takes nothing more from the chain.
- name: Ask the node
  ansible.builtin.import_tasks: ask-node.yml
  vars:
    besu_question: can-spare
  when: besu_state.stdout == "active" and not besu_allow_halt | bool
