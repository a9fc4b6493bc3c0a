# From the project's root: docker build -f deploy/Dockerfile -t basewatch .
FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/basewatch \
    && /opt/basewatch/bin/pip install --no-cache-dir --constraint /source/deploy/constraints.txt '/source[formats]'

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --user-group --no-create-home --shell /usr/sbin/nologin basewatch \
    && install -d -o basewatch -g basewatch /farm /var/cache/basewatch
COPY --from=build /opt/basewatch /opt/basewatch
ENV PATH=/opt/basewatch/bin:$PATH \
    MPLCONFIGDIR=/var/cache/basewatch/matplotlib \
    NUMBA_CACHE_DIR=/var/cache/basewatch \
    XDG_CACHE_HOME=/var/cache/basewatch
USER 10001:10001
WORKDIR /farm
VOLUME ["/farm", "/var/cache/basewatch"]
EXPOSE 9464
HEALTHCHECK --interval=60s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:9464/healthz', timeout=5)"]
ENTRYPOINT ["basewatch"]
# A container's own loopback cannot be published. Publish the port on the host's loopback instead.
CMD ["serve", "/farm", "--listen", "0.0.0.0:9464"]
