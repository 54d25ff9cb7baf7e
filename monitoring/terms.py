"""The words for a kind of score and its unit."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Terms:
    is_behavioural: bool = False
    by_borrower: bool = False

    @classmethod
    def of(cls, settings: Mapping[str, object]) -> "Terms":
        """Those of an application score for accounts, where the settings do not say, as in `compare`."""
        return cls(settings.get("kind") == "behavioural", settings.get("unit") == "borrower")

    @property
    def account(self) -> str:
        """What is scored and counted."""
        return "borrower" if self.by_borrower else "account"

    @property
    def an_account(self) -> str:
        return "a borrower" if self.by_borrower else "an account"

    @property
    def accounts(self) -> str:
        return f"{self.account}s"

    @property
    def repeats(self) -> bool:
        """Whether what is counted can be in several cohorts."""
        return self.is_behavioural or self.by_borrower

    @property
    def observation(self) -> str:
        """What a fit or a sum over cohorts counts, which takes an account in every cohort that has it."""
        return self.account + "-month" * self.repeats

    @property
    def heading(self) -> str:
        """Of a column of counts."""
        return self.accounts.capitalize()

    @property
    def opened(self) -> str:
        """What puts one in a cohort: "accounts opened in May"."""
        return "scored" if self.is_behavioural or self.by_borrower else "opened"

    @property
    def new_accounts(self) -> str:
        """The newest cohort."""
        return f"{self.accounts} scored" if self.is_behavioural else f"new {self.accounts}"

    @property
    def rejected(self) -> str:
        """What a cut-off does to the riskiest."""
        return "flagged" if self.is_behavioural else "rejected"

    @property
    def on_book(self) -> str:
        """Follows a number of months."""
        return "after scoring" if self.is_behavioural else "on book"

    @property
    def months_on_book(self) -> str:
        return f"months {self.on_book}"
