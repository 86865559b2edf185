# Turns the Deployment into a StatefulSet, so that each pod's journal of clicks has a volume that outlasts it.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component

patches:
  - target: { kind: HorizontalPodAutoscaler, name: waypost }
    patch: |
      - { op: replace, path: /spec/scaleTargetRef/kind, value: StatefulSet }
  - target: { kind: Deployment, name: waypost }
    options: { allowKindChange: true }
    patch: |
      - { op: replace, path: /kind, value: StatefulSet }
      - { op: remove, path: /spec/strategy }
      - { op: remove, path: /spec/template/spec/volumes }
      - { op: add, path: /spec/serviceName, value: waypost }
      # Otherwise a pod that cannot start would keep its own repair from rolling out.
      - { op: add, path: /spec/podManagementPolicy, value: Parallel }
      - { op: add, path: /spec/template/spec/securityContext/fsGroup, value: 1000 }
      - op: add
        path: /spec/volumeClaimTemplates
        value:
          - metadata: { name: data }
            spec:
              accessModes: [ReadWriteOnce]
              resources: { requests: { storage: 2Gi } }
