apiVersion: v1
kind: Service
metadata:
  name: mlflow
spec:
  selector: {albp/role: mlflow}
  ports:
    - {name: http, port: 5000, targetPort: http}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: artifacts
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 50Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: mlflow
spec:
  # One pod at a time can mount the artifacts. Trials go on while the tracker is away.
  strategy: {type: Recreate}
  selector:
    matchLabels: {albp/role: mlflow}
  template:
    metadata:
      labels: {albp/role: mlflow}
    spec:
      automountServiceAccountToken: false
      # Kubernetes would set MLFLOW_PORT to a URL, which the server reads as its port.
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001}
      containers:
        - name: mlflow
          image: albp-rllib:0.1.0
          command:
            - mlflow
            - server
            - --host=0.0.0.0
            - --port=5000
            - --workers=2
            - --backend-store-uri=postgresql+psycopg2://mlflow@postgres:5432/mlflow
            - --artifacts-destination=/data/artifacts
            - --allowed-hosts=mlflow:5000,localhost:*,127.0.0.1:*
          env:
            - name: PGPASSWORD
              valueFrom:
                secretKeyRef: {name: albp, key: postgres_password}
          ports:
            - {name: http, containerPort: 5000}
          resources:
            requests: {cpu: "1", memory: 1Gi}
            limits: {memory: 3Gi}
          readinessProbe: &healthy
            httpGet: {path: /health, port: http}
            timeoutSeconds: 5
          livenessProbe:
            <<: *healthy
            failureThreshold: 18
          volumeMounts:
            - {name: artifacts, mountPath: /data/artifacts}
      volumes:
        - name: artifacts
          persistentVolumeClaim: {claimName: artifacts}
