FROM python:3.13-slim-trixie AS base
# Numba keys compiled code by CPU model. "generic" lets any machine use what the builder compiled.
ENV PATH=/opt/combiroute/bin:$PATH \
    COMBIROUTE_CACHE_DIR=/opt/combiroute/kernels \
    COMBIROUTE_MAP_CACHE_DIR=/home/combiroute/graphs \
    NUMBA_CPU_NAME=generic \
    PYTHONUNBUFFERED=1

FROM base AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY src src
# The debug build of CBC is 400 MB that nothing loads.
RUN python -m venv /opt/combiroute \
    && /opt/combiroute/bin/pip install --no-cache-dir --constraint constraints.txt '.[roads]' \
    && rm -rf /opt/combiroute/lib/python3*/site-packages/cbcbox/cbc_dist_debug* \
    && combiroute compile \
    && chmod -R a+rX /opt/combiroute/kernels

FROM base
# osmium, which reads a map's streets, needs Expat. Debian keeps only its latest version.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home combiroute \
    && install --directory --owner combiroute "$COMBIROUTE_MAP_CACHE_DIR"
COPY --from=build /opt/combiroute /opt/combiroute
USER 10001
WORKDIR /home/combiroute
EXPOSE 8000
ENTRYPOINT ["combiroute"]
CMD ["serve", "--host", "0.0.0.0"]
