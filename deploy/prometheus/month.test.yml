# Apart from the others, since forty days at one evaluation a minute would be slow.
rule_files: [alerts.yml]
evaluation_interval: 6h

tests:
  - interval: 1h
    input_series:
      - series: 'access_rater_closed_through_timestamp_seconds{instance="a"}'
        values: 86400x1000
      - series: 'access_rater_closed_through_timestamp_seconds{instance="b"}'
        values: 0x1000
    alert_rule_test:
      - { eval_time: 38d, alertname: AccessRaterMonthNotClosed, exp_alerts: [] }
      - eval_time: 40d
        alertname: AccessRaterMonthNotClosed
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "A month ended a week ago and is not closed"
              action: >-
                Run `access-rater close --dry-run`, clear what is in suspense, then run `close`.
