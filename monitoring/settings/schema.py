"""What is monitored, and the whole that holds every section. docs/settings.md explains them."""

import itertools
import math
import operator
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    model_validator,
)

from monitoring.names import heading_key, suggestion
from monitoring.settings.base import (
    Count,
    Direction,
    Fraction,
    MonthField,
    Months,
    MonthsOrNone,
    Name,
    Section,
    as_text,
)
from monitoring.settings.behaviour import DERIVED, HISTORY, Behaviour
from monitoring.settings.economics import Economics
from monitoring.settings.modelling import BENCHMARK, DEFAULT_FAMILIES, FAMILIES, ModelOptions, Search
from monitoring.settings.operations import Airflow, Email, InputFormat, Quality, WarehouseLimits
from monitoring.settings.spark import Spark
from monitoring.terms import Terms


class Columns(Section):
    account: Name | None = None
    opened: Name | None = None
    month: Name | None = None
    weight: Name | None = None
    borrower: Name | None = None
    product: Name | None = None
    balance: Name | None = None
    limit: Name | None = None
    payment: Name | None = None


class Characteristics(Section):
    numeric: list[Name] = []
    categorical: list[Name] = []
    special: dict[str, list[float]] = {}
    segments: list[Name] = []
    protected: list[Name] = []

    @property
    def kinds(self) -> dict[str, bool]:
        """Each characteristic, and whether it is a number."""
        return dict.fromkeys(self.numeric, True) | dict.fromkeys(self.categorical, False)

    @property
    def modelled(self) -> dict[str, bool]:
        return {name: numeric for name, numeric in self.kinds.items() if name not in self.protected}

    @property
    def stored(self) -> dict[str, bool]:
        """The characteristics, and the segments and protected groups that are not among them."""
        return self.kinds | {name: False for name in self.segments + self.protected if name not in self.kinds}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if both := set(self.numeric) & set(self.categorical):
            raise ValueError(f'"{min(both)}" is under both numeric and categorical. Choose one.')
        spellings: dict[str, str] = {}
        for name in self.stored:
            if (other := spellings.setdefault(heading_key(name), name)) != name:
                raise ValueError(f'"{other}" and "{name}" name the same column. Spell it one way.')
        if stray := set(self.special) - set(self.numeric):
            raise ValueError(f'special has codes for "{min(stray)}", which is not under numeric.')
        return self


class Monitored(Characteristics):
    """The lender's characteristics together with derived ones."""

    unmodelled: list[Name] = []

    @property
    def modelled(self) -> dict[str, bool]:
        return {name: numeric for name, numeric in super().modelled.items() if name not in self.unmodelled}


class Outcome(Section):
    window_months: Months
    days_past_due: Name | None = None
    bad_from: Count = 90
    default_date: Name | None = None
    status: Name | None = None
    bad_values: list[Annotated[str, BeforeValidator(as_text)]] = []

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.days_past_due or self.default_date or self.status):
            raise ValueError("name the column that shows a default: days_past_due, default_date or status.")
        if bool(self.status) != bool(self.bad_values):
            raise ValueError("status and bad_values go together: the column, and its values for a default.")
        return self


class Development(Section):
    first: MonthField | None = Field(default=None, alias="from")
    last: MonthField = Field(alias="to")
    file: Name | None = None
    target: Name | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.file is None and self.first is None:
            raise ValueError("give from and to (a range of cohorts), or file, target and to.")
        if bool(self.file) != bool(self.target):
            raise ValueError("file and target go together: the sample, and its column that marks the bads.")
        if self.first and self.first > self.last:
            raise ValueError(f"from ({self.first}) is after to ({self.last}).")
        return self


class Scale(Section):
    """`points` at good:bad `odds`, and `to_double` more for each doubling of the odds."""

    points: float = 600
    odds: float = Field(default=50, gt=0)
    to_double: float = Field(default=20, gt=0)

    @property
    def factor(self) -> float:
        return self.to_double / math.log(2)

    @property
    def offset(self) -> float:
        return self.points - self.factor * math.log(self.odds)


