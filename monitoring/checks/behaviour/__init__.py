"""Who a behavioural score scored this month, and on what. It sets no colour."""

from monitoring.checks.behaviour import measure, report
from monitoring.checks.behaviour.result import BehaviourResult
from monitoring.checks.check import Check

CHECK = Check[BehaviourResult](
    key="behaviour",
    result_type=BehaviourResult,
    measure=measure.of_month,
    report=report,
    tables=report.tables,
)
