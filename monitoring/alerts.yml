# Prometheus alert rules for `quorate monitor`. They expect its scrape job to be named quorate.
groups:
  - name: quorate
    rules:
      - alert: ChainStalled
        # The monitor has already allowed for the block period, the empty-block period and two more rounds.
        expr: quorate_chain_stalled == 1
        labels:
          severity: critical
        annotations:
          summary: The chain has stopped making blocks
          description: Run quorate status. It names the likely culprits, and says whether a restart is quicker than waiting.

      - alert: GasLimitFalling
        # The series is there only while the limit falls.
        expr: quorate_chain_gas_limit_time_left_seconds >= 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: Validator {{ if $labels.name }}{{ $labels.name }}{{ with $labels.organisation }} of {{ . }}{{ end }} ({{ $labels.validator }}){{ else }}{{ $labels.validator }}{{ end }} lowers the gas limit, which leaves {{ $value | humanizeDuration }}
          description: By then getValidators(), or any transaction, no longer fits. Check target-gas-limit on its node. If it is meant, this ends at that target.

      - alert: ChainHasNoMargin
        expr: quorate_chain_failures_tolerated == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: One more failed validator stops the chain
          description: Restart no validator, and add none that is not running, until the margin is back.

      - alert: ValidatorOffline
        expr: quorate_validator_up == 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: Validator {{ if $labels.name }}{{ $labels.name }}{{ with $labels.organisation }} of {{ . }}{{ end }} ({{ $labels.validator }}){{ else }}{{ $labels.validator }}{{ end }} has stopped proposing
          description: Each of its turns costs a request timeout. Check that its node runs, is in sync and has peers.

      - alert: ValidatorMissesTurns
        expr: |
          rate(quorate_validator_turns_missed_total[15m])
            > 0.25 * rate(quorate_validator_blocks_proposed_total[15m])
          and min_over_time(quorate_validator_up[2m]) == 1
        for: 20m
        labels:
          severity: warning
        annotations:
          summary: Validator {{ if $labels.name }}{{ $labels.name }}{{ with $labels.organisation }} of {{ . }}{{ end }} ({{ $labels.validator }}){{ else }}{{ $labels.validator }}{{ end }} is up, but misses over a fifth of its turns
          description: Check its load, its clock and its links to the other validators.

      - alert: ValidatorSetChanged
        expr: increase(quorate_chain_set_changes_total[10m]) > 0
        labels:
          severity: info
        annotations:
          summary: The validator set has changed
          description: The monitor's log says who joined and who left.

      - alert: NodesDisagree
        expr: quorate_node_agrees == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: Node {{ if $labels.name }}{{ $labels.name }}{{ with $labels.organisation }} of {{ . }}{{ end }} ({{ $labels.node }}){{ else }}{{ $labels.node }}{{ end }} has another chain or other validators
          description: Run quorate status for the block at which they part, and compare the nodes' genesis files.

      - alert: NodeUnreachable
        expr: quorate_node_up == 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: Node {{ if $labels.name }}{{ $labels.name }}{{ with $labels.organisation }} of {{ . }}{{ end }} ({{ $labels.node }}){{ else }}{{ $labels.node }}{{ end }} does not answer
          description: The monitor's log gives the reason.

      - alert: NodeBehind
        expr: quorate_node_in_sync == 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Node {{ if $labels.name }}{{ $labels.name }}{{ with $labels.organisation }} of {{ . }}{{ end }} ({{ $labels.node }}){{ else }}{{ $labels.node }}{{ end }} lacks the newest blocks
          description: Check its peers, and its log for a block that it refuses.

      - alert: MonitorBlind
        expr: |
          quorate_health_check_passing{component="rpc"} == 0
          or (quorate_health_check_passing{component="blocks"} == 0 and ignoring (component) quorate_chain_stalled == 0)
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: The monitor has no node that is up to date
          description: A stall would go unnoticed. Its /healthz gives the reason.

      - alert: MonitorDown
        expr: absent(quorate_version) or up{job="quorate"} == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: The monitor is not being scraped
          description: A stall would go unnoticed. Check that quorate monitor runs, and that Prometheus reaches it.
