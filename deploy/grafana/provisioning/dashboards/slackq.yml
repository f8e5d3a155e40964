apiVersion: 1

providers:
  - name: slackq
    type: file
    disableDeletion: true
    allowUiUpdates: false
    options:
      path: /etc/grafana/dashboards
