# A pod believes X-Forwarded-For from all of TRUST_PROXY and shows /metrics to anyone, so few may reach it.
# The way out stays open, for the stores, webhooks and single sign-on.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: waypost
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: waypost }
  policyTypes: [Ingress]
  ingress:
    - ports: [{ port: http }]
      from:
        - namespaceSelector:
            matchExpressions:
              # The namespaces of your ingress controller and your Prometheus.
              - {
                  key: kubernetes.io/metadata.name,
                  operator: In,
                  values: [nginx-ingress, monitoring],
                }
