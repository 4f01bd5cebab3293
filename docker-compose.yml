# Replicas behind nginx, on http://127.0.0.1:8080. REPLICAS=4 docker compose up runs more.
name: slowcast
services:
  nginx:
    image: nginx:1.28-alpine
    depends_on:
      slowcast:
        condition: service_healthy
        restart: true
    volumes:
      - ./deploy/nginx.conf:/etc/nginx/conf.d/default.conf:ro
    ports:
      - '127.0.0.1:8080:80'
    restart: unless-stopped
    stop_grace_period: 61m
  slowcast:
    build:
      context: .
      args:
        WITH_FFMPEG: ${WITH_FFMPEG:-true}
    environment:
      SLOWCAST_API_KEYS: ${SLOWCAST_API_KEYS:-}
      SLOWCAST_TRUST_PROXY: uniquelocal
    restart: unless-stopped
    deploy:
      replicas: ${REPLICAS:-2}
    read_only: true
    # Longer than SLOWCAST_MAX_SECONDS, so that a listener to the longest stream hears its end.
    stop_grace_period: 61m
    tmpfs:
      - /tmp
