apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: albp-sweep
spec:
  entrypoint: albp sweep cluster.address=auto line=ebike preset=learning-rate budget.seconds=600
  clusterSelector: {ray.io/cluster: albp}
  # A job that is stopped gets the time to close its runs.
  runtimeEnvYAML: |
    env_vars: {RAY_JOB_STOP_WAIT_TIME_S: "120"}
  submitterPodTemplate:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, runAsUser: 10001}
      containers:
        - name: submitter
          image: albp-rllib:0.1.0
          env:
            - {name: RAY_AUTH_MODE, value: token}
            - name: RAY_AUTH_TOKEN
              valueFrom:
                secretKeyRef: {name: albp, key: auth_token}
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 1Gi}
