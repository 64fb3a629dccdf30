# Set ABBE_API_KEYS (see `abbe key`), or ABBE_OPEN=true for a trial, and run
# `docker compose up --build`. Any of the four services scales: add `--scale uncertainty=3`.
name: abbe

x-access: &access
  ABBE_API_KEYS: ${ABBE_API_KEYS:-}
  ABBE_OPEN: ${ABBE_OPEN:-}

x-process: &process
  image: abbe:0.3.0
  # The gateway builds it for all: builds that export the same tag at once can fail.
  pull_policy: never
  environment: *access
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  mem_limit: 2g
  # Longer than ABBE_DEADLINE_SECONDS, so that accepted requests finish.
  stop_grace_period: 130s

x-health: &health
  interval: 30s
  timeout: 10s
  start_period: 30s
  start_interval: 2s

services:
  gateway:
    <<: *process
    build:
      context: .
      dockerfile: deploy/Dockerfile
    command: [serve, gateway, --host, 0.0.0.0, --port, "8000"]
    ports: ["127.0.0.1:8000:8000"]
    environment:
      <<: *access
      ABBE_GEOMETRY_ADDRESS: dns:///geometry:50051
      ABBE_UNCERTAINTY_ADDRESS: dns:///uncertainty:50051
      ABBE_STATISTICS_ADDRESS: dns:///statistics:50051
      ABBE_REPORTING_ADDRESS: dns:///reporting:50051
    depends_on:
      geometry: {condition: service_healthy}
      uncertainty: {condition: service_healthy}
      statistics: {condition: service_healthy}
      reporting: {condition: service_healthy}
    healthcheck:
      <<: *health
      test: [CMD, abbe, health, gateway, "127.0.0.1:8000"]

  geometry:
    <<: *process
    command: [serve, geometry, --host, 0.0.0.0, --grpc-port, "50051"]
    healthcheck:
      <<: *health
      test: [CMD, abbe, health, geometry, "127.0.0.1:50051"]

  uncertainty:
    <<: *process
    command: [serve, uncertainty, --host, 0.0.0.0, --grpc-port, "50051"]
    healthcheck:
      <<: *health
      test: [CMD, abbe, health, uncertainty, "127.0.0.1:50051"]

  statistics:
    <<: *process
    command: [serve, statistics, --host, 0.0.0.0, --grpc-port, "50051"]
    healthcheck:
      <<: *health
      test: [CMD, abbe, health, statistics, "127.0.0.1:50051"]

  reporting:
    <<: *process
    command: [serve, reporting, --host, 0.0.0.0, --grpc-port, "50051"]
    healthcheck:
      <<: *health
      test: [CMD, abbe, health, reporting, "127.0.0.1:50051"]
