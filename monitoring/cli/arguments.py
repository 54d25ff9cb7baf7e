"""The commands and their arguments, named as the Python functions name them."""

import argparse
import tomllib
from collections.abc import Sequence
from typing import Any

from monitoring.errors import SettingsError
from monitoring.intake.special import SpecialCodes
from monitoring.months import Month
from monitoring.version import VERSION

Parser = argparse.ArgumentParser

_MODEL = "a version such as v2, a JSON file or a points table"


def parse(argv: Sequence[str] | None) -> dict[str, Any]:
    parser = build_parser()
    options = vars(parser.parse_args(argv))
    before_command = options.pop("leading_workspace")
    if "workspace" in options:
        options["workspace"] = options["workspace"] or before_command or "."
    if options["command"] == "run" and (
        bool(options["first"]) != bool(options["last"]) or (options["month"] and options["first"])
    ):
        parser.error("run takes --month, or --from with --to")
    if options["command"] == "compare" and options["score"] and not options["higher_is"]:
        parser.error("--score needs --higher-is safer or riskier: the direction is never guessed")
    return options


def build_parser() -> Parser:
    parser = Parser(
        prog="scorewatch", description="Tells you, every month, whether a credit score still works."
    )
    parser.add_argument("--version", action="version", version=f"scorewatch {VERSION}")
    parser.add_argument("-w", "--workspace", dest="leading_workspace", help=argparse.SUPPRESS)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, does: str, workspace: bool = True, as_json: bool = True) -> Parser:
        added = commands.add_parser(name, help=does, description=does, allow_abbrev=False)
        if workspace:
            added.add_argument("-w", "--workspace", metavar="DIR", help="default: the current folder")
        if as_json:
            added.add_argument("--json", action="store_true", help="print JSON, and nothing else")
        added.set_defaults(json=False)
        return added

    demo = command("demo", "build a workspace with a simulated crisis, and run the story", workspace=False)
    demo.add_argument("folder", metavar="DIR", nargs="?", default="demo", help="default: demo")
    demo.add_argument(
        "--bureau",
        action="store_true",
        help="a simulated credit bureau instead, which scores borrowers every month",
    )
    init = command(
        "init", "write commented settings, with the columns guessed from a snapshot", workspace=False
    )
    init.add_argument("folder", metavar="DIR")
    init.add_argument("--from", dest="file", metavar="FILE", required=True)
    _input(init)
    _ingest(command("ingest", "check and store snapshots"))
    withdraw = command("withdraw", "take a wrongly stored month out of use, and keep its record")
    _month(withdraw, "--month", "the month to withdraw", required=True)
    _signed(withdraw)
    _run(command("run", "the monthly job; with no month, ingest the inbox and run what is new"))
    refresh = command("refresh", "build a challenger now")
    _month(refresh, "--month", "default: the last month run")
    promote = command("promote", "make a challenger the champion")
    promote.add_argument("version", metavar="VERSION")
    _signed(promote)
    _month(promote, "--effective", "default: the next month to be run")
    reject = command("reject", "close a challenger without promoting it")
    reject.add_argument("version", metavar="VERSION")
    _signed(reject)
    _signed(command("rollback", "restore the champion from before the last promotion"))
    command("status", "show where things stand")
    command("verify", "recompute stored results, and check the audit trail")
    backtest = command("backtest", "replay history under the refresh policy, changing nothing")
    _month(backtest, "--from", "the first month", dest="first", required=True)
    _month(backtest, "--to", "the last month", dest="last", required=True)
    command("test-email", "send a test message to every address in the settings")
    _airflow_setup(command("airflow-setup", "add the DAGs and the plugin to an Airflow", workspace=False))
    _compare(command("compare", "compare two files, with no workspace", workspace=False))
    _fit(command("fit", "fit a model to one file, with no workspace", workspace=False))
    _derive(command("derive", "write a month's accounts with their behavioural characteristics"))
    _score(command("score", "add a score and a PD to each row of a file"))
    _export(command("export", "give a model as JSON, a points table or SQL", as_json=False))
    return parser


