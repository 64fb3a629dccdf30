apiVersion: apps/v1
kind: Deployment
metadata:
  name: abbe-gateway
spec:
  selector:
    matchLabels: {app: abbe-gateway}
  template:
    metadata:
      labels: {app: abbe-gateway, abbe-role: gateway}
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
        - name: gateway
          image: abbe
          args: [serve, gateway, --host, 0.0.0.0, --port, "8000"]
          env:
            - name: ABBE_API_KEYS
              valueFrom:
                secretKeyRef: {name: abbe-keys, key: ABBE_API_KEYS}
            - {name: ABBE_GEOMETRY_ADDRESS, value: "dns:///abbe-geometry:50051"}
            - {name: ABBE_UNCERTAINTY_ADDRESS, value: "dns:///abbe-uncertainty:50051"}
            - {name: ABBE_STATISTICS_ADDRESS, value: "dns:///abbe-statistics:50051"}
            - {name: ABBE_REPORTING_ADDRESS, value: "dns:///abbe-reporting:50051"}
          ports:
            - {name: http, containerPort: 8000}
          startupProbe:
            httpGet: {path: /healthz, port: 8000}
            periodSeconds: 2
            failureThreshold: 30
          readinessProbe:
            httpGet: {path: /healthz, port: 8000}
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: 8000}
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
  name: abbe-gateway
spec:
  selector: {app: abbe-gateway}
  ports:
    - {name: http, port: 8000, targetPort: http}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: abbe-gateway
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: abbe-gateway}
  minReplicas: 2
  maxReplicas: 8
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: AverageValue, averageValue: 600m}
