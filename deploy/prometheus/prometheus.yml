global:
  # Grafana's data source has to name the same interval.
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: slackq-api
    static_configs:
      - targets: ["api:3000"]

  # Docker's DNS answers a service's name with the address of each running replica.
  - job_name: slackq-worker
    dns_sd_configs:
      - names: [worker]
        type: A
        port: 9464
        refresh_interval: 10s
