# The servers write it, and the weekly job reads it.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: books
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: {storage: 5Gi}
