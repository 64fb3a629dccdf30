apiVersion: apps/v1
kind: Deployment
metadata:
  name: abbe-geometry
spec:
  selector:
    matchLabels: {app: abbe-geometry}
  template:
    metadata:
      labels: {app: abbe-geometry, abbe-role: service}
    spec:
      automountServiceAccountToken: false
      # Its variables, such as ABBE_GATEWAY_PORT, would look like Abbe's settings.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 135
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: geometry
          image: abbe
          args: [serve, geometry, --host, 0.0.0.0, --grpc-port, "50051"]
          env:
            - name: ABBE_API_KEYS
              valueFrom:
                secretKeyRef: {name: abbe-keys, key: ABBE_API_KEYS}
          ports:
            - {name: grpc, containerPort: 50051}
          startupProbe:
            grpc: {port: 50051}
            periodSeconds: 2
            failureThreshold: 30
          readinessProbe:
            grpc: {port: 50051}
            timeoutSeconds: 5
          livenessProbe:
            grpc: {port: 50051}
            timeoutSeconds: 10
            failureThreshold: 6
          lifecycle:
            # Time for callers to learn that this pod is leaving.
            preStop:
              exec: {command: [sleep, "5"]}
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {cpu: "2", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: abbe-geometry
spec:
  # Headless, so that the gateway sees every pod and balances its calls over them.
  clusterIP: None
  selector: {app: abbe-geometry}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: abbe-geometry
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: abbe-geometry}
  minReplicas: 2
  maxReplicas: 8
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: AverageValue, averageValue: 600m}
