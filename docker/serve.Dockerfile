# The HTTP service alone: no Ray, torch or OR-Tools, and of MLflow only its client.
#   docker build -f docker/serve.Dockerfile -t albp-rllib-serve:0.1.0 .
ARG BASE=python:3.11-slim-bookworm

# hadolint ignore=DL3006
FROM $BASE AS build
WORKDIR /source
COPY pyproject.toml README.md ./
COPY albp_rllib albp_rllib
COPY conf conf
RUN pip wheel --no-cache-dir --no-deps --wheel-dir /wheel .

# hadolint ignore=DL3006
FROM $BASE
# The kernels are compiled for this processor, and load on any that is as new. On Arm give generic.
ARG CPU=x86-64-v3
ENV NUMBA_CPU_NAME=$CPU NUMBA_CPU_FEATURES="" ORT_DISABLE_TELEMETRY=1 PYTHONUNBUFFERED=1
COPY docker/serve-requirements.txt /opt/serve-requirements.txt
RUN pip install --no-cache-dir --no-deps --requirement /opt/serve-requirements.txt
COPY --from=build /wheel /opt/wheel
# The kernels are kept beside their source, from where they load on a read-only file system too.
RUN pip install --no-cache-dir --no-deps /opt/wheel/*.whl \
    && python -m albp_rllib.solvers.warm_up \
    && useradd --uid 10001 --no-create-home albp
USER 10001
EXPOSE 8000
# The check must not go through the proxy that http_proxy names.
HEALTHCHECK --start-period=180s \
    CMD ["python", "-c", "import urllib.request as u; u.build_opener(u.ProxyHandler({})).open('http://127.0.0.1:8000/healthz')"]
ENTRYPOINT ["albp"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
