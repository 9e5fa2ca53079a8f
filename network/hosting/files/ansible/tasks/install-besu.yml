# Each release has its own folder, so none of this disturbs a node that is running.
- name: Install Java and Besu
  # Nodes may share a machine.
  throttle: 1
  vars:
    besu_release: "{{ besu_releases_dir }}/besu-{{ besu_version }}"
  block:
    - name: Find the package manager
      ansible.builtin.setup:
        gather_subset: ["!all", "!min", pkg_mgr]
      when: besu_java_packages | length > 0

    - name: Install Java with apt
      ansible.builtin.apt:
        name: "{{ besu_java_packages.apt }}"
        cache_valid_time: 3600
      when: besu_java_packages | length > 0 and ansible_facts.pkg_mgr == "apt"

    - name: Install Java with another package manager
      ansible.builtin.package:
        name: "{{ besu_java_packages.other }}"
        state: present
      when: besu_java_packages | length > 0 and ansible_facts.pkg_mgr != "apt"

    - name: Add the user that runs Besu
      ansible.builtin.user:
        name: "{{ besu_user }}"
        system: true
        create_home: false

    - name: Make the folder for releases
      ansible.builtin.file:
        path: "{{ besu_releases_dir }}"
        state: directory
        mode: "0755"

    - name: Download Besu
      ansible.builtin.get_url:
        url: "{{ besu_archive_url }}"
        dest: "{{ besu_release }}.tar.gz"
        checksum: sha256:{{ besu_archive_sha256 }}
        mode: "0644"

    # The mark is made last, so a run that was cut short unpacks again.
    - name: Unpack Besu
      ansible.builtin.unarchive:
        src: "{{ besu_release }}.tar.gz"
        dest: "{{ besu_releases_dir }}"
        remote_src: true
        creates: "{{ besu_release }}/.unpacked"
        extra_opts: [--no-same-owner]
        mode: u=rwX,go=rX

    - name: Check that Besu runs on this machine's Java
      ansible.builtin.command:
        argv: ["{{ besu_release }}/bin/besu", --version]
      changed_when: false

    - name: Mark the release as whole
      ansible.builtin.copy:
        content: ""
        dest: "{{ besu_release }}/.unpacked"
        mode: "0644"
