x-lookout: &lookout
  build: .
  init: true
  restart: unless-stopped
  env_file: .env
  environment:
    DATABASE_URL: postgres://lookout@db/lookout
    PGPASSWORD: ${POSTGRES_PASSWORD:?put one in .env}
    REDIS_URL: redis://broker/0
    LOOKOUT_SITE_URL: ${LOOKOUT_SITE_URL:-http://localhost:8000}
  depends_on:
    db: {condition: service_healthy}
    broker: {condition: service_started}

services:
  web:
    <<: *lookout
    command: [serve, --host=0.0.0.0, --no-workers]
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["home:/home/lookout"]  # the generated secret key
    stop_grace_period: 40s  # downloads have 30 s to end
  live-worker:
    <<: *lookout
    command: [worker, --queue=live]
  slow-worker:
    <<: *lookout
    command: [worker, --queue=slow]
  db:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: lookout
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put one in .env}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=lookout]
      interval: 5s
      retries: 20
  broker:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]  # jobs are rows, so it keeps nothing

volumes:
  home:
  database:
