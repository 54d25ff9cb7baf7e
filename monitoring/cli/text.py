"""What each command says when it is done."""

import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from monitoring.cli.init_text import describe_init
from monitoring.cli.model_text import describe_derive, describe_export, describe_fit, describe_score
from monitoring.months import Month, in_words
from monitoring.results import Document, from_document

# Each is loaded by the command that needs it, so that the others start sooner.
if TYPE_CHECKING:
    from monitoring.jobs.demo import DemoStory
    from monitoring.jobs.status import StatusReport
    from monitoring.jobs.test_email import TestMessage
    from monitoring.jobs.verify import Verification
    from monitoring.month_result import MonthResult
    from monitoring.workspace.receipt import Receipt

Options = dict[str, Any]


def describe(command: str, outcome: Any, options: Options) -> Iterator[str]:
    speakers: dict[str, Callable[[Any, Options], Iterator[str]]] = {
        "demo": _demo,
        "init": describe_init,
        "ingest": _ingest,
        "run": _months,
        "refresh": _months,
        "promote": _decision,
        "reject": _decision,
        "rollback": _decision,
        "withdraw": _withdrawal,
        "verify": _verify,
        "backtest": _backtest,
        "status": _status,
        "test-email": _test_email,
        "airflow-setup": _airflow_setup,
        "compare": _compare,
        "fit": describe_fit,
        "derive": describe_derive,
        "score": describe_score,
        "export": describe_export,
    }
    return speakers[command](outcome, options)


def _percent(figure: float | None) -> str:
    return "-" if figure is None else f"{figure:.1%}"


def _index(figure: float | None) -> str:
    return "-" if figure is None else f"{figure:.3f}"


def _listed(months: list[str]) -> str:
    return in_words([Month.parse(month) for month in months])


def _typed(results: list[Document]) -> list["MonthResult"]:
    from monitoring.month_result import MonthResult

    return list(map(MonthResult.from_document, results))


def _verdict(result: "MonthResult") -> Iterator[str]:
    from monitoring.reports.verdict import verdict

    said = verdict(result)
    yield from textwrap.wrap(
        " ".join([said.headline, *(text for _, text in said.paragraphs)]), 100, break_on_hyphens=False
    )
    yield from textwrap.wrap(f"Action: {said.action}", 100, break_on_hyphens=False)
    for warning in result.warnings:
        yield from textwrap.wrap(f"Warning: {warning.text}", 100, break_on_hyphens=False)


def _table(results: list["MonthResult"]) -> Iterator[str]:
    yield "Month    Status  Model    Gini     PSI  Refresh"
    for result in results:
        note = "failed" if result.trigger and result.trigger.state == "failed" else ""
        if refresh := result.refresh:
            ginis = f"{_percent(refresh.challenger_gini)} against {_percent(refresh.champion_gini)}"
            note = f"{refresh.challenger}: {ginis}, {refresh.recommendation}"
        gini, psi = _percent(result.discrimination.gini), _index(result.stability.score.psi)
        start = f"{result.month}  {result.status:6}  {result.champion or '-':5}"
        yield f"{start} {gini:>7} {psi:>7}  {note}".rstrip()


def _page(workspace: str, result: "MonthResult", name: str) -> Path:
    return Path(workspace) / "reports" / str(result.month) / name


def _months(outcome: Document | list[Document], options: Options) -> Iterator[str]:
    results = _typed(outcome if isinstance(outcome, list) else [outcome])
    if not results:
        yield "Nothing new to run."
        return
    yield from _table(results)
    yield ""
    yield from _verdict(results[-1])
    yield f"Report: {_page(options['workspace'], results[-1], 'monitoring.html')}"
    if results[-1].refresh:
        yield f"Comparison: {_page(options['workspace'], results[-1], 'comparison.html')}"


def _demo(story: "DemoStory", options: Options) -> Iterator[str]:
    from monitoring.challenger.backtest.result import Backtest
    from monitoring.reports.verdict import verdict

    results, promotion, workspace = _typed(story["results"]), story["promotion"], story["workspace"]
    backtest, reports = (
        from_document(Backtest, story["backtest"]) if story["backtest"] else None,
        Path(workspace) / "reports",
    )
    if options["bureau"]:
        yield "A simulated credit bureau: borrowers with several types of loan, scored every month."
    else:
        yield "Simulated loans: from 2021, a crisis changes which characteristics predict default."
    yield from _table(results)
    yield ""
    if promotion:
        yield from _decision(promotion, options)
    if backtest:
        policy, frozen = _percent(backtest.policy.gini), _percent(backtest.frozen.gini)
        yield f"In the backtest, the refresh policy realises a Gini of {policy}, and the frozen champion {frozen}."
    if results[-1].status != "green":
        yield f"The latest month: {verdict(results[-1]).headline}"
    if promotion or backtest:
        yield ""
    if options["bureau"]:
        yield f"The latest pack: {_page(workspace, results[-1], 'monitoring.html')}"
        yield f"The first model: {reports / 'models' / 'v1.html'}"
    for decided in [result for result in results if result.refresh][-1:]:
        if not options["bureau"]:
            yield f"The failure:     {_page(workspace, decided, 'monitoring.html')}"
        yield f"The challenger:  {_page(workspace, decided, 'comparison.html')}"
    if backtest:
        yield f"The backtest:    {reports / 'backtest.html'}"
    yield f"The audit trail: {reports / 'audit.html'}"
    yield f"Open {reports / 'index.html'}, which links to them all."


