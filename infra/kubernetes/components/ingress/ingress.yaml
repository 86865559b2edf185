# For F5's NGINX Ingress Controller. Write your own name for short.example, and list each further domain.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: waypost
  # The limits of infra/nginx/nginx.conf.
  annotations:
    nginx.org/client-max-body-size: 11m
    nginx.org/proxy-buffer-size: 24k
    nginx.org/proxy-buffers: 4 24k
    nginx.org/proxy-read-timeout: 15m
    nginx.org/limit-req-rate: 2000r/s
    nginx.org/limit-req-burst: '200'
    nginx.org/limit-req-no-delay: 'true'
    nginx.org/limit-req-reject-code: '429'
    nginx.org/lb-method: least_conn
spec:
  ingressClassName: nginx
  tls:
    - { hosts: [short.example], secretName: waypost-tls }
  rules:
    - host: short.example
      http:
        paths:
          # Two, as a bare prefix may also catch a code such as metrics-2026.
          - path: /metrics
            pathType: Exact
            backend: { service: { name: waypost-nowhere, port: { name: http } } }
          - path: /metrics/
            pathType: Prefix
            backend: { service: { name: waypost-nowhere, port: { name: http } } }
          - path: /
            pathType: Prefix
            backend: { service: { name: waypost, port: { name: http } } }
---
# It has no pods, which keeps a path from the public under any controller.
apiVersion: v1
kind: Service
metadata:
  name: waypost-nowhere
spec:
  ports:
    - { name: http, port: 80 }
