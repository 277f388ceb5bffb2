# Postern with PostgreSQL, Keycloak and a mail catcher, for trying it out on one machine.
# The sample realm's passwords and secrets are public, so every port is bound to loopback.
# docs/operate/containers.md says how to start it.

name: postern

services:
  postern:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    environment:
      POSTERN_SECRET_KEYS: ${SECRET_KEY:?put it in deploy/.env, as docs/operate/containers.md shows}
      POSTERN_DATABASE__URL: postgres://postern:${DATABASE_PASSWORD}@postgres/postern?sslmode=disable
      POSTERN_PUBLIC_URL: http://127.0.0.1:8080
      POSTERN_APP_URL: http://127.0.0.1:8080
      POSTERN_WEBMAIL__ENABLED: "true"
      POSTERN_KEYCLOAK__ISSUER: http://127.0.0.1:18080/realms/postern
      POSTERN_KEYCLOAK__INTERNAL_URL: http://keycloak:8080/realms/postern
      POSTERN_KEYCLOAK__AUDIENCE: postern
      POSTERN_KEYCLOAK__CLIENT_ID: postern
      # Public: it stands in postern-realm.json.
      POSTERN_KEYCLOAK__CLIENT_SECRET: postern-secret
      POSTERN_MAIL__DOMAIN: example.org
      POSTERN_MAIL__RELAY_URL: smtp://mailpit:1025?tls=none
      POSTERN_ACCOUNTS__SIGNUP: "true"
      POSTERN_ACCOUNTS__CREDENTIAL_RESET: "true"
      POSTERN_GRAPHIQL__ENABLED: "true"
      POSTERN_GRAPHIQL__CLIENT_ID: webmail
    ports:
      - 127.0.0.1:8080:8080
    depends_on:
      postgres:
        condition: service_healthy
      # Postern starts without Keycloak, and is ready once it has the realm's keys.
      keycloak:
        condition: service_started
      mailpit:
        condition: service_started
    read_only: true
    # For address books that are being imported.
    tmpfs: [/tmp]
    cap_drop: [ALL]
    # Work in progress has 25 seconds to finish, and Docker would wait only 10.
    stop_grace_period: 30s

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: postern
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?put it in deploy/.env, as docs/operate/containers.md shows}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, as the server that sets up a new volume listens on the socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=postern]
      interval: 5s
      retries: 20

  keycloak:
    image: quay.io/keycloak/keycloak:26.7.3
    command: [start-dev, --import-realm]
    environment:
      KC_BOOTSTRAP_ADMIN_USERNAME: admin
      KC_BOOTSTRAP_ADMIN_PASSWORD: ${KEYCLOAK_PASSWORD:?put it in deploy/.env, as docs/operate/containers.md shows}
      # One issuer in every token, whether a browser asked for it or Postern did.
      KC_HOSTNAME: http://127.0.0.1:18080
      KC_HOSTNAME_BACKCHANNEL_DYNAMIC: "true"
    volumes:
      # A fresh import gives users new ids, which would part them from their data in Postern.
      - keycloak:/opt/keycloak/data
      - ./postern-realm.json:/opt/keycloak/data/import/postern-realm.json:ro
    ports:
      - 127.0.0.1:18080:8080

  mailpit:
    image: axllent/mailpit:v1.31.3
    ports:
      - 127.0.0.1:8025:8025

volumes:
  postgres:
  keycloak:
