# Needs a file .env with REDIS_PASSWORD and COMBIROUTE_API_KEYS; see docs/containers.md.
# Any other COMBIROUTE_* setting in that file reaches the API and the workers.

x-role: &role
  build: .
  init: true
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s
  env_file:
    - path: .env
      required: false
  environment:
    COMBIROUTE_REDIS_URL: redis://:${REDIS_PASSWORD:?Set it to letters and digits}@redis:6379/0
    COMBIROUTE_API_KEYS: ${COMBIROUTE_API_KEYS:?Set it to one or more keys}
    COMBIROUTE_HEARTBEAT_FILE: /tmp/heartbeat
    COMBIROUTE_MAP_URL: ${MAP_FILE:+http://roads:5000}
  depends_on:
    redis:
      condition: service_healthy

services:
  api:
    <<: *role
    command: [api, --host, 0.0.0.0, --port, "8000"]
    ports: ["${API_ADDRESS:-127.0.0.1:8000}:8000"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - from http.client import HTTPConnection as C; c = C('127.0.0.1:8000');
          c.request('GET', '/readyz'); exit(c.getresponse().status != 200)
      interval: 10s
      timeout: 5s
      start_period: 20s

  worker:
    <<: *role
    # One job each, so that --scale worker=N is the number of jobs solved at once.
    command: [worker, --concurrency, "1"]
    healthcheck:
      test: [CMD-SHELL, "find /tmp/heartbeat -newermt '-20 seconds' | grep -q ."]
      interval: 10s
      timeout: 5s
      start_period: 60s

  # Started only with COMPOSE_PROFILES=roads.
  roads:
    <<: *role
    profiles: [roads]
    command: [map, /maps/region.osm.pbf, --host, 0.0.0.0, --port, "5000"]
    env_file: []
    environment: {}
    depends_on: {}
    volumes:
      - ${MAP_FILE:-./region.osm.pbf}:/maps/region.osm.pbf:ro
      - graphs:/home/combiroute/graphs
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - from http.client import HTTPConnection as C; c = C('127.0.0.1:5000');
          c.request('GET', '/car'); exit(c.getresponse().status != 200)
      interval: 10s
      timeout: 5s
      start_period: 1h

  redis:
    image: redis:7.4
    restart: unless-stopped
    command:
      - redis-server
      - --requirepass
      - ${REDIS_PASSWORD:?Set it to letters and digits}
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --save
      - ""
      - --maxmemory
      - ${REDIS_MAXMEMORY:-2gb}
      - --maxmemory-policy
      - noeviction
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set it to letters and digits}
    volumes: ["jobs:/data"]
    healthcheck:
      test: [CMD-SHELL, "redis-cli -p 6379 ping | grep -q PONG"]
      interval: 5s
      timeout: 3s
      start_period: 60s

volumes:
  graphs:
  jobs:
