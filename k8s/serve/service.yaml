apiVersion: v1
kind: Service
metadata:
  name: albp-serve
  labels:
    app.kubernetes.io/name: albp-serve
spec:
  selector:
    app.kubernetes.io/name: albp-serve
  ports:
    - name: http
      port: 80
      targetPort: http
