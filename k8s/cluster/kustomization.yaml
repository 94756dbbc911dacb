# Ray, and MLflow on PostgreSQL. It needs the KubeRay operator (1.7) and a Secret:
#   kubectl create secret generic albp --from-literal=auth_token=... --from-literal=postgres_password=...
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - postgres.yaml
  - mlflow.yaml
  - ray-cluster.yaml
  - network-policy.yaml
images:
  - name: albp-rllib
    newName: albp-rllib  # where you have pushed the image of docker/Dockerfile
