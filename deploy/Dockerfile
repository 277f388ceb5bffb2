# From the repository's root: docker build --file deploy/Dockerfile --tag postern .

FROM rust:1.95-trixie AS build
# For the webmail.
RUN apt-get update && apt-get install --yes --no-install-recommends nodejs npm
WORKDIR /src
COPY . .
# A cache mount is gone after its step, so the binary is copied out of it here.
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/src/target \
    cargo build --release --locked --features webmail --bin postern \
    && cp target/release/postern /usr/local/bin/postern

# The same Debian release as above, for the same C library.
FROM debian:trixie-slim
# Outgoing TLS trusts the system's authorities. curl is for the health check.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 postern \
    && useradd --uid 10001 --gid 10001 --home-dir /var/lib/postern --shell /usr/sbin/nologin postern \
    && install --directory --owner postern --group postern --mode 700 /var/lib/postern
COPY --from=build /usr/local/bin/postern /usr/local/bin/postern

# By number, so that Kubernetes can tell that it is not root.
USER 10001:10001
# The default database, postern.db, lands here.
WORKDIR /var/lib/postern
VOLUME /var/lib/postern
ENV POSTERN_LISTEN=0.0.0.0:8080
EXPOSE 8080
HEALTHCHECK --start-period=60s \
    CMD ["curl", "--fail", "--silent", "--noproxy", "*", "http://127.0.0.1:8080/healthz"]
ENTRYPOINT ["postern"]
CMD ["serve"]
