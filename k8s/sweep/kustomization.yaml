# One sweep, on the cluster of ../cluster. Deleting it leaves the cluster and the runs.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ray-job.yaml
images:
  - name: albp-rllib
    newName: albp-rllib  # where you have pushed the image of docker/Dockerfile
