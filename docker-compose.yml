# Start:     docker compose up --build --detach, then log in at http://127.0.0.1:8080
# Password:  docker compose exec api-server cat /keys/passwords.json
# Mail:      docker compose cp mail:/mail .
name: scorewatch

x-image: &image
  build: .
  init: true

x-airflow: &airflow
  <<: *image
  restart: unless-stopped
  stop_grace_period: 30s
  volumes:
    - airflow:/airflow
    - keys:/keys
    - workspaces:/workspaces
  environment:
    SCOREWATCH_HOME: /workspaces
    # Set it, and mail goes to that server and not to the catcher.
    SCOREWATCH_SMTP_URL: ${SCOREWATCH_SMTP_URL:-}
    PGPASSFILE: /keys/pgpass
    AIRFLOW_HOME: /airflow
    AIRFLOW_CONFIG: /keys/airflow.cfg
    AIRFLOW_CONN_SMTP_DEFAULT: >-
      {"conn_type": "smtp", "host": "mail", "port": 8025, "extra": {"disable_ssl": true, "disable_tls": true}}
    AIRFLOW__API__HOST: 0.0.0.0
    AIRFLOW__API__PORT: "8080"
    AIRFLOW__API__WORKERS: "1"
    AIRFLOW__CORE__DAGBAG_IMPORT_TIMEOUT: "120"
    AIRFLOW__CORE__DAGS_FOLDER: /opt/scorewatch/dags
    AIRFLOW__CORE__EXECUTION_API_SERVER_URL: http://api-server:8080/execution/
    AIRFLOW__CORE__EXECUTOR: LocalExecutor
    AIRFLOW__CORE__HOSTNAME_CALLABLE: socket.gethostname
    AIRFLOW__CORE__LOAD_EXAMPLES: "False"
    AIRFLOW__CORE__PARALLELISM: "2"
    AIRFLOW__CORE__PLUGINS_FOLDER: /opt/scorewatch/plugins
    AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE: /keys/passwords.json
    AIRFLOW__DAG_PROCESSOR__DAG_FILE_PROCESSOR_TIMEOUT: "180"
    AIRFLOW__DAG_PROCESSOR__MIN_FILE_PROCESS_INTERVAL: "60"
    AIRFLOW__DAG_PROCESSOR__PARSING_PROCESSES: "1"
    AIRFLOW__DAG_PROCESSOR__STALE_DAG_THRESHOLD: "240"
    AIRFLOW__DATABASE__SQL_ALCHEMY_CONN: postgresql+psycopg2://airflow@postgres:5432/airflow
    AIRFLOW__WORKERS__EXECUTION_API_TIMEOUT: "60"
    AIRFLOW__WORKERS__MIN_HEARTBEAT_INTERVAL: "1"

x-patience: &patience
  interval: 30s
  timeout: 30s
  retries: 5
  start_period: 2m

services:
  # Makes every password and key at the first start.
  keys:
    <<: *image
    command: [python, -m, deploy.keys, /keys]
    volumes:
      - keys:/keys

  # Builds the demo, unless there is a workspace already.
  demo:
    <<: *image
    command: [python, -m, deploy.demo, /workspaces]
    volumes:
      - workspaces:/workspaces

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: airflow
      POSTGRES_DB: airflow
      POSTGRES_PASSWORD_FILE: /keys/database-password
    volumes:
      - postgres:/var/lib/postgresql/data
      - keys:/keys:ro
    depends_on:
      keys: {condition: service_completed_successfully}
    healthcheck:
      <<: *patience
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, airflow]

  mail:
    <<: *image
    command: [python, -m, deploy.mail, /mail, 0.0.0.0, "8025"]
    restart: unless-stopped
    volumes:
      - mail:/mail
    healthcheck:
      <<: *patience
      test: [CMD, python, -c, "import smtplib; smtplib.SMTP('127.0.0.1', 8025, 'localhost').quit()"]

  migrate:
    <<: *airflow
    command: [airflow, db, migrate]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  api-server:
    <<: *airflow
    command: [airflow, api-server]
    ports:
      - 127.0.0.1:8080:8080
    depends_on:
      migrate: {condition: service_completed_successfully}
    healthcheck:
      <<: *patience
      test:
        - CMD
        - python
        - -c
        - >-
          import httpx;
          health = httpx.get('http://127.0.0.1:8080/api/v2/monitor/health', timeout=25, trust_env=False).json();
          assert health['metadatabase']['status'] == 'healthy'

  dag-processor:
    <<: *airflow
    command: [airflow, dag-processor]
    depends_on:
      migrate: {condition: service_completed_successfully}
    healthcheck:
      <<: *patience
      test: [CMD, airflow, jobs, check, --job-type, DagProcessorJob, --local]

  scheduler:
    <<: *airflow
    command: [airflow, scheduler, --skip-serve-logs]
    depends_on:
      api-server: {condition: service_healthy}
      mail: {condition: service_healthy}
    healthcheck:
      <<: *patience
      test: [CMD, airflow, jobs, check, --job-type, SchedulerJob, --local]

volumes:
  airflow:
  keys:
  mail:
  postgres:
  workspaces:
