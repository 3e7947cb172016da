FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml README.md ./
COPY app app
COPY engine engine
COPY examples examples
COPY worker worker
RUN python -m venv /opt/maintopt && /opt/maintopt/bin/pip install --no-cache-dir .
# Into the install, where no volume hides them after an upgrade.
RUN ["/opt/maintopt/bin/maintopt", "compile"]

FROM python:3.11-slim
COPY --from=build /opt/maintopt /opt/maintopt
RUN useradd --uid 10001 --create-home maintopt \
    && install -d -o maintopt -g maintopt /data /var/cache/maintopt
# On another model of processor the kernels are compiled once more, into this cache.
ENV PATH=/opt/maintopt/bin:$PATH \
    XDG_CACHE_HOME=/var/cache/maintopt
USER 10001
WORKDIR /home/maintopt
VOLUME /data
EXPOSE 8000
CMD ["maintopt", "serve", "--host", "0.0.0.0", "--port", "8000", "--data-dir", "/data"]
