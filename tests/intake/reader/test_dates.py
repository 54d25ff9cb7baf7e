from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitoring.errors import InputError
from monitoring.intake.reader import Kind
from tests.intake.reader.test_values import read

DAYS = st.lists(st.dates(date(1970, 1, 1), date(2060, 12, 31)), max_size=5)


def dates(cells, **options):
    found = read(Kind.DATE, cells.split("|"), **options)
    return "|".join(str(day or "") for day in found.values), found.unread


@pytest.mark.parametrize(
    "form",
    [
        *[
            "%Y-%m-%dT23:30:00-05:00",
            "%Y-%m-%d 00:00:00.000",
            "%Y/%m/%d",
            "%Y%m%d",
            "%d%m%Y",
            "%d.%m.%Y",
            "%d/%m/%y",
        ],
        *[
            "%m/%d/%Y 1:05 PM",
            "%m-%d-%y",
            "%d-%b-%y",
            "%d%b%Y:10:00:00",
            "%B %d, %Y",
            "%A, %d %B %Y",
            "serial",
        ],
    ],
)
@settings(max_examples=4)
@given(DAYS)
def test_any_date_in_any_form_is_read_back(form, days):
    days = [*days, date(1999, 7, 31)]
    # 1 January 2008 is day 39,448 in Excel's documentation of DATEVALUE.
    cells = [
        str((day - date(2008, 1, 1)).days + 39448) if form == "serial" else day.strftime(form) for day in days
    ]
    assert read(Kind.DATE, cells).values == days


@settings(max_examples=25)
@given(DAYS, st.sampled_from(["%Y%m", "%Y-%m", "%m/%Y", "%m.%Y", "%b-%y", "%YM%m", "%b%Y", "%B %Y", "%Y %b"]))
def test_a_month_is_its_first_day(days, form):
    days = [*days, date(2024, 3, 9)]
    assert read(Kind.DATE, [day.strftime(form) for day in days]).values == [
        day.replace(day=1) for day in days
    ]


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (
            "3. März 2024|1er août 2024|5 de enero de 2024|7 févr. 2024",
            {},
            "2024-03-03|2024-08-01|2024-01-05|2024-02-07",
        ),
        ("01/02/2024", {"date_order": "month-first"}, "2024-01-02"),
        ("24/02/01", {"date_order": "year-first"}, "2024-02-01"),
        ("01/02/2024", {"other": ["13/02/2024"]}, "2024-02-01"),
        ("01/01/2024", {}, "2024-01-01"),
        ("01.02.2024", {}, "2024-02-01"),
        ("01/03/2024", {"month": "2024-03", "alias": "month"}, "2024-03-01"),
        ("02/11/2024", {"month": "2024-03", "alias": "opened"}, "2024-02-11"),
        ("15/03/24|02/04/23|28/01/24", {}, "2024-03-15|2023-04-02|2024-01-28"),
        ("31/03/24|29/02/24", {}, "2024-03-31|2024-02-29"),
        ("31-jul-55", {"month": "2024-03"}, "1955-07-31"),
        ("31-jul-68|31-jul-69", {}, "2068-07-31|1969-07-31"),
        ("2024-01-02|0000-00-00|9999-12-31|1900-01-01|0|NULL", {}, "2024-01-02|||||"),
        ("20240102|00000000|99991231|99999999", {}, "2024-01-02|||"),
        ("13/01/2024|31/12/9999|00/01/1900", {}, "2024-01-13||"),
        ("02/01/2024|13/01/2024|01/01/1900 00:00", {}, "2024-01-02|2024-01-13|"),
    ],
)
def test_the_column_and_its_file_decide_the_date(cells, options, expected):
    assert dates(cells, **options) == (expected, [])


@pytest.mark.parametrize(
    "junk", ["2023-02-29", "2024-03", "0224-01-01", "2024-01-02x", "epoch", "14456", "1 foo 2024"]
)
def test_what_is_not_a_date_is_unread(junk):
    assert dates(f"2024-01-02|2024-01-03|{junk}") == ("2024-01-02|2024-01-03|", [junk])


def test_a_stray_date_in_the_other_order_is_unread():
    assert dates("13/01/2024|14/01/2024|01/15/2024") == ("2024-01-13|2024-01-14|", ["01/15/2024"])


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        ("01/01/2024|01/02/2024", {}),
        ("01/01/2024|01/02/2024", {"month": "2024-03", "alias": "opened"}),
        ("13/01/2024|01/13/2024|01/02/2024", {}),
        ("|24/03/15|23/11/02|24/01/27", {}),
        ("01/01/2024|01/02/2024|31/12/9999x", {}),
    ],
)
def test_an_order_that_could_be_either_names_the_setting(cells, options):
    with pytest.raises(InputError, match=r'(?s)a.csv, line \d, column "x".*input.date_order'):
        dates(cells, **options)
