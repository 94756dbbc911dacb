apiVersion: v1
kind: Service
metadata:
  name: albp-floor
spec:
  selector: {app.kubernetes.io/name: albp-floor}
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: albp-floor
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: albp-floor}
  strategy:
    rollingUpdate: {maxUnavailable: 0}
  template:
    metadata:
      labels: {app.kubernetes.io/name: albp-floor}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8000"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # The pause below, then up to 60 s for the requests in hand.
      terminationGracePeriodSeconds: 70
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: serve
          image: albp-rllib-serve:0.1.0
          args:
            - serve
            - models:/floor@live
            - --watch=30
            - --keep-lines=/books
            - --host=0.0.0.0
            - --port=8000
          env:
            - {name: MLFLOW_TRACKING_URI, value: "http://mlflow:5000"}
            - name: ALBP_TOKEN
              valueFrom:
                secretKeyRef: {name: albp-serve, key: token}
          ports:
            - {name: http, containerPort: 8000}
          resources:
            requests: {cpu: "1", memory: 768Mi}
            limits: {memory: 2Gi}
          startupProbe:
            httpGet: &health {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            httpGet: *health
            timeoutSeconds: 3
          livenessProbe:
            httpGet: *health
            timeoutSeconds: 5
            failureThreshold: 6
          lifecycle:
            # New requests still arrive until the Service has dropped the pod.
            preStop:
              exec:
                command: [sleep, "5"]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: scratch, mountPath: /tmp}
            - {name: books, mountPath: /books}
      volumes:
        - name: scratch
          emptyDir: {sizeLimit: 256Mi}
        - name: books
          persistentVolumeClaim: {claimName: books}
