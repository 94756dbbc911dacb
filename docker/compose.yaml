# A Ray cluster with MLflow on PostgreSQL, on one machine.
#   export RAY_AUTH_TOKEN=$(openssl rand -hex 32) POSTGRES_PASSWORD=$(openssl rand -hex 16)
#   docker compose -f docker/compose.yaml up --build --wait
# The health checks must not go through the proxy that http_proxy names.
name: albp

x-ray-node: &ray-node
  image: albp-rllib:0.1.0
  pull_policy: never
  init: true
  restart: unless-stopped
  shm_size: 2gb
  environment:
    RAY_AUTH_TOKEN: ${RAY_AUTH_TOKEN:?set it to a long random text}
    MLFLOW_TRACKING_URI: http://mlflow:5000
    ALBP_STORAGE: /data
  volumes:
    - checkpoints:/data

services:
  postgres:
    image: postgres:15.14-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: mlflow
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to a long random text}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=mlflow]
      interval: 5s
      retries: 12

  mlflow:
    image: albp-rllib:0.1.0
    build:
      context: ..
      dockerfile: docker/Dockerfile
    init: true
    restart: unless-stopped
    command:
      - mlflow
      - server
      - --host=0.0.0.0
      - --port=5000
      - --workers=2
      - --backend-store-uri=postgresql+psycopg2://mlflow@postgres:5432/mlflow
      - --artifacts-destination=/data/artifacts
      - --allowed-hosts=mlflow:5000,localhost:*,127.0.0.1:*
    environment:
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it to a long random text}
    ports:
      - 127.0.0.1:5000:5000
    volumes:
      - artifacts:/data/artifacts
    depends_on:
      postgres: {condition: service_healthy}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.build_opener(u.ProxyHandler({})).open('http://127.0.0.1:5000/health')"]
      interval: 10s
      start_period: 120s

  head:
    <<: *ray-node
    # With no CPUs of its own, the head runs drivers and no trials.
    command:
      - ray
      - start
      - --head
      - --block
      - --port=6379
      - --num-cpus=0
      - --object-store-memory=500000000
      - --dashboard-host=0.0.0.0
      - --dashboard-port=8265
    ports:
      - 127.0.0.1:8265:8265
    depends_on:
      mlflow: {condition: service_healthy}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.build_opener(u.ProxyHandler({})).open('http://127.0.0.1:8265/api/gcs_healthz')"]
      interval: 10s
      start_period: 120s

  worker:
    <<: *ray-node
    command:
      - ray
      - start
      - --block
      - --address=head:6379
      - --num-cpus=${WORKER_CPUS:-1}
      - --object-store-memory=500000000
    deploy:
      replicas: 2
    depends_on:
      head: {condition: service_healthy}

volumes:
  database:
  artifacts:
  checkpoints:
