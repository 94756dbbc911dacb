apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: albp-serve
  labels:
    app.kubernetes.io/name: albp-serve
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: albp-serve
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: 60
