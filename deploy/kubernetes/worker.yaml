apiVersion: apps/v1
kind: Deployment
metadata:
  name: slackq-worker
spec:
  # No replicas here: scaler.yaml sets them, and each apply would undo that.
  selector:
    matchLabels: { app.kubernetes.io/name: slackq-worker }
  template:
    metadata:
      labels: { app.kubernetes.io/name: slackq-worker }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9464" }
    spec:
      # Otherwise every Service whose name starts with slackq would add SLACKQ_… variables of its own.
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      # Puts the pod's own first process in charge of reaping the child processes in which suspect instances run.
      shareProcessNamespace: true
      # SLACKQ_SHUTDOWN_SECONDS, up to 3 s to hand work back, and a margin.
      terminationGracePeriodSeconds: 30
      containers:
        - name: worker
          image: slackq
          args: [worker]
          envFrom:
            - configMapRef: { name: slackq }
            - secretRef: { name: slackq }
          env:
            # By default a worker may count all of the node's cores. Change this with the CPU below and the scaler's threshold.
            - { name: SLACKQ_THREADS, value: "4" }
            - { name: SLACKQ_METRICS_HOST, value: 0.0.0.0 }
            - { name: SLACKQ_METRICS_PORT, value: "9464" }
          ports:
            - { name: metrics, containerPort: 9464 }
          resources:
            requests: { cpu: "4", memory: 2Gi }
            # A core to spare for the thread that renews locks. The memory covers each thread's heap of 2 GB, so that an
            # instance that is too large fails by itself before the pod is killed.
            limits: { cpu: "5", memory: 10Gi }
          startupProbe:
            httpGet: { path: /healthz, port: metrics }
            periodSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: { path: /healthz, port: metrics }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            timeoutSeconds: 5
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          # Large Parquet that is packed waits here, since it is read from its end.
          volumeMounts: [{ name: tmp, mountPath: /tmp }]
      volumes: [{ name: tmp, emptyDir: {} }]
