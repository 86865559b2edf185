# For the Prometheus Operator. The job gets the Service's name, which the alerts rely on.
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: waypost
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: waypost }
  endpoints:
    - { port: http, path: /metrics, interval: 15s }
