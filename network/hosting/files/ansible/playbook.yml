# Written by quorate network create.
#
#   ansible-playbook -i inventory.yml playbook.yml                  installs and starts the nodes; restarts none
#   ansible-playbook -i inventory.yml playbook.yml --tags update    restarts them one at a time, with today's files
#   ansible-playbook -i inventory.yml playbook.yml --tags stop --limit NODE
#
# The other tags are install, files (the part of it that only copies), start and monitoring.
# A step that would leave too few validators is refused, unless you add -e besu_allow_halt=true.

- name: Install the nodes
  hosts: network
  become: true
  gather_facts: false
  tags: install
  tasks:
    - name: Check the settings
      ansible.builtin.import_tasks: tasks/check-settings.yml
      tags: files
    - name: Install Besu
      ansible.builtin.import_tasks: tasks/install-besu.yml
    - name: Place the files
      ansible.builtin.import_tasks: tasks/place-files.yml
      tags: files

# Not one at a time: the first block takes a quorum, so the first validator would wait for ever.
- name: Start the nodes together
  hosts: network
  become: true
  gather_facts: false
  tags: start
  tasks:
    - name: Start the node, now and at every boot
      ansible.builtin.systemd:
        name: "{{ besu_unit }}"
        state: started
        enabled: true
        daemon_reload: true

    - name: Wait for the chain
      ansible.builtin.import_tasks: tasks/ask-node.yml
      vars:
        besu_question: has-started-chain
        besu_chosen: "{{ ansible_play_hosts_all | map('extract', hostvars, 'besu_address') | list }}"

# Validators come last, so that a bad release or setting shows on a node that the chain can spare.
- name: Update the nodes one at a time
  hosts: besu_bootnodes:besu_rpc:besu_validators
  become: true
  gather_facts: false
  serial: 1
  any_errors_fatal: true
  tags: [never, update]
  tasks:
    - name: Check the settings
      ansible.builtin.import_tasks: tasks/check-settings.yml
    - name: Install Besu
      ansible.builtin.import_tasks: tasks/install-besu.yml
    - name: Check that the chain can spare the node
      ansible.builtin.import_tasks: tasks/guard-quorum.yml
      vars:
        besu_chosen: ["{{ besu_address }}"]
    - name: Place the files
      ansible.builtin.import_tasks: tasks/place-files.yml

    - name: Restart the node, unless it was stopped on purpose
      when: besu_state.stdout != "inactive"
      block:
        - name: Restart the node
          ansible.builtin.systemd:
            name: "{{ besu_unit }}"
            state: restarted
            daemon_reload: true

        - name: Wait for it to rejoin
          ansible.builtin.import_tasks: tasks/ask-node.yml
          vars:
            besu_question: has-rejoined

- name: Stop the nodes one at a time
  hosts: besu_bootnodes:besu_rpc:besu_validators
  become: true
  gather_facts: false
  serial: 1
  any_errors_fatal: true
  tags: [never, stop]
  tasks:
    # Asked of all the chosen nodes at once, so that a refusal comes before any is stopped.
    - name: Check that the chain can spare the chosen nodes
      ansible.builtin.import_tasks: tasks/guard-quorum.yml
      vars:
        besu_chosen: "{{ ansible_play_hosts_all | map('extract', hostvars, 'besu_address') | list }}"

    - name: Stop the node, and keep it stopped after a reboot
      ansible.builtin.systemd:
        name: "{{ besu_unit }}"
        state: stopped
        enabled: false

- name: Start the monitor, Prometheus and Grafana
  hosts: monitoring
  become: true
  gather_facts: false
  tags: [never, monitoring]
  tasks:
    - name: Check that the monitor can be built
      ansible.builtin.assert:
        that: (playbook_dir ~ "/../monitoring/" ~ quorate_archive) is file
        fail_msg: monitoring/{{ quorate_archive }} is missing. README.md says how to make it.
        quiet: true

    - name: Copy their files
      ansible.builtin.copy:
        src: "{{ playbook_dir }}/../monitoring"
        dest: "{{ besu_dir }}/"
        mode: "0644"
        directory_mode: "0755"
      register: besu_monitoring_files

    - name: Copy the names of the nodes
      ansible.builtin.copy:
        src: "{{ playbook_dir }}/../network.lock.json"
        dest: "{{ besu_dir }}/"
        mode: "0644"
      register: besu_monitoring_names

    - name: Start them with Docker Compose
      ansible.builtin.command:
        cmd: docker compose up --detach --build {{ "--force-recreate" if besu_monitoring_files is changed or besu_monitoring_names is changed else "" }}
        chdir: "{{ besu_dir }}/monitoring"
      changed_when: besu_monitoring_files is changed
