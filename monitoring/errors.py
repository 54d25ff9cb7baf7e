"""Errors that Scorewatch can explain. Anything else is a bug and keeps its traceback."""


class ScorewatchError(Exception):
    """A problem with the input or the settings, told in plain words."""

    exit_status = 1


class TemporaryError(ScorewatchError):
    """One that may clear by itself, such as a locked warehouse or a full disk: worth a retry."""

    exit_status = 75


class SettingsError(ScorewatchError):
    """The settings, or an argument, cannot be used."""


class InputError(ScorewatchError):
    """A file cannot be used."""


class EngineError(ScorewatchError):
    """The accounts cannot be reached. That is no finding about them, so it stops a step and is never stored."""


class SourceError(EngineError, InputError):
    """A source has gone, cannot be read, or is not as it was registered."""


class FitError(ScorewatchError):
    """The data cannot support a model."""


class UndefinedError(ScorewatchError):
    """A statistic does not exist for these counts. The message is the reason beside a grey figure."""
