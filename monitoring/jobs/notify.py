"""A plain email about the running of the job."""

from monitoring.workspace.alerts import mail_server, send_notice
from monitoring.workspace.workspace import PathLike, open_workspace


def notify(workspace: PathLike, subject: str, body: str, *, key: str, smtp_url: str | None = None) -> None:
    """Email a notice to `email.to`, once for each key. It goes even if a change of settings was refused."""
    server = mail_server(smtp_url)
    with open_workspace(workspace) as opened:
        send_notice(opened, key, subject, body, server)
