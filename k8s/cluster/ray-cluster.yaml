# Every node mounts it. With ALBP_STORAGE on s3:// instead, drop it and add the AWS variables.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: checkpoints
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: {storage: 50Gi}
---
apiVersion: ray.io/v1
kind: RayCluster
metadata:
  name: albp
spec:
  rayVersion: 2.61.0
  authOptions: {mode: token, secretName: albp}
  enableInTreeAutoscaling: true
  autoscalerOptions:
    version: v2
    idleTimeoutSeconds: 120
    resources:
      requests: {cpu: 250m, memory: 512Mi}
      limits: {memory: 1Gi}
  headGroupSpec:
    serviceType: ClusterIP
    # With no CPUs of its own, the head runs drivers and no trials.
    rayStartParams: {num-cpus: "0", dashboard-host: 0.0.0.0, object-store-memory: "500000000"}
    template:
      metadata:
        labels: {albp/role: ray}
        annotations: {cluster-autoscaler.kubernetes.io/safe-to-evict: "false"}
      spec:
        restartPolicy: Never
        securityContext: &as-albp {runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001}
        containers:
          - name: head
            image: albp-rllib:0.1.0
            env: &environment
              - {name: MLFLOW_TRACKING_URI, value: "http://mlflow:5000"}
              - {name: ALBP_STORAGE, value: /data}
              - {name: ALBP_AUTOSCALING, value: "true"}
            ports:
              - {name: gcs-server, containerPort: 6379}
              - {name: dashboard, containerPort: 8265}
            resources:
              requests: {cpu: "2", memory: 6Gi}
              limits: {memory: 6Gi}
            readinessProbe: &head-is-healthy
              httpGet: {path: /api/gcs_healthz, port: 8265}
              timeoutSeconds: 5
            livenessProbe:
              <<: *head-is-healthy
              failureThreshold: 30
            volumeMounts: &mounts
              - {name: checkpoints, mountPath: /data}
        volumes: &volumes
          - name: checkpoints
            persistentVolumeClaim: {claimName: checkpoints}
  workerGroupSpecs:
    - groupName: cpu
      replicas: 1
      minReplicas: 1
      maxReplicas: 10
      rayStartParams: {num-cpus: "4", object-store-memory: "500000000"}
      template:
        metadata:
          labels: {albp/role: ray}
        spec:
          restartPolicy: Never
          securityContext: *as-albp
          containers:
            - name: worker
              image: albp-rllib:0.1.0
              env: *environment
              resources:
                requests: {cpu: "4", memory: 8Gi}
                limits: {memory: 8Gi}
              readinessProbe: &node-is-healthy
                httpGet: {path: /api/local_raylet_healthz, port: 52365}
                timeoutSeconds: 5
              livenessProbe:
                <<: *node-is-healthy
                failureThreshold: 30
              volumeMounts: *mounts
          volumes: *volumes
