"""The commands and their arguments, named as the Python functions name them."""

import argparse
import math
from collections.abc import Sequence
from typing import Any

from monitoring.errors import SettingsError
from monitoring.months import Month
from monitoring.version import VERSION

Parser = argparse.ArgumentParser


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

    def command(name: str, does: str, workspace: bool = True) -> Parser:
        added = commands.add_parser(name, help=does, description=does, allow_abbrev=False)
        if workspace:
            added.add_argument("-w", "--workspace", metavar="DIR", help="default: the current folder")
        added.add_argument("--json", action="store_true", help="print JSON, and nothing else")
        return added

    demo = command("demo", "build a workspace with a simulated crisis, and run the story", workspace=False)
    demo.add_argument("folder", metavar="DIR", nargs="?", default="demo", help="default: demo")
    init = command(
        "init", "write commented settings, with the columns guessed from a snapshot", workspace=False
    )
    init.add_argument("folder", metavar="DIR")
    init.add_argument("--from", dest="file", metavar="FILE", required=True)
    _input(init)
    _ingest(command("ingest", "check and store snapshots"))
    _run(command("run", "the monthly job; with no month, ingest the inbox and run what is new"))
    refresh = command("refresh", "build a challenger now")
    _month(refresh, "--month", "default: the last month run")
    promote = command("promote", "make a challenger the champion")
    promote.add_argument("version", metavar="VERSION")
    _signed(promote)
    _month(promote, "--effective", "default: the next month to be run")
    command("status", "show where things stand")
    command("test-email", "send a test message to every address in the settings")
    _compare(command("compare", "compare two files, with no workspace", workspace=False))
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


def _run(parser: Parser) -> None:
    _month(parser, "--month", "run this month")
    _month(parser, "--from", "run each stored month from this one", dest="first")
    _month(parser, "--to", "to this one", dest="last")
    parser.add_argument(
        "--restate", action="store_true", help="measure a reported month again under new settings"
    )
    _fail_on(parser)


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
    _fail_on(parser)


def _roles(parser: Parser) -> None:
    parser.add_argument("--weight", metavar="COL", help="sampling weights")
    parser.add_argument("--ignore", metavar="COL", action="append", default=[], help="not a characteristic")
    parser.add_argument(
        "--special",
        metavar="VALUE",
        action="append",
        default=[],
        type=number,
        help="a code that is not an amount",
    )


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
    parser.add_argument("--fail-on", choices=["amber", "red"], help="exit 3 at this colour or worse")


def _month(parser: Parser, flag: str, does: str, **more: Any) -> None:
    parser.add_argument(flag, metavar="YYYY-MM", type=_month_text, help=does, **more)


def _month_text(text: str) -> str:
    try:
        return str(Month.parse(text))
    except SettingsError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def number(text: str) -> float:
    if not math.isfinite(float(text)):
        raise ValueError(text)
    return float(text)