def _ingest(files: "list[Receipt]", options: Options) -> Iterator[str]:
    for file in files:
        if not file["stored"]:
            yield f"{file['file']}: already stored. Nothing changed."


def _decision(outcome: Document, options: Options) -> Iterator[str]:
    from monitoring.warehouse.registry import Decision

    decision = from_document(Decision, outcome)
    override = " This overrides the recommendation." if decision.override else ""
    if decision.action == "reject":
        yield f"{decision.version} was rejected by {decision.by}.{override}"
    else:
        how = "approved" if decision.action == "promote" else "restored"
        yield f"{decision.version} is the champion from {decision.effective}, {how} by {decision.by}.{override}"


def _withdrawal(outcome: Document, options: Options) -> Iterator[str]:
    from monitoring.warehouse.withdrawals import Withdrawal

    done = from_document(Withdrawal, outcome)
    yield f"{done.month} ({done.file}) was withdrawn by {done.by}. Its rows and its record are kept."
    if done.restored:
        yield f"The snapshots that it displaced, for {_listed(done.restored)}, are in use again."
    if done.results:
        yield f"The reports for {_listed(done.results)} are now in {Path(options['workspace']) / 'withdrawn'}."
    if done.told:
        yield f"An alert had gone to {', '.join(done.told)}. Tell them that it no longer stands."


def _verify(found: "Verification", options: Options) -> Iterator[str]:
    yield from found["faults"]
    checked = f"{found['results']:,} results recomputed, {found['entries']:,} audit entries checked"
    yield f"Verified: {checked}." if found["ok"] else f"NOT verified: {checked}, with the faults above."
    yield f"Head of the audit trail: {found['head'] or 'none yet'}"


def _backtest(outcome: Document, options: Options) -> Iterator[str]:
    from monitoring.challenger.backtest.result import Backtest

    found = from_document(Backtest, outcome)
    yield f"Realised Gini on cohorts {' to '.join(found.cohorts or ['none'])}, with {found.bads:,} bads:"
    yield f"  Frozen champion {_percent(found.frozen.gini):>7}"
    yield f"  Refresh policy  {_percent(found.policy.gini):>7}"
    yield f"Refreshes: {len(found.policy.refreshes)}. Promotions: {len(found.policy.promotions)}."
    yield f"Report: {found.report}"


def _status(status: "StatusReport", options: Options) -> Iterator[str]:
    from monitoring.warehouse.ledger import Undecided
    from monitoring.warehouse.registry import Decision
    from monitoring.warehouse.withdrawals import Withdrawal

    yield status["name"]
    stored = " to ".join(dict.fromkeys(status["snapshots"] or ["none"]))
    yield f"Snapshots:  {stored}" + (", and a history before" if status["history"] else "")
    if status["missing_months"]:
        yield f"Missing:    {_listed(status['missing_months'])}"
    for notice in status["passed_over"]:
        yield f"Inbox:      {notice}"
    if status["month"]:
        figures = f"Gini {_percent(status['gini'])}, score PSI {_index(status['psi'])}"
        yield f"Last run:   {status['month']}, {status['status']} ({figures})"
    yield f"Champion:   {status['champion'] or 'none yet'}"
    if status["undecided"]:
        waiting = from_document(Undecided, status["undecided"])
        which = f"{waiting.challenger} from {waiting.month}"
        yield f"Challenger: {which} awaits a decision (recommended: {waiting.recommendation})"
    if status["refreshes_due"]:
        yield f"Refresh:    due for {_listed(status['refreshes_due'])}"
    if status["not_run"]:
        yield f"Not run:    {_listed(status['not_run'])}"
    if status["out_of_date"]:
        yield f"Out of date: {_listed(status['out_of_date'])}; run them again to restate them"
    if status["unsent_alerts"]:
        yield f"Alerts:     {status['unsent_alerts']} not sent yet"
    for decision in (from_document(Decision, each) for each in status["decisions"]):
        what = f"{decision.action} {decision.version} from {decision.effective}"
        yield f"Decision:   {what}, by {decision.by}: {decision.reason}"
    for done in (from_document(Withdrawal, each) for each in status["withdrawals"]):
        yield f"Withdrawn:  {done.month} ({done.file}), by {done.by}: {done.reason}"


def _test_email(sent: "TestMessage", options: Options) -> Iterator[str]:
    yield f"{sent['server']} took a test message for {', '.join(sent['recipients'])}."


def _airflow_setup(written: dict[str, str], options: Options) -> Iterator[str]:
    yield f"DAGs:   {written['dags']}"
    yield f"Plugin: {written['plugins']}"
    yield "Next:"
    yield "  1. Set SCOREWATCH_HOME, for every Airflow service, to the folder that holds the workspaces."
    yield "  2. Restart the services, and open Scorewatch in Airflow's navigation."
    yield "Each workspace gets two DAGs, which start unpaused."


def _compare(outcome: Document, options: Options) -> Iterator[str]:
    [result] = _typed([outcome])
    checks = [("Score", result.stability.score), *result.stability.characteristics.items()]
    width = max(len(name) for name, _ in checks)
    yield f"{'':{width}}      PSI  Status"
    for name, check in checks:
        yield f"{name:{width}}  {_index(check.psi):>7}  {check.word.lower()}"
    yield ""
    yield from _verdict(result)
    if options["out"]:
        yield f"Report: {Path(options['out']) / 'monitoring.html'}"
