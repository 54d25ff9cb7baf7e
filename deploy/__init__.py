"""A ready-made Airflow for Scorewatch: on this machine (`make airflow`) or in containers (docker-compose.yml)."""
