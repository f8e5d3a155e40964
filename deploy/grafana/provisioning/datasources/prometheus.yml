apiVersion: 1

datasources:
  - name: Prometheus
    uid: slackq-prometheus
    type: prometheus
    access: proxy
    url: http://prometheus:9090
    isDefault: true
    editable: false
    jsonData:
      # Prometheus's scrape interval, from which Grafana works out the window of each rate.
      timeInterval: 15s