def _ingest(parser: Parser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+")
    _month(parser, "--month", "where neither the file nor its name says")
    parser.add_argument(
        "--history", action="store_true", help="one extract stands for all months up to its own"
    )
    parser.add_argument(
        "--replace", action="store_true", help="correct a stored month; the old version is kept"
    )
    does = "a table of old and new account numbers, which this file is the first to use"
    parser.add_argument("--renumber", metavar="FILE", default=argparse.SUPPRESS, help=does)
    does = "the same for borrowers' numbers"
    parser.add_argument("--renumber-borrowers", metavar="FILE", default=argparse.SUPPRESS, help=does)


def _run(parser: Parser) -> None:
    _month(parser, "--month", "run this month")
    _month(parser, "--from", "run each stored month from this one", dest="first")
    _month(parser, "--to", "to this one", dest="last")
    parser.add_argument(
        "--restate", action="store_true", help="measure a reported month again under new settings"
    )
    _fail_on(parser)


def _airflow_setup(parser: Parser) -> None:
    parser.add_argument("--dags", metavar="DIR", help="default: Airflow's dags_folder")
    parser.add_argument("--plugins", metavar="DIR", help="default: Airflow's plugins_folder")


def _compare(parser: Parser) -> None:
    parser.add_argument("development", metavar="DEVELOPMENT")
    parser.add_argument("current", metavar="CURRENT")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--score", metavar="COL")
    source.add_argument("--pd", metavar="COL", help="a probability of default, in place of a score")
    parser.add_argument("--higher-is", choices=["safer", "riskier"])
    parser.add_argument("--target", metavar="COL", help="1 or yes for a bad; blank for not yet known")
    _roles(parser)
    _input(parser)
    parser.add_argument("--out", metavar="DIR", help="write the report here")
    does = "past this DuckDB spills to disk; default: 1024"
    parser.add_argument("--memory-mb", metavar="MB", type=int, default=argparse.SUPPRESS, help=does)
    parser.add_argument("--threads", metavar="N", type=int, help="default: one for each core")
    parser.add_argument(
        "--spark", metavar="URL", help="a Spark master, to read Parquet or table:NAME in place"
    )
    _fail_on(parser)


def _fit(parser: Parser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument(
        "--target", metavar="COL", required=True, help="1 or yes for a bad; blank for unknown"
    )
    parser.add_argument("--out", metavar="MODEL.json", required=True)
    parser.add_argument("--family", metavar="NAME", help="default: logit")
    parser.add_argument("--borrower", metavar="COL", help="whose each loan is")
    parser.add_argument("--product", metavar="COL", help="the loan type: two-stage grows a tree for each")
    _within(parser, "default: a column called month")
    _roles(parser)
    _input(parser)
    does = "a [model] setting in TOML, such as bins.age=[30,50]"
    parser.add_argument("--option", dest="options", metavar="KEY=VALUE", action=_ModelSetting, help=does)
    parser.add_argument("--report", metavar="FILE", help="cross-validate, and write the model document here")


def _derive(parser: Parser) -> None:
    parser.add_argument("--out", metavar="FILE", required=True, help="ending in .csv or .parquet")
    _month(parser, "--month", "default: the latest stored")
    does = "one row a loan even where borrowers are scored, as a two-stage model needs"
    parser.add_argument("--loans", action="store_true", help=does)


def _within(parser: Parser, default: str) -> None:
    does = f"two-stage takes a borrower's loans together only within each value of this; {default}"
    parser.add_argument("--within", metavar="COL", help=does)


def _reasons(parser: Parser) -> None:
    does = "add the N characteristics that cost each account most points"
    parser.add_argument("--reasons", metavar="N", type=int, default=0, help=does)
    does = 'the wording of a reason, such as reasons.age="Too young"'
    parser.add_argument("--option", dest="options", metavar="KEY=VALUE", action=_ModelSetting, help=does)


def _score(parser: Parser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("--model", metavar="MODEL", required=True, help=_MODEL)
    parser.add_argument("--out", metavar="FILE", required=True, help="ending in .csv or .parquet")
    _reasons(parser)
    _within(parser, "default: the file's month column")
    _input(parser)


def _export(parser: Parser) -> None:
    parser.add_argument("model", metavar="MODEL", help=_MODEL)
    parser.add_argument("--format", choices=["json", "csv", "sql"], required=True)
    parser.add_argument("--out", metavar="FILE", help="default: standard output")
    _reasons(parser)
    _within(parser, "for sql")


class _ModelSetting(argparse.Action):
    def __call__(
        self, parser: Parser, namespace: argparse.Namespace, text: Any, flag: str | None = None
    ) -> None:
        key, equals, value = text.removeprefix("model.").partition("=")
        if not equals:
            parser.error(f'--option takes KEY=VALUE, but got "{text}"')
        try:
            value = tomllib.loads(f"value = {value}")["value"]
        except tomllib.TOMLDecodeError:
            # A bare word or a path needs no quotes.
            value = value.strip()
        given = namespace.options = namespace.options or {}
        setting, dot, name = key.strip().partition(".")
        if dot:
            earlier = given.get(setting)
            value = (earlier if isinstance(earlier, dict) else {}) | {name.strip('"'): value}
        given[setting] = value


def _roles(parser: Parser) -> None:
    parser.add_argument("--weight", metavar="COL", help="sampling weights")
    parser.add_argument("--ignore", metavar="COL", action="append", default=[], help="not a characteristic")
    does = "a code that is not an amount: in one column, or in every number"
    parser.add_argument(
        "--special", metavar="[COL=]VALUE", action="append", default=[], type=_code, help=does
    )
    for flag, metavar, does in (
        ("--categorical", "COL", "a characteristic to read as categories, whatever it looks like"),
        ("--numeric", "COL", "a characteristic to read as a number"),
        ("--bad-value", "VALUE", "a value of the target that marks a bad; all others are then good"),
    ):
        parser.add_argument(flag, metavar=metavar, action="append", default=[], help=does)


def _input(parser: Parser) -> None:
    does = "an [input] setting, such as date_order=day-first"
    parser.add_argument("--input", metavar="KEY=VALUE", action=_InputSetting, help=does)


class _InputSetting(argparse.Action):
    def __call__(
        self, parser: Parser, namespace: argparse.Namespace, text: Any, flag: str | None = None
    ) -> None:
        key, equals, value = text.removeprefix("input.").partition("=")
        if not equals:
            parser.error(f'--input takes KEY=VALUE, but got "{text}"')
        given = namespace.input = namespace.input or {}
        if key == "missing":
            given.setdefault(key, []).append(value)
        else:
            given[key] = int(value) if key == "header_line" and value.isdecimal() else value


def _signed(parser: Parser) -> None:
    parser.add_argument("--by", metavar="NAME", required=True, help="who decided")
    parser.add_argument("--reason", metavar="TEXT", required=True, help="why")


def _fail_on(parser: Parser) -> None:
    parser.add_argument(
        "--fail-on",
        choices=["amber", "red"],
        help="exit 3 at this colour or worse, or while a month is not judged",
    )


def _month(parser: Parser, flag: str, does: str, **more: Any) -> None:
    parser.add_argument(flag, metavar="YYYY-MM", type=_month_text, help=does, **more)


def _month_text(text: str) -> str:
    try:
        return str(Month.parse(text))
    except SettingsError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _code(text: str) -> str:
    try:
        SpecialCodes.parse([text])
    except SettingsError:
        raise argparse.ArgumentTypeError(f'"{text}" is not a number, or COL=NUMBER') from None
    return text