class Champion(Section):
    points: Name | None = None
    score: Name | None = None
    higher_is: Direction | None = None
    pd: Name | None = None
    pd_months: Months | None = None
    model: Name | None = None
    special: list[float] = []
    scale: Scale = Scale()
    bands: list[float] = []

    @model_validator(mode="after")
    def _check(self) -> Self:
        sources = [key for key in ("points", "score", "pd", "model") if getattr(self, key)]
        if len(sources) > 1:
            raise ValueError(f"give one source for the champion, not {' and '.join(sources)}.")
        if self.score and not self.higher_is:
            raise ValueError('score needs higher_is = "safer" or "riskier": the direction is never guessed.')
        implied = "riskier" if self.pd else "safer"
        if not self.score and self.higher_is not in (None, implied):
            raise ValueError(f"higher_is goes with score. For this champion, higher is always {implied}.")
        if self.pd_months and not self.pd:
            raise ValueError("pd_months goes with pd.")
        if any(low >= high for low, high in itertools.pairwise(self.bands)):
            raise ValueError(f"bands must rise, but are {self.bands}.")
        return self


GINI_CEILING = 0.80


class Policy(Section):
    gini_floor: Fraction = 0.20
    gini_ceiling: float = Field(default=GINI_CEILING, gt=0, le=1)
    gini_cohorts: Months = 12
    min_bads: Count = 30
    stability_cohorts: Months = 1
    booking_lag_months: MonthsOrNone = 0
    psi_amber: float = Field(default=0.10, ge=0)
    psi_red: float = Field(default=0.25, ge=0)
    alpha: float = Field(default=0.05, gt=0, lt=1)
    calibration_tolerance: float = Field(default=0.25, ge=0)
    asset_correlation: Fraction = 0.04
    holdout_cohorts: Months = 6
    min_gain: Fraction = 0.02
    wait_months: MonthsOrNone = 3
    challenge_every_months: MonthsOrNone = 0

    @property
    def ceiling_in_force(self) -> float:
        """Settings from before there was a ceiling may have any floor, and a challenger must be able to pass."""
        return self.gini_ceiling if self.gini_ceiling > self.gini_floor else 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.psi_amber > self.psi_red:
            raise ValueError(f"psi_amber ({self.psi_amber}) is above psi_red ({self.psi_red}).")
        if self.gini_ceiling <= self.gini_floor and self.gini_ceiling not in (GINI_CEILING, 1):
            raise ValueError(
                f"gini_ceiling ({self.gini_ceiling}) must be above gini_floor ({self.gini_floor})."
            )
        return self


