import codecs
import datetime
import gzip
import io
import tempfile
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt

from monitoring.errors import InputError
from monitoring.intake.reader import open_source
from monitoring.models.scorecard.points_table import read_points_table
from monitoring.settings import InputFormat
from monitoring.warehouse.database import scratch_database

HEAD = "id,town,amount\n"
PLAIN = HEAD + "01,Köln,10\n02,NA,20\n"
ROWS = [(2, "01", "Köln", "10"), (3, "02", "NA", "20")]
# More rows than the reader samples, so that what follows them comes as a surprise.
MANY = "".join(f"{n},Bonn,{n}\n" for n in range(300))


@pytest.fixture(scope="module")
def database():
    with scratch_database() as database:
        yield database


@pytest.fixture
def read(database, tmp_path):
    def read(content, name="loans.dat", **formats):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with open_source(database, path, InputFormat(**formats)) as source:
            read.source, read.notes = source, " ".join(note.text for note in source.notes)
            columns = ", ".join(column for column, _ in source.columns.values())
            query = f"select {source.line}, {columns} from {source.relation} order by 1"
            return database.execute(query).fetchall()

    return read


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def parquet(columns, names):
    content = io.BytesIO()
    pq.write_table(pa.table(columns, names=names), content)
    return content.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_unicode_is_read_with_or_without_a_mark(read, encoding, mark):
    assert read((mark + PLAIN).encode(encoding)) == ROWS
    assert read.source.headings == ["id", "town", "amount"]


def test_a_code_page_is_noticed_on_the_last_line(read):
    assert read((HEAD + MANY * 100 + "9,Zürich,1").encode("cp1252"))[-1] == (30_002, "9", "Zürich", "1")
    assert "windows-1252" in read.notes


@pytest.mark.parametrize(
    ("town", "encoding"),
    [
        ("Łódź", "cp1250"),
        ("Plzeň", "cp1250"),
        ("Москва", "cp1251"),
        ("Muğla", "cp1254"),
        ("Zürich", "cp850"),
        ("Orléans", "mac_roman"),
        ("東京", "cp932"),
    ],
)
def test_an_unclear_code_page_needs_the_setting(read, town, encoding):
    content = f"{HEAD}1,{town},2\n".encode(encoding)
    with pytest.raises(InputError, match=r"line 2: .*input\.encoding"):
        read(content)
    assert read(content, encoding=encoding) == [(2, "1", town, "2")]


@pytest.mark.parametrize(
    ("text", "formats"),
    [
        *((PLAIN.replace(",", mark), {}) for mark in ";\t|~ "),
        (PLAIN.replace(",", "||"), {"separator": "||"}),
        (PLAIN.replace("\n", "\r"), {}),
        (PLAIN.replace("\n", "\r\n", 1), {}),
        (PLAIN.replace("\n", ",\n"), {}),
        (PLAIN.replace("0\n", "0,\n"), {}),
        (PLAIN.replace("\n", ",\n", 1), {}),
        (PLAIN + "\n,,\n \n\x1a", {}),
        ("'id','town','amount'\n'01','Köln',10\n'02','NA',20", {}),
    ],
)
def test_separators_and_line_ends(read, text, formats):
    assert read(text, **formats) == ROWS


def test_decimal_commas_are_not_separators(read):
    assert read("rate;amount, EUR\n1,5;2,5\n3,5;4,5\n")[0] == (2, "1,5", "2,5")
    assert read('rate\n"1,5"\n"2,5"\n') == [(2, "1,5"), (3, "2,5")]


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ('5" pipe', '5" pipe'),
        ('"a ""b"", c"', 'a "b", c'),
        ('"The "Old" Mill"', 'The "Old" Mill'),
        ('"Old" Mill', '"Old" Mill'),
        (r'"a \"b\", c"', 'a "b", c'),
        ('"a\r\n\r\nb"', "a\r\n\r\nb"),
    ],
)
def test_quotes(read, written, value):
    assert read(f"{HEAD}1,{written},2\n")[0] == (2, "1", value, "2")


def test_lines_are_the_files_own(read):
    rows = read(f'sep=,\nLoans, March\n\n{HEAD}{MANY}\n7,"two\nlines",1\n8,Ulm,2\n')
    assert [row[0] for row in rows] == [*range(5, 305), 306, 308]


