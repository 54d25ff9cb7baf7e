"""The page, for a model fitted to a file or for a version in a workspace."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from monitoring.challenger.review import report as review
from monitoring.challenger.review.measure import review_card
from monitoring.checks.leakage.report import flattered
from monitoring.models.documents import model_hash
from monitoring.models.fit_statistics import FitStatistics
from monitoring.models.model import Model
from monitoring.models.validation import FOLDS
from monitoring.months import in_words
from monitoring.portfolio.baseline import Baseline, Performance
from monitoring.portfolio.profile import Profile
from monitoring.portfolio.pseudonyms import Pseudonyms
from monitoring.portfolio.version import Version
from monitoring.rendering.templates import environment
from monitoring.reports.model_document import figures, trees
from monitoring.settings.modelling import ModelOptions
from monitoring.version import VERSION
from monitoring.warehouse.registry import FIRST_VERSION


@dataclass(frozen=True)
class Described:
    """What is known of a model. One that was not fitted here has no `statistics`, and no `unseen` performance."""

    name: str
    title: str
    model: Model
    statistics: FitStatistics | None
    in_sample: Performance | None
    unseen: Performance | None
    accounts: int
    exclusions: Mapping[str, int]
    # Finishes the sentence "A bad is an account ...".
    bad: str
    weight: str | None
    options: Mapping[str, Any]
    sources: Mapping[str, str]
    # Redacted: none quotes a row's value.
    warnings: Sequence[str]
    simulated: bool = False
    unit: str = "account"
    is_behavioural: bool = False
    cohorts: str | None = None
    # The cohorts behind `unseen`. Without them it is cross-validated.
    holdout: str | None = None
    as_of: str | None = None
    bands: Profile | None = None
    profiles: Mapping[str, Profile] = field(default_factory=dict)
    # The model in force when this one was built.
    champion: Model | None = None
    # Why it was not recommended then.
    objection: str | None = None


def model_page(described: Described) -> str:
    fingerprint, described = model_hash(described.model), _without_names(described)
    return (
        environment()
        .get_template("model_document/page.html")
        .render(
            about=described,
            model=described.model,
            statistics=described.statistics or FitStatistics(),
            reviewed=review_card(
                described.model, described.statistics, described.profiles, described.champion
            ),
            review=review,
            figures=figures,
            trees=trees,
            fingerprint=fingerprint,
            folds=FOLDS,
            version=VERSION,
        )
    )


def _without_names(described: Described) -> Described:
    hidden = Pseudonyms.of(described.statistics, described.profiles)
    if not hidden.by_key:
        return described
    return replace(
        described,
        model=hidden.model(described.model),
        statistics=described.statistics and hidden.statistics(described.statistics),
        profiles={name: hidden.profile(each) for name, each in described.profiles.items()},
        champion=described.champion and hidden.model(described.champion),
    )


def version_page(version: Version, champion: Model | None = None, objection: str | None = None) -> str:
    """From what was stored with the version, so that later settings do not change it."""
    settings, baseline = version.settings, version.baseline
    is_external = version.statistics is None
    options = ModelOptions.model_validate(settings.get("model", {})).model_dump(exclude_defaults=True)
    return model_page(
        Described(
            name=settings["name"],
            title=version.version,
            model=version.model,
            statistics=version.statistics,
            in_sample=baseline.performance if is_external else baseline.in_sample,
            unseen=None if is_external else baseline.performance,
            accounts=_accounts(baseline),
            exclusions=baseline.exclusions,
            bad=_bad(version),
            weight=settings["columns"].get("weight"),
            # The family is the search's choice, whatever the settings say of the first model.
            options={} if is_external else {key: value for key, value in options.items() if key != "family"},
            sources=version.sources,
            warnings=(*version.warnings, *([flattered("It", version.suspects)] if version.suspects else [])),
            simulated=settings["simulated"],
            unit=settings.get("unit", "account"),
            is_behavioural=settings.get("kind") == "behavioural",
            cohorts=in_words(list(version.development_cohorts)) or None,
            holdout=None if version.version == FIRST_VERSION else in_words(list(version.gini_cohorts)),
            as_of=str(version.as_of),
            bands=baseline.score,
            profiles=baseline.characteristics,
            champion=champion,
            objection=objection,
        )
    )


def _accounts(baseline: Baseline) -> int:
    """In the whole sample, of which a behavioural PSI baseline is only a part."""
    judged = baseline.in_sample or baseline.performance
    return judged.accounts + sum(baseline.exclusions.get(key, 0) for key in ("not_scored", "unknown"))


def _bad(version: Version) -> str:
    outcome = version.settings["outcome"]
    if version.development_load is not None:
        return f'that the column "{version.settings["development"]["target"]}" marks as one'
    signs = {
        "days_past_due": f"reaches {outcome['bad_from']} days past due",
        "default_date": "has a default date",
        "status": f"has the status {' or '.join(outcome['bad_values'])}",
    }
    shown = " or ".join(words for key, words in signs.items() if outcome[key])
    return f"that {shown} within {outcome['window_months']} months"
