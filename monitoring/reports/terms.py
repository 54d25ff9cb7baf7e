"""The words for a result's kind of score and its unit."""

from dataclasses import dataclass
from typing import Any

from monitoring.results import Figures

MEASURED = (
    *("stability", "discrimination", "calibration", "concentration"),
    *("early_warning", "segments", "fairness", "shadow"),
)


@dataclass(frozen=True)
class Terms:
    is_behavioural: bool = False
    by_borrower: bool = False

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
    def heading(self) -> str:
        """Of a column of counts."""
        return self.accounts.capitalize()

    @property
    def opened(self) -> str:
        """What puts one in a cohort: "accounts opened in May"."""
        return "scored" if self.is_behavioural or self.by_borrower else "opened"

    @property
    def opened_in(self) -> str:
        return f"{self.opened} in"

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

    def reason(self, text: str) -> str:
        """A statistic knows neither the kind nor the unit, so its reason is put into these words."""
        for said, meant in {
            "no new accounts": f"no {self.new_accounts}",
            "no new account has": f"no {'' if self.is_behavioural else 'new '}{self.account} has",
            "no development accounts": f"no development {self.accounts}",
            "no scored account has": f"no scored {self.account} has",
            "no account has": f"no {self.account} has",
            "when its accounts defaulted": f"when its {self.accounts} defaulted",
            "whose accounts would": f"whose {self.accounts} would",
            "months since scoring": self.months_on_book,
        }.items():
            text = text.replace(said, meant)
        return text


def terms(result: Figures) -> Terms:
    """Those of an application score for accounts, where the settings do not say, as in `compare`."""
    return terms_of(result["provenance"]["settings"])


def terms_of(settings: Figures) -> Terms:
    return Terms(settings.get("kind") == "behavioural", settings.get("unit") == "borrower")


def reworded(result: Figures) -> Figures:
    """The result with its figures' reasons in its own terms. A decision's reason is the user's, and stays."""
    words = terms(result)

    def walk(part: Any, key: str = "") -> Any:
        if isinstance(part, dict):
            return {name: walk(each, name) for name, each in part.items()}
        if isinstance(part, list):
            return list(map(walk, part))
        return words.reason(part) if key == "reason" and isinstance(part, str) else part

    if words == Terms():
        return result
    return result | {key: walk(result[key]) for key in MEASURED if key in result}
