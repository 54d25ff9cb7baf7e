from dataclasses import replace

from monitoring.checks.discrimination.information import information_values
from monitoring.checks.discrimination.ranking import ranking
from monitoring.checks.leakage.result import LeakageResult
from monitoring.checks.samples import MonthSamples
from monitoring.portfolio.suspects import has_ceiling, suspect_inputs, suspects_in

# The trade calls an information value over 0.5 suspicious, but a good bureau score passes 1.
DOMINANT_VALUE = 1.5


def _dominant(samples: MonthSamples) -> list[str]:
    values = information_values(samples.baseline, {})
    return [
        name
        for name in samples.model.inputs
        if name in values and (values[name].development or 0) > DOMINANT_VALUE
    ]


def of_month(samples: MonthSamples) -> LeakageResult | None:
    model, policy, then = samples.model, samples.policy, samples.baseline.performance
    if not has_ceiling(model, samples.settings):
        return None
    now, _ = ranking(samples.ranked[0], policy.min_bads, samples.terms)
    development = then.gini.value if then.gini and then.bads >= policy.min_bads else None
    if now.gini is None and development is None:
        return None
    found = LeakageResult(
        ceiling=policy.ceiling_in_force, now=now.gini, development=development, dominant=_dominant(samples)
    )
    champion = samples.champion
    if champion.suspects is not None and not found.is_above:
        return replace(found, suspects=list(champion.suspects))
    search = suspects_in if found.is_above else suspect_inputs
    return replace(found, suspects=search(samples.portfolio, model, champion.development_load))
