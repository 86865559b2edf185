apiVersion: apps/v1
kind: Deployment
metadata:
  name: waypost
spec:
  # The number of replicas is the autoscaler's to set.
  selector:
    matchLabels: { app.kubernetes.io/name: waypost }
  # A new pod migrates the database as it starts. If that fails, no old pod leaves.
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  template:
    metadata:
      labels: { app.kubernetes.io/name: waypost }
    spec:
      # 5 s for the Service to forget the pod, and 30 s for it to stop.
      terminationGracePeriodSeconds: 35
      automountServiceAccountToken: false
      # A Service named redis would otherwise set REDIS_PORT to a URL.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: waypost }
      volumes:
        # The journal of clicks. It outlasts a container, but not its pod.
        - name: data
          emptyDir: { sizeLimit: 1200Mi }
      containers:
        - name: app
          image: waypost
          # So that `kubectl describe pod` shows why it could not start.
          terminationMessagePolicy: FallbackToLogsOnError
          envFrom:
            - configMapRef: { name: waypost }
            - secretRef: { name: waypost }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /app/data }
          ports:
            - { name: http, containerPort: 5000 }
          # The autoscaler's percentage is of the request, so the request equals the limit.
          resources:
            requests: { cpu: 750m, memory: 384Mi }
            limits: { cpu: 750m, memory: 384Mi }
          startupProbe:
            httpGet: { path: /health/ready, port: http }
            periodSeconds: 2
            timeoutSeconds: 3
            # Half an hour, for a long migration.
            failureThreshold: 900
          # Not /health/ready: in a database outage, that would stop cached links from being served.
          readinessProbe:
            httpGet: { path: /health, port: http }
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: { path: /health, port: http }
            periodSeconds: 15
            timeoutSeconds: 5
            failureThreshold: 4
          lifecycle:
            preStop:
              exec: { command: [sleep, '5'] }
