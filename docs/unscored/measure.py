from monitoring.checks.samples import MonthSamples, SamplePair
from monitoring.checks.unscored.result import UnscoredResult
from monitoring.portfolio.baseline import Baseline
from monitoring.portfolio.profile import Cell, count_score_cells
from monitoring.portfolio.samples.sample import Sample
from monitoring.stats.calibration import Rate, rise_p_value


def of_month(samples: MonthSamples) -> UnscoredResult:
    return _measure(samples.baseline, samples.newest)


def of_pair(pair: SamplePair) -> UnscoredResult:
    return _measure(pair.baseline, pair.current)


def _measure(baseline: Baseline, current: Sample) -> UnscoredResult:
    then, now = _rate(baseline.score.cells), _rate(count_score_cells(current, baseline.score.binning))
    if not (then and now):
        return UnscoredResult(reason="a sample is empty")
    return UnscoredResult(share=now.value, development_share=then.value, p_value=rise_p_value(then, now))


def _rate(cells: dict[str, Cell]) -> Rate | None:
    accounts = sum(cell.accounts for cell in cells.values())
    unscored = sum(cell.accounts for cell in cells.values() if cell.label == "not scored")
    return Rate(unscored / accounts, accounts) if accounts else None
