# The weekly loop, on the MLflow of ../cluster: a server that follows an alias and keeps the books
# that it is sent, and a job that trains on those. It needs the Secret of ../serve, and a first
# holder of the alias:
#   albp export shipped-plant --register floor --alias live --tracking-uri http://127.0.0.1:5000
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - books.yaml
  - cron-job.yaml
  - server.yaml
images:
  - name: albp-rllib
    newName: albp-rllib  # where you have pushed the image of docker/Dockerfile
  - name: albp-rllib-serve
    newName: albp-rllib-serve  # and that of docker/serve.Dockerfile