@pytest.mark.parametrize("rest", ["", "Total,,1\n", "\n1,a,2\n", "End of file\n"])
def test_a_file_can_be_read_inside_a_transaction(read, database, rest):
    with database.transaction():
        assert read(HEAD + MANY + rest)[0][0] == 2


@pytest.mark.parametrize(
    "top",
    ["Loan tape", "Loan tape,,", "As at:,2024-03-31", "X1,X2,X3", "1,2,3", "Loan,,Money", "# made today"],
)
def test_what_stands_above_the_headings_is_left_out_and_said(read, top):
    assert [row[1:] for row in read(f"{top}\n{PLAIN}")] == [row[1:] for row in ROWS]
    assert read.source.headings == ["id", "town", "amount"]
    assert "line 1" in read.notes


def test_the_setting_decides_the_header(read):
    assert read("a,b\nc,d\ne,f\n") == [(2, "c", "d"), (3, "e", "f")]
    assert read("a,b\nc,d\ne,f\n", header_line=2) == [(3, "e", "f")]


@pytest.mark.parametrize(
    "foot",
    [
        "Total,,44850",
        "Grand total:,300,44850",
        ",Summe,44850",
        ",,44850",
        "(300 rows affected)",
        "\nFor internal use",
    ],
)
def test_totals_and_footers_are_left_out_and_said(read, foot):
    assert len(read(f"{HEAD}{MANY}{foot}\n")) == 300
    assert "Left out" in read.notes


@pytest.mark.parametrize(
    "last", ["Total Motors,Bonn,5", "7,Total,5", "7,,", ",,5", "A7,,", "Report Ltd,Ulm,"]
)
def test_an_account_is_not_taken_for_a_footer(read, last):
    assert len(read(f"{HEAD}{MANY}{last}\n")) == 301


def test_subtotals_and_repeated_headings_are_left_out_and_said(read):
    assert len(read(f"{HEAD}{MANY}Subtotal,,44850\n{HEAD}{MANY}")) == 600
    assert "line 302" in read.notes and "line 303" in read.notes


def test_a_name_that_could_mean_two_columns_is_refused(read):
    read("id,,Loan ID,loan_id,rate,rate\n1,2,3,4,5,6\n")
    assert read.source.find("column 2") and read.source.find("ID") == "id"
    for name in ("loan id", "rate"):
        with pytest.raises(InputError, match="two columns"):
            read.source.find(name)


@pytest.mark.parametrize("before", ["1,a,2\n", MANY], ids=["early", "late"])
@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ('7,"Bo', "ends inside a quoted value"),
        ("7,Bo", "cut off"),
        ("7", "cut off"),
        ("7,Bonn\n8,Ulm,2\n", "2 values, not 3"),
        ("7,Köln, Süd,1\n8,Ulm,2\n", "4 values, not 3"),
        ("7,Köln, Süd,\n8,Ulm,2\n", "4 values, not 3"),
        ('7,"Bonn,1\n8,Ulm",2\n', "quote"),
        ('7,"Bonn,1\n8,"Ulm",2\n', "quote"),
        ("7,Bo\0\0\0", "zero bytes"),
    ],
)
def test_a_broken_row_is_refused_with_its_line(read, before, rest, message):
    line = before.count("\n") + 2
    with pytest.raises(InputError, match=f"loans.dat, line {line}: .*{message}"):
        read(HEAD + before + rest)


