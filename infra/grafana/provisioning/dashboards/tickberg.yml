apiVersion: 1
providers:
  - { name: tickberg, type: file, options: { path: /etc/grafana/dashboards } }
