# Needs a Secret named "waypost" with DATABASE_URL, REDIS_URL and API_KEY. See docs/kubernetes.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - deployment.yaml
  - service.yaml
  - scaling.yaml

components:
  # - components/ingress
  # - components/network-policy
  # - components/monitoring
  # - components/journal

images:
  - { name: waypost, newName: waypost, newTag: 0.3.0 }

configMapGenerator:
  - name: waypost
    literals:
      - BASE_URL=https://short.example
      # The addresses of the ingress controller's pods.
      - TRUST_PROXY=10.0.0.0/8