@pytest.mark.parametrize(
    "whole",
    [
        gzip.compress(PLAIN.encode()),
        zipped({"a.csv": PLAIN}),
        parquet([[1, 2]], ["a"]),
        workbook(a=[["a"], [1]]),
        PLAIN.encode("utf-16"),
    ],
    ids=["gzip", "zip", "parquet", "xlsx", "utf-16"],
)
def test_a_truncated_file_is_refused(read, whole):
    with pytest.raises(InputError, match=r"loans\.dat .*cut off"):
        read(whole[:-9])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (codecs.BOM_UTF8 + b"\n", "is empty"),
        (b"%PDF-1.7", "is a PDF"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "not a workbook"),
        (PLAIN.encode() + b"3,Z\xfcrich,1\n", "line 4: the text is not UTF-8 here"),
        (zipped({"a.csv": PLAIN, "b.csv": PLAIN}), "holds 2 files"),
    ],
    ids=range(6),
)
def test_what_is_not_one_table_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_damage_that_a_later_query_meets_is_blamed_on_its_own_file(database, tmp_path):
    sound = parquet([list(range(5000))], ["a"])
    (tmp_path / "sound").write_bytes(sound)
    (tmp_path / "damaged").write_bytes(sound[:4] + b"\x15" + b"\xff" * 200 + sound[205:])
    with (
        pytest.raises(InputError, match=r"^damaged is"),
        open_source(database, tmp_path / "damaged", InputFormat()) as damaged,
        open_source(database, tmp_path / "sound", InputFormat()),
    ):
        database.execute(f"select sum(c0) from {damaged.relation}").fetchall()


def test_parquet_keeps_its_own_headings(read):
    assert read(parquet([[7], [8], [9]], ["a", "A", "file_row_number"])) == [(1, 7, 8, 9)]
    with pytest.raises(InputError, match="two columns"):
        read.source.find("a")


def test_a_workbooks_cells_become_text(read):
    rows = [[], [None, "id", "opened", "rate"], [None, 7, datetime.datetime(2024, 1, 2), 1.234], []]
    rows.append([None, "08", "2024-02-03", "#N/A"])
    assert read(workbook(loans=rows)) == [(3, "7", "2024-01-02", 1.234), (5, "08", "2024-02-03", None)]


def test_an_old_workbook_is_read(read):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("loans")
    for row, cells in enumerate([("id", "town", "amount"), ("01", "Köln", 10), ("02", "NA", 20)]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(content)
    assert read(gzip.compress(content.getvalue())) == ROWS


def test_several_sheets_need_the_setting(read):
    content = workbook(March=[["a", "b"], [1, 2]], April=[["a", "b"], [3, 4]])
    for formats in ({}, {"sheet": "May"}):
        with pytest.raises(InputError, match=r"input\.sheet"):
            read(content, **formats)
    assert read(content, sheet="april") == [(2, "3", "4")]
    assert read(workbook(Cover=[["Loan tape"]], March=[["a", "b"], [1, 2]])) == [(2, "1", "2")]
    assert '"March" was read' in read.notes


@pytest.mark.parametrize("name", ['it\'s "x".csv', "a*.csv", "[a]?.csv", "c0=9/a.csv", "a.gz", "a\\b.csv"])
def test_any_file_name_works(read, name):
    read("x,y\n1,2\n", "ab.csv")
    assert read(PLAIN, name) == ROWS
    assert read(parquet([[7]], ["c0"]), name) == [(1, 7)]


def test_nothing_is_left_behind(read, database, tmp_path, monkeypatch):
    (spare := tmp_path / "spare").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(spare))
    assert read(zipped({"a.csv": PLAIN.encode("utf-16"), "__MACOSX/._a.csv": "x", "README.txt": "x"})) == ROWS
    with pytest.raises(InputError):
        read(gzip.compress(f"{PLAIN}3,Ul".encode()))
    assert not list(spare.iterdir())
    assert not database.execute("from duckdb_tables()").fetchall()


@pytest.mark.parametrize(
    "content",
    [
        'Characteristic;Bin;Points\nrate;"[0,5;inf)";1,5\nrate;missing;2\ntown;NA;3\ntown;Köln;4\n'.encode(
            "cp1252"
        ),
        workbook(
            card=[
                ["Our scorecard"],
                ["characteristic", "bin", "points"],
                *(["rate", "[0.5,inf)", 1.5], ["rate", "missing", 2], ["town", "NA", 3], ["town", "Köln", 4]),
            ]
        ),
    ],
    ids=["european", "excel"],
)
def test_a_points_table_goes_through_the_reader(tmp_path, content):
    (tmp_path / "card").write_bytes(content)
    rate, town = read_points_table(tmp_path / "card").characteristics
    assert (rate.bins[0].low, rate.bins[1].missing, rate.points) == (0.5, True, (1.5, 2))
    assert [bin.categories for bin in town.bins] == [("NA",), ("Köln",)]
