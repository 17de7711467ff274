ARG BASE_IMAGE=python:3.11-slim

FROM ${BASE_IMAGE} AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /src
# The libraries have a layer of their own, so that a change to the code does not fetch them again.
COPY requirements.txt .
RUN python -m venv /opt/venv && /opt/venv/bin/pip install -r requirements.txt
COPY . .
RUN /opt/venv/bin/pip install --no-deps .

FROM ${BASE_IMAGE}
RUN useradd --uid 10001 --user-group --create-home switchdash \
    && install -d -o switchdash -g switchdash /data /var/cache/switchdash
COPY --from=build /opt/venv /opt/venv
# Numba ignores kernels compiled for another processor, and images move between machines.
ENV PATH=/opt/venv/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/var/cache/switchdash \
    NUMBA_CPU_NAME=generic \
    SWITCHDASH_DATA_DIR=/data \
    SWITCHDASH_HOST=0.0.0.0 \
    SWITCHDASH_PORT=8050 \
    SWITCHDASH_AUTH=local
USER 10001:10001
WORKDIR /data
RUN switchdash compile-kernels
VOLUME /data
EXPOSE 8050
# http.client, unlike urllib, ignores the proxy variables that Docker hands to containers.
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s CMD ["python", "-c", "import http.client, os, sys; server = http.client.HTTPConnection('127.0.0.1', int(os.environ['SWITCHDASH_PORT'])); server.request('GET', '/healthz'); sys.exit(server.getresponse().status != 200)"]
CMD ["switchdash", "serve"]
