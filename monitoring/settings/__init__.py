"""A workspace's scorewatch.toml, validated."""

from monitoring.settings.load import SETTINGS_FILE, load_settings
from monitoring.settings.operations import InputFormat
from monitoring.settings.schema import Policy, Scale, Settings

__all__ = ["SETTINGS_FILE", "InputFormat", "Policy", "Scale", "Settings", "load_settings"]
