# Scorewatch and Airflow, at the versions that the tests are run with. docker-compose.yml gives the commands.
FROM python:3.11-slim-bookworm

ENV PYTHONUNBUFFERED=1
WORKDIR /opt/scorewatch
COPY pyproject.toml constraints.txt README.md ./
COPY monitoring monitoring
COPY sql sql
COPY dags dags
COPY plugins plugins
COPY deploy deploy
RUN pip install --no-cache-dir --constraint constraints.txt --editable ".[airflow,deploy]"

# A new volume takes its owner from the folder that it is mounted on.
RUN useradd --uid 1000 --create-home scorewatch \
    && install -d -o scorewatch -g scorewatch /airflow /keys /mail /workspaces
USER scorewatch
