"""An open workspace, and the steps of a month in it: measure, refresh, publish, alert."""
