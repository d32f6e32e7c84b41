apiVersion: 1
providers:
  - name: access-rater
    type: file
    options: { path: /etc/grafana/dashboards }
