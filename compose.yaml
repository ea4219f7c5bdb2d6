# BERTHWISE_PASSWORD=... docker compose up
# With workers: also set BERTHWISE_REDIS_URL=redis://redis and add --profile workers.
x-berthwise: &berthwise
  build: .
  image: berthwise
  read_only: true
  tmpfs: [/tmp]
  init: true
  restart: unless-stopped
  stop_grace_period: 15s

services:
  web:
    <<: *berthwise
    ports: ["127.0.0.1:8050:8050"]
    volumes: [data:/data]
    environment:
      BERTHWISE_PASSWORD: ${BERTHWISE_PASSWORD:?Set a password}
      BERTHWISE_URL_PREFIX: ${BERTHWISE_URL_PREFIX:-/}
      BERTHWISE_TRUSTED_PROXIES: ${BERTHWISE_TRUSTED_PROXIES:-}
      BERTHWISE_REDIS_URL: ${BERTHWISE_REDIS_URL:-}

  worker:
    <<: *berthwise
    profiles: [workers]
    command: [berthwise, worker]
    deploy: { replicas: 2 }
    healthcheck: { disable: true }
    environment:
      BERTHWISE_REDIS_URL: redis://redis

  redis:
    image: redis:7
    profiles: [workers]
    command: [redis-server, --save, ""]
    restart: unless-stopped

volumes:
  data:
