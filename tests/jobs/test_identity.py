"""A book whose numbers are reused or replaced gives the figures of the same book with one number a loan."""

import numpy as np
import pandas as pd
import pytest

import monitoring
from monitoring import ScorewatchError
from tests import kit, panels
from tests.identity import APPLICATION, LAST, MIGRATED, PANEL, migrated, reissued, stored
from tests.slips import BOOK

BORROWERS = {"unit": "borrower"}
KINDS = {
    "application": APPLICATION,
    "behavioural": {},
    "application by borrower": APPLICATION | BORROWERS,
    "behavioural by borrower": BORROWERS,
}


def failed(receipts):
    return {
        (each["check"], each["month"]) for load in receipts for each in load["checks"] if not each["passed"]
    }


def figures(folder):
    """Only the gate's warnings may depend on what the accounts are called."""
    result = kit.figures(monitoring.run(folder, month=LAST, defer_refresh=True, until="measure"))
    return result | {"name": None, "warnings": None}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    known = {}

    def of(kind):
        if kind not in known:
            known[kind] = figures(stored(tmp_path_factory.mktemp("plain"), PANEL, **KINDS[kind]))
            assert known[kind]["discrimination"]["bads"] > 5
        return known[kind]

    return of


def slow_but(quick):
    return [kind if kind in quick else pytest.param(kind, marks=pytest.mark.slow) for kind in KINDS]


@pytest.mark.parametrize("kind", slow_but(["application"]))
def test_a_new_loan_under_a_closed_loans_number_is_an_account_of_its_own(tmp_path, plain, kind):
    book = reissued(PANEL)
    assert book.id.nunique() < PANEL.id.nunique() - 50
    folder = stored(tmp_path, book, **KINDS[kind])
    assert figures(folder) == plain(kind)
    details = kit.query(
        folder, "select detail from bi.gate_checks where check_name = 'reused' and not passed"
    )
    assert sum(int(text.split("(")[-1][:-1]) for (text,) in details) == PANEL.id.nunique() - book.id.nunique()


@pytest.mark.slow
def test_reuse_is_found_month_by_month_and_in_any_order(tmp_path, plain):
    kit.workspace(tmp_path, panels.SETTINGS, **APPLICATION)
    months = dict(list(reissued(PANEL).groupby("month")))
    for month in [*sorted(months)[:9], *np.random.default_rng(0).permutation(sorted(months)[9:])]:
        monitoring.ingest(tmp_path, kit.save(months[month], tmp_path / f"{month}.parquet"))
        if month in ("2020-07", "2020-09"):
            monitoring.run(tmp_path, month=month, defer_refresh=True, until="measure")
    again = figures(tmp_path)
    assert again["discrimination"] == plain("application")["discrimination"]
    assert monitoring.verify(tmp_path)["faults"] == []


def test_a_corrected_opening_date_makes_no_new_account(tmp_path):
    book = kit.lives(*((f"a{n}", "2020-01", 500 + n, [0] * 6) for n in range(6)))
    book.loc[(book.id == "a0") & (book.month >= "2020-04"), "opened"] = "2020-02-01"
    book.loc[(book.id == "a1") & (book.month >= "2020-04"), "opened"] = "2019-06-01"
    kit.workspace(tmp_path, kit.TINY)
    receipts = monitoring.ingest(tmp_path, kit.save(book, tmp_path / "book.csv"))
    assert not {check for check, _ in failed(receipts)} & {"reused", "renumbered"}
    result = monitoring.run(tmp_path, month="2020-03", until="measure")
    later = monitoring.run(tmp_path, month="2020-06", until="measure")
    assert [each["accounts"] for each in result["data"]["cohorts"]] == [6]
    assert later["data"]["cohorts"] == result["data"]["cohorts"]


@pytest.mark.parametrize("kind", slow_but(["application"]))
def test_a_renumbered_book_is_refused_until_its_table_is_given(tmp_path, plain, kind):
    book, accounts, borrowers = migrated(PANEL, tmp_path)
    folder = stored(tmp_path, book[book.month < MIGRATED], **KINDS[kind])
    first = kit.save(book[book.month == MIGRATED], tmp_path / "first.parquet")
    with pytest.raises(
        ScorewatchError, match=r"(?s)accounts look renumbered.*--renumber TABLE.*Nothing from"
    ):
        monitoring.ingest(folder, first)
    if "borrower" in kind:
        with pytest.raises(ScorewatchError, match=r"(?s)changed their borrower.*--renumber-borrowers TABLE"):
            monitoring.ingest(folder, first, renumber=accounts)
    tables = {"renumber": accounts, "renumber_borrowers": borrowers}
    assert ("renumbered", MIGRATED) not in failed(monitoring.ingest(folder, first, **tables))
    assert not monitoring.ingest(folder, first, **tables)[0]["stored"]
    monitoring.ingest(folder, kit.save(book[book.month > MIGRATED], tmp_path / "rest.parquet"))
    assert figures(folder) == plain(kind)
    if "behavioural" in kind:
        monitoring.derive(folder, out=tmp_path / "loans.parquet", loans=True)
        derived, now = pd.read_parquet(tmp_path / "loans.parquet"), book[book.month == LAST].set_index("id")
        assert len(derived) > 100
        assert list(derived.who.fillna("")) == list(now.who[derived.id].fillna(""))


@pytest.mark.slow
def test_a_table_outlasts_a_correction_and_is_sealed(tmp_path, plain):
    book, accounts, _ = migrated(PANEL, tmp_path)
    book["who"] = PANEL.who
    kit.workspace(tmp_path, panels.SETTINGS)
    monitoring.ingest(tmp_path, kit.save(book, tmp_path / "book.parquet"), renumber=accounts)
    month = book[book.month == MIGRATED]
    monitoring.ingest(tmp_path, kit.save(month, tmp_path / "again.csv"), replace=True)
    assert figures(tmp_path) == plain("behavioural")
    assert monitoring.verify(tmp_path)["faults"] == []
    with pytest.raises(ScorewatchError, match="later months need"):
        monitoring.withdraw(tmp_path, month=MIGRATED, by="Ops", reason="Wrong")
    kit.edit(tmp_path, "update renumberings set former = 'x' where rowid = 0")
    assert any("renumbering of " + MIGRATED in fault for fault in monitoring.verify(tmp_path)["faults"])


def steady(months=4, size=100):
    """The same loans every month, two of which close and are replaced."""
    rows = [
        {"month": f"2020-0{month}", "id": f"a{n}", "opened": "2020-01-15", "score": n + month, "dpd": 0}
        | ({"opened": f"2020-0{2 + (n - size) // 2}-15"} if n >= size else {})
        for month in range(1, months + 1)
        for n in range(2 * (month - 1), size + 2 * (month - 1))
    ]
    return pd.DataFrame(rows)


def renamed(book, share=1.0):
    chosen = (book.month == "2020-04") & (book.id.str[1:].astype(int) < 8 + 100 * share)
    return book.assign(id=book.id.mask(chosen, "n" + book.id))


UNDATED = {"kind": "behavioural", "columns": {"opened": None}}
RESET = steady().assign(opened=lambda book: book.opened.mask(book.month == "2020-04", "2020-04-01"))
SHIFTED = BOOK[BOOK.month <= "2020-04"].assign(
    id=lambda book: pd.factorize(book.id)[0] + 100 * (book.month == "2020-04")
)


@pytest.mark.parametrize(
    ("book", "settings"),
    [
        (renamed(steady(), 0.15), {}),
        (renamed(steady(), 0.3), UNDATED),
        (renamed(RESET), {}),
        (RESET, {}),
        (SHIFTED, {}),
    ],
    ids=["one product", "no opening dates", "numbers and dates reset", "dates reset", "into the old range"],
)
def test_other_migrations_are_refused_unless_allowed(tmp_path, book, settings):
    file = kit.save(book, tmp_path / "book.csv")
    with pytest.raises(ScorewatchError, match=r"(?s)in 2020-04.*look renumbered.*quality.allow"):
        monitoring.ingest(kit.workspace(tmp_path, kit.TINY, **settings), file)
    kit.workspace(tmp_path, kit.TINY, **settings, quality={"allow": ["identity"]})
    assert ("renumbered", "2020-04") in failed(monitoring.ingest(tmp_path, file))


def test_a_sale_of_loans_and_a_book_of_one_month_loans_are_no_migration(tmp_path):
    sold = steady().query("month < '2020-04' or score > 90")
    brief = kit.lives(*((f"{m}-{n}", f"2020-0{m}", n, [0]) for m in range(1, 5) for n in range(40)))
    for name, book in (("sold", sold), ("brief", brief)):
        receipts = monitoring.ingest(
            kit.workspace(tmp_path / name, kit.TINY), kit.save(book, tmp_path / "book.csv")
        )
        assert "renumbered" not in {check for check, _ in failed(receipts)}


def test_short_loans_that_are_booked_late_are_no_migration(tmp_path):
    # Of each month's loans, half are seen in their own month and close, and half are first seen in the next.
    paths = ([0], [None, 0, 0])
    book = kit.lives(*((f"{m}-{n}", f"2020-0{m}", n, paths[n % 2]) for m in range(1, 5) for n in range(40)))
    receipts = monitoring.ingest(
        kit.workspace(tmp_path, kit.TINY),
        kit.save(book[book.month.between("2020-02", "2020-04")], tmp_path / "book.csv"),
    )
    assert "renumbered" not in {check for check, _ in failed(receipts)}


def cohort_sizes(folder, book, **tables):
    monitoring.ingest(kit.workspace(folder, kit.TINY), kit.save(book, folder / "book.csv"), **tables)
    return [
        each["accounts"]
        for each in monitoring.run(folder, month="2020-04", until="measure")["data"]["cohorts"]
    ]


def test_a_table_carries_loans_through_a_reset_of_their_opening_dates(tmp_path):
    old = steady().query("month == '2020-03'").id
    table = kit.save(pd.DataFrame({"old": old, "new": "n" + old}), tmp_path / "table.csv")
    assert cohort_sizes(tmp_path, renamed(RESET), renumber=table) == [100, 2, 2, 2]


@pytest.mark.slow
def test_a_cumulative_table_applies_each_pair_once(tmp_path):
    book, folder = steady(), kit.workspace(tmp_path, kit.TINY)
    number = book.id.str[1:].astype(int)
    moved = {"2020-03": number < 14, "2020-04": number < 104}
    monitoring.ingest(folder, kit.save(book[book.month < "2020-03"], folder / "book.csv"))
    for month, chosen in moved.items():
        old = book.id[chosen].drop_duplicates()
        table = kit.save(pd.DataFrame({"old": old, "new": "n" + old}), folder / "table.csv")
        rows = book.assign(id=book.id.mask(chosen, "n" + book.id))[book.month == month]
        [receipt] = monitoring.ingest(folder, kit.save(rows, folder / "book.csv"), renumber=table)
        assert ("renumbered", month) not in failed([receipt])
    result = monitoring.run(folder, month="2020-04", until="measure")
    assert [each["accounts"] for each in result["data"]["cohorts"]] == [100, 2, 2, 2]


def test_a_row_that_was_set_aside_was_not_absent(tmp_path):
    book = steady()
    book.loc[(book.id == "a50") & (book.month == "2020-03"), "dpd"] = -1
    book.loc[(book.id == "a50") & (book.month == "2020-04"), "opened"] = "2019-10-15"
    assert cohort_sizes(tmp_path, book) == [100, 2, 2, 2]
    assert kit.query(tmp_path, "select count(*) from set_aside") == [(1,)]


def test_months_from_before_a_migration_cannot_be_added_unseen(tmp_path):
    book, folder = renamed(steady()), kit.workspace(tmp_path, kit.TINY)
    early, late = (
        kit.save(rows, tmp_path / f"{own}.csv") for own, rows in book.groupby(book.month == "2020-04")
    )
    monitoring.ingest(folder, late)
    with pytest.raises(
        ScorewatchError, match="Ingest the file for 2020-04 again, before this one, with --renumber"
    ):
        monitoring.ingest(folder, early)
    table = pd.DataFrame({"NewNumber": "n" + steady().id.unique(), "LegacyNumber": steady().id.unique()})
    monitoring.ingest(folder, late, renumber=kit.save(table, tmp_path / "table.csv"))
    assert monitoring.ingest(folder, early)[0]["stored"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("old,new\na10,x\na11,x\n", 'the new number "x" has more than one old number'),
        ("old,new\na10,x\na10,y\n", 'the old number "a10" has more than one new number'),
        ("one,two,three\na,b,c\n", 'needs two columns, headed "old" and "new"'),
        ("old,new\na10,1.23E+15\n", r'line 2: the new number "1.23E\+15" cannot be read'),
        (
            "old,new\na10,na10\n",
            "table.csv does not account for that. Its column of new numbers has 1 of the file's 100",
        ),
    ],
)
def test_a_table_that_cannot_serve_says_why(tmp_path, text, words):
    (tmp_path / "table.csv").write_text(text)
    book = kit.save(renamed(steady()), tmp_path / "book.csv")
    with pytest.raises(ScorewatchError, match=words):
        monitoring.ingest(kit.workspace(tmp_path, kit.TINY), book, renumber=tmp_path / "table.csv")
    assert monitoring.status(tmp_path)["snapshots"] is None


def test_a_table_that_lacks_the_last_months_loans_is_refused(tmp_path):
    old = steady(size=200)
    old.loc[old.id.isin([f"a{n}" for n in range(100, 110)]), "opened"] = "2020-03-20"
    old = old[old.opened.str[:7] <= old.month]
    book = old.assign(id=old.id.mask(old.month == "2020-04", "n" + old.id))
    listed = old.id[old.opened < "2020-03"].unique()
    table = kit.save(pd.DataFrame({"old": listed, "new": "n" + listed}), tmp_path / "table.csv")
    with pytest.raises(ScorewatchError, match=r"(?s)12 accounts have gone.*table.csv does not account"):
        cohort_sizes(tmp_path, book, renumber=table)


@pytest.mark.parametrize("shift", [0, 1])
def test_numbers_that_move_along_by_one_are_refused_but_a_return_is_not(tmp_path, shift):
    book = steady(size=200).assign(number=lambda rows: rows.id.str[1:].astype(int))
    is_last = book.month == "2020-04"
    book = book.assign(id=book.number + shift * is_last, income=book.number * 7)
    book = book[(book.number % 20 > 0) | (is_last if not shift else False)]
    folder = kit.workspace(tmp_path, kit.TINY, characteristics={"numeric": ["income"]})
    file = kit.save(book, tmp_path / "book.csv")
    if shift:
        with pytest.raises(ScorewatchError, match="characteristics that another number had in 2020-03"):
            monitoring.ingest(folder, file)
    else:
        assert ("renumbered", "2020-04") not in failed(monitoring.ingest(folder, file))


def test_a_correction_with_the_old_numbers_rolls_a_migration_back(tmp_path):
    old = steady().query("month == '2020-03'").id
    table = kit.save(pd.DataFrame({"old": old, "new": "n" + old}), tmp_path / "table.csv")
    folder = kit.workspace(tmp_path, kit.TINY)
    monitoring.ingest(folder, kit.save(renamed(steady()), tmp_path / "book.csv"), renumber=table)
    again = kit.save(steady().query("month == '2020-04'"), tmp_path / "again.csv")
    assert "old numbers again" in monitoring.ingest(folder, again, replace=True)[0]["assumed"][-1]
    assert not failed(
        monitoring.ingest(folder, kit.save(steady(5).query("month == '2020-05'"), tmp_path / "next.csv"))
    )
