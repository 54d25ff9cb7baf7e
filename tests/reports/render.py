"""The one way from a result's JSON to the product's rendering."""

from monitoring.reports.alert import alert_message
from monitoring.reports.audit import audit_page
from monitoring.reports.backtest import backtest_page
from monitoring.reports.index import index_page
from monitoring.reports.pages import comparison_page, monitoring_page
from monitoring.reports.verdict import verdict as verdict_of
from monitoring.reports.workbook import workbook as workbook_of
from monitoring.warehouse import ledger


def typed(result):
    """The result as the product passes it between its layers."""
    return result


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
        ledger._content(each)["summary"]
        | {"restated": bool(each["restatement"]), "out_of_date": each["month"] in out_of_date}
        for each in results
    ]
    return index_page(name, simulated, months, list(decisions), has_backtest)


def audit(trail, *, name="Loans", simulated=False):
    return audit_page(name, simulated, [each | {"at": each["happened_at"]} for each in trail])


def backtest(result):
    return backtest_page(result)
