# The image of the Ray nodes and of the MLflow server.
#   docker build -f docker/Dockerfile -t albp-rllib:0.1.0 --build-arg COMMIT=$(git rev-parse HEAD) .
ARG BASE=python:3.11.7-slim-bookworm
# hadolint ignore=DL3006
FROM $BASE

# For GPUs, give the index of a CUDA build.
ARG TORCH_INDEX=https://download.pytorch.org/whl/cpu
RUN pip install --no-cache-dir --no-deps --index-url "$TORCH_INDEX" torch==2.13.0

WORKDIR /source
COPY pyproject.toml README.md requirements.lock ./
COPY albp_rllib albp_rllib
COPY conf conf
# A new volume takes the owner of the folder that it is mounted on.
RUN pip install --no-cache-dir --constraint requirements.lock ".[cluster]" \
    && useradd --uid 10001 --create-home albp \
    && install --directory --owner albp --group albp /data /data/artifacts

USER 10001
WORKDIR /home/albp
# The kernels are compiled for this processor, and load on any that is as new. On Arm give generic.
ARG CPU=x86-64-v3
# With usage statistics off, a Ray head would still send one report, unless it has no address to
# send it to.
ENV NUMBA_CACHE_DIR=/home/albp/numba \
    NUMBA_CPU_NAME=$CPU \
    NUMBA_CPU_FEATURES="" \
    RAY_USAGE_STATS_ENABLED=0 \
    RAY_USAGE_STATS_REPORT_URL=nowhere \
    MLFLOW_DISABLE_TELEMETRY=true \
    MLFLOW_MODEL_CATALOG_URI="" \
    MLFLOW_SERVER_ENABLE_JOB_EXECUTION=false \
    ORT_DISABLE_TELEMETRY=1 \
    PYTHONUNBUFFERED=1
# A Ray head probes cloud metadata addresses unless it finds this file.
RUN echo "{}" > ray_bootstrap_config.yaml
COPY docker/compile_kernels.py ./
RUN python compile_kernels.py
COPY jobs/weekly.py ./
# Runs log this as the commit of their code.
ARG COMMIT=""
ENV ALBP_COMMIT=$COMMIT

CMD ["albp", "--help"]
