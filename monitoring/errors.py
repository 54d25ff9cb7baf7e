"""Faults that Scorewatch can explain. Anything else is a bug and keeps its traceback."""


class ScorewatchError(Exception):
    """A fault in the input or the settings, told in plain words."""

    exit_status = 1


class TemporaryError(ScorewatchError):
    """A passing fault, such as a locked warehouse or a full disk: worth a retry."""

    exit_status = 75


class SettingsError(ScorewatchError):
    """The settings, or an argument, cannot be used."""


class InputError(ScorewatchError):
    """A file cannot be used."""


class FitError(ScorewatchError):
    """The data cannot support a model."""


class UndefinedError(ScorewatchError):
    """A statistic does not exist for these counts. The message is the reason beside a grey figure."""
