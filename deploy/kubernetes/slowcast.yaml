apiVersion: apps/v1
kind: Deployment
metadata:
  name: slowcast
spec:
  selector:
    matchLabels: { app: slowcast }
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  template:
    metadata:
      labels: { app: slowcast }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      # The longest stream is SLOWCAST_MAX_SECONDS of sound, after SLOWCAST_MAX_JOB_SECONDS of work.
      # A pod exits as soon as its own streams have ended.
      terminationGracePeriodSeconds: 3960
      automountServiceAccountToken: false
      enableServiceLinks: false
      containers:
        - name: slowcast
          # Build it from the Dockerfile, and push it to your own registry.
          image: slowcast:0.1.0
          ports:
            - { name: http, containerPort: 8080 }
          env:
            - { name: SLOWCAST_MAX_MEMORY_MB, value: "2048" }
            - { name: SLOWCAST_TRUST_PROXY, value: uniquelocal }
            - name: SLOWCAST_API_KEYS
              valueFrom:
                secretKeyRef: { name: slowcast, key: apiKeys, optional: true }
          resources:
            requests: { cpu: "1", memory: 1Gi }
            # The held memory, the program, and about 4 MB of socket buffer for each of 256 streams.
            limits: { cpu: "2", memory: 4Gi }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          lifecycle:
            # Lets the endpoints forget this pod before it starts to refuse work.
            preStop:
              exec: { command: [sleep, "5"] }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
      volumes:
        # For ffmpeg's files and fontconfig's cache.
        - name: tmp
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: slowcast
spec:
  selector: { app: slowcast }
  ports:
    - { name: http, port: 8080, targetPort: http }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: slowcast
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: slowcast }
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: slowcast
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: slowcast }
