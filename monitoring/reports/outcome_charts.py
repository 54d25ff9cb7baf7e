"""Charts of calibration, early warning and groups."""
