"""The one way from a result's JSON to the product's rendering."""

from monitoring.challenger.backtest.report import backtest_page
from monitoring.challenger.backtest.result import Backtest
from monitoring.month_result import MonthResult
from monitoring.reports.alert import alert_message
from monitoring.reports.audit import AuditEntry, audit_page
from monitoring.reports.index import IndexMonth, index_page
from monitoring.reports.pages import comparison_page, monitoring_page
from monitoring.reports.verdict import verdict as verdict_of
from monitoring.reports.workbook import workbook as workbook_of
from monitoring.results import from_document
from monitoring.warehouse.registry import Decision

typed = MonthResult.from_document


def pack(result):
    return monitoring_page(typed(result))


def comparison(result):
    return comparison_page(typed(result))


def pages(result):
    return [pack(result), *([comparison(result)] if result["refresh"] else [])]


def workbook(result):
    return workbook_of(typed(result))


def verdict(result):
    return verdict_of(typed(result))


def alert(result, **envelope):
    return alert_message(typed(result), **envelope)


def index(results, decisions=(), *, name="Loans", simulated=False, out_of_date=(), has_backtest=False):
    months = [
        IndexMonth(
            **vars(each.summary()), restated=bool(each.restatement), out_of_date=each.month in out_of_date
        )
        for each in map(typed, results)
    ]
    return index_page(name, simulated, months, from_document(list[Decision], list(decisions)), has_backtest)


def audit(trail, *, name="Loans", simulated=False):
    entries = [
        each
        | {"at": each["happened_at"], "decision": each["detail"] if each["event"] == "decision" else None}
        for each in trail
    ]
    return audit_page(name, simulated, from_document(list[AuditEntry], entries))


def backtest(result):
    return backtest_page(from_document(Backtest, result))
