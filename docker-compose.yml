# docker compose up --build --scale worker=3
name: maintopt

x-maintopt: &maintopt
  build: .
  init: true
  restart: unless-stopped
  depends_on:
    redis:
      condition: service_healthy
  environment:
    MAINTOPT_REDIS_URL: redis://redis:6379/0
    # Taken from the shell or a .env file. An empty value means the default.
    MAINTOPT_API_KEYS: ${MAINTOPT_API_KEYS:-}
    MAINTOPT_RETENTION_DAYS: ${MAINTOPT_RETENTION_DAYS:-}
    MAINTOPT_JOB_MEMORY_MB: ${MAINTOPT_JOB_MEMORY_MB:-}
    MAINTOPT_JOB_SECONDS: ${MAINTOPT_JOB_SECONDS:-}
    MAINTOPT_MAX_BODY_MB: ${MAINTOPT_MAX_BODY_MB:-}
    MAINTOPT_MAX_QUEUED: ${MAINTOPT_MAX_QUEUED:-}
    MAINTOPT_ROOT_PATH: ${MAINTOPT_ROOT_PATH:-}
    MAINTOPT_ALLOWED_ORIGINS: ${MAINTOPT_ALLOWED_ORIGINS:-}

services:
  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command:
      - redis-server
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --maxmemory
      - ${REDIS_MAXMEMORY:-2gb}
      - --maxmemory-policy
      - noeviction
    volumes:
      - jobs:/data
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 5s
      timeout: 3s
      start_period: 60s

  api:
    <<: *maintopt
    command: [maintopt, api, --host, 0.0.0.0, --port, "8000"]
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import httpx; httpx.get("http://127.0.0.1:8000/healthz", trust_env=False).raise_for_status()
      interval: 10s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *maintopt
    # One job at a time, on as many cores as are free. For more jobs, scale the service.
    command: [maintopt, worker, --concurrency, "1"]
    volumes:
      - kernels:/var/cache/maintopt
    healthcheck:
      test: [CMD, python, -m, worker.health]
      interval: 30s
      timeout: 15s
      start_period: 60s

volumes:
  jobs:
  # Solvers compiled for this machine's processor, if the image was built on another.
  kernels:
