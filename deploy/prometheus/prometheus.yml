global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  # The alerts and the dashboard expect this job name, and one deployment under it.
  - job_name: access-rater
    static_configs:
      - targets: ["worker-1:9066", "worker-2:9066"]