class Settings(Section):
    name: Name
    simulated: bool = False
    kind: Literal["application", "behavioural"] = "application"
    unit: Literal["account", "borrower"] = "account"
    columns: Columns
    characteristics: Characteristics = Characteristics()
    behaviour: Behaviour = Behaviour()
    outcome: Outcome
    development: Development
    champion: Champion = Champion()
    policy: Policy = Policy()
    model: ModelOptions = ModelOptions()
    refresh: Search = Search()
    economics: Economics = Economics()
    input: InputFormat = InputFormat()
    quality: Quality = Quality()
    email: Email = Email()
    warehouse: WarehouseLimits = WarehouseLimits()
    airflow: Airflow = Airflow()
    spark: Spark = Spark()

    @property
    def lender_columns(self) -> list[tuple[str, bool]]:
        """The columns that are stored under the lender's own names, and whether each is a number."""
        external = self.champion.score or self.champion.pd
        own = [each for each in self.characteristics.stored.items() if each[0] not in self.derived]
        return list(dict.fromkeys([*own, *([(external, True)] if external else [])]))

    @property
    def terms(self) -> Terms:
        return Terms.of(vars(self))

    @property
    def is_behavioural(self) -> bool:
        return self.kind == "behavioural"

    @property
    def repeats(self) -> bool:
        """Whether what is counted can be in several cohorts."""
        return self.is_behavioural or self.unit == "borrower"

    @property
    def derived(self) -> list[str]:
        """Those listed, or else all that the columns allow and the lender does not supply."""
        if self.behaviour.derive is not None:
            return [name for name in DERIVED if name in self.behaviour.derive]
        if not self.is_behavioural or self.development.file:
            return []
        possible = [name for name in DERIVED if not self._lacks(name) and not self._supplies(name)]
        return possible if possible != [HISTORY] else []

    @property
    def definitions(self) -> dict[str, str]:
        return {name: self.behaviour.definition(name) for name in self.derived}

    @property
    def monitored(self) -> Characteristics:
        """The characteristics, derived ones included."""
        numeric = self.characteristics.numeric + self.derived
        unmodelled = [HISTORY] if HISTORY in self.derived else []
        return Monitored.model_construct(
            None, **vars(self.characteristics) | {"numeric": numeric, "unmodelled": unmodelled}
        )

    def _lacks(self, derived: str) -> list[str]:
        return [key for key in DERIVED[derived].needs if not operator.attrgetter(key)(self)]

    def _supplies(self, derived: str) -> bool:
        own = [*self.characteristics.kinds, self.champion.score or self.champion.pd or ""]
        return heading_key(derived) in map(heading_key, own)

    @model_validator(mode="before")
    @classmethod
    def _defaults_that_depend_on_others(cls, given: Any) -> Any:
        def with_default(section: str, key: str, value: Any) -> Any:
            own = given.get(section, {})
            return given | {section: {key: value} | own} if isinstance(own, dict) else given

        if not isinstance(given, dict):
            return given
        if given.get("kind") == "behavioural":
            given = with_default("policy", "gini_cohorts", 1)
        columns = given.get("columns")
        if given.get("unit") == "borrower" and isinstance(columns, dict) and columns.get("product"):
            families = [each for each in FAMILIES if each in (*DEFAULT_FAMILIES, "two-stage")]
            given = with_default("refresh", "families", families)
        return given

    @model_validator(mode="after")
    def _check_kind_and_unit(self) -> Self:
        if self.unit == "borrower" and not self.columns.borrower:
            raise ValueError(
                'unit = "borrower" needs columns.borrower, the column that says whose each loan is.'
            )
        if self.is_behavioural and not self.columns.account:
            raise ValueError(
                'kind = "behavioural" needs columns.account, to follow each from month to month.'
            )
        if not self.is_behavioural and not self.columns.opened:
            raise ValueError('columns.opened is required, unless kind = "behavioural".')
        if not self.is_behavioural and self.behaviour != Behaviour():
            raise ValueError('[behaviour] needs kind = "behavioural": a new account has no behaviour yet.')
        for name in self.derived:
            if lacking := self._lacks(name):
                raise ValueError(f'behaviour.derive lists "{name}", which needs {" and ".join(lacking)}.')
            if self._supplies(name):
                raise ValueError(
                    f'"{name}" is under behaviour.derive, and is named as one of your own columns too. Choose one.'
                )
        return self

    @model_validator(mode="after")
    def _check(self) -> Self:
        give_away = {
            "outcome.days_past_due": self.outcome.days_past_due,
            "outcome.default_date": self.outcome.default_date,
            "outcome.status": self.outcome.status,
            "development.target": self.development.target,
            "columns.weight": self.columns.weight,
        }
        modelled = self.monitored.modelled
        for name in sorted(self.model.characteristics - set(modelled)):
            raise ValueError(
                f'[model] names "{name}", which is not a modelled characteristic.{suggestion(name, modelled)}'
            )
        if self.model.family == BENCHMARK:
            raise ValueError(f"model.family cannot be {BENCHMARK}, which is only a benchmark.")
        if self.is_behavioural:
            # Arrears on the day of scoring say nothing of what came after it.
            del give_away["outcome.days_past_due"], give_away["outcome.status"]
        characteristics = {heading_key(name) for name in self.characteristics.kinds}
        for setting, column in give_away.items():
            if column and heading_key(column) in characteristics:
                raise ValueError(
                    f'"{column}" is {setting}, so it cannot be a characteristic too: '
                    "a model would learn the outcome from it."
                )
        return self
