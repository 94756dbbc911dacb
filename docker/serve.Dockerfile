# The HTTP service alone: no Ray, torch, MLflow or OR-Tools.
#   docker build -f docker/serve.Dockerfile -t albp-rllib-serve:0.1.0 .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml README.md ./
COPY albp_rllib albp_rllib
COPY conf conf
RUN pip wheel --no-cache-dir --no-deps --wheel-dir /wheel .

FROM python:3.11-slim-bookworm
COPY docker/serve-requirements.txt /opt/serve-requirements.txt
RUN pip install --no-cache-dir --no-deps --requirement /opt/serve-requirements.txt
RUN --mount=from=build,source=/wheel,target=/wheel \
    pip install --no-cache-dir --no-deps /wheel/*.whl \
    && NUMBA_CACHE_DIR=/opt/numba python -m albp_rllib.solvers.warm_up \
    && chmod -R a+rX /opt/numba \
    && useradd --uid 10001 --no-create-home albp
USER 10001
# Numba needs a folder that it can write to, and the root file system may be read-only.
# So the kernels that were compiled above are copied there at the start.
ENV NUMBA_CACHE_DIR=/tmp/numba PYTHONUNBUFFERED=1
EXPOSE 8000
HEALTHCHECK --start-period=180s \
    CMD ["python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/healthz')"]
ENTRYPOINT ["sh", "-c", "cp -r /opt/numba /tmp/; exec albp \"$@\"", "albp"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
