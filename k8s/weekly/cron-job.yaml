apiVersion: batch/v1
kind: CronJob
metadata:
  name: albp-weekly
spec:
  schedule: "0 2 * * 0"
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      # A second try continues the first one's run.
      backoffLimit: 2
      activeDeadlineSeconds: 14400
      template:
        metadata:
          labels: {albp/role: weekly}
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          # Kubernetes would set MLFLOW_PORT to a URL.
          enableServiceLinks: false
          # The time for a checkpoint.
          terminationGracePeriodSeconds: 120
          securityContext: {runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001}
          containers:
            - name: weekly
              image: albp-rllib:0.1.0
              command: [python, weekly.py, /books, --model, floor, --alias, live]
              env:
                - {name: MLFLOW_TRACKING_URI, value: "http://mlflow:5000"}
                - {name: ALBP_STORAGE, value: /data}
              resources:
                requests: {cpu: "2", memory: 4Gi}
                limits: {cpu: "2", memory: 4Gi}
              volumeMounts:
                - {name: books, mountPath: /books, readOnly: true}
                - {name: checkpoints, mountPath: /data}
          volumes:
            - name: books
              persistentVolumeClaim: {claimName: books}
            - name: checkpoints
              persistentVolumeClaim: {claimName: checkpoints}
