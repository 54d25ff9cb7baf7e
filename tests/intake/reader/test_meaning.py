"""Files that can be read, but in the wrong way."""

import tomllib
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import monitoring
from monitoring.errors import InputError, SettingsError
from monitoring.intake.reader import Field, Kind, open_source
from monitoring.intake.reader.code_pages import code_page
from monitoring.settings import Settings, load_settings
from monitoring.settings.load import input_format
from tests import kit
from tests.intake.reader.test_values import DATABASE, read

RANDOM = np.random.default_rng(3)


def opened(path, **formats):
    return open_source(DATABASE, path, input_format(formats))


def column(path, heading, kind=Kind.TEXT, **formats):
    with opened(path, **formats) as source:
        typed = source.typed({"x": Field(heading, kind)})
        values = [value for (value,) in DATABASE.fetch(f"select x from ({typed.sql}) order by line")]
        return values, " ".join(note.text for note in typed.notes)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "loans"


def test_padded_amounts_are_numbers_and_codes_keep_their_zeros(path):
    def padded(low, high, width, rows=300):
        return [str(each).zfill(width) for each in RANDOM.integers(low, high, rows)]

    amounts = {
        **{"AnnualIncome": padded(800, 99_000, 5), "dpd": ["000", "030", "120"] * 100},
        **{"x1": padded(500, 3000, 8), "x2": padded(18, 80, 3), "number of loans": padded(0, 4, 2)},
        **{"x3": padded(1, 900, 3), "x4": padded(100, 900, 18), "x5": padded(0, 3, 6)},
    }
    amounts["x3"] = [f"{each}00" for each in amounts["x3"]]
    codes = {
        **{"postcode": padded(100, 999, 5), "income_code": padded(1, 60, 4), "branch": padded(3, 200, 6)},
        **{"y1": padded(1000, 99_999, 5), "y2": padded(1000, 9999, 5), "y3": padded(1, 9, 2)},
        **{"y4": [f"{7 * at:09}" for at in range(300)], "y5": padded(1, 30, 4), "loan_no": padded(1, 99, 8)},
    }
    pd.DataFrame(amounts | codes).to_csv(path, index=False)
    with opened(path) as source:
        kinds = source.kinds(source.headings)
    assert kinds == dict.fromkeys(amounts, Kind.NUMBER) | dict.fromkeys(codes, Kind.IDENTIFIER)
    assert column(path, "x1", Kind.NUMBER)[0] == list(map(int, amounts["x1"]))


ROWS = [f"L{at:03};{'north' if at % 3 else 'south'};{at},5;1{at},25" for at in range(12)]
NAMES = "id, region,rate,amount"


@pytest.mark.parametrize("above", ["", "Extract of 31 March\n\n"])
def test_a_file_with_no_headings_is_refused_until_they_are_named(path, above):
    path.write_text(above + "\n".join(ROWS))
    with pytest.raises(InputError, match=r"input\.headings"):
        column(path, "id")
    assert column(path, "rate", Kind.NUMBER, headings=NAMES)[0] == [at + 0.5 for at in range(12)]
    with pytest.raises(InputError, match=r"has 4 values, but input\.headings names 3"):
        column(path, "id", headings=["id", "region", "rate"], separator=";")


def test_named_headings_give_way_to_a_files_own(path):
    path.write_text("\n".join(["loan;area;apr;sum", *ROWS]))
    values, notes = column(path, "loan", headings=NAMES)
    assert len(values) == 12
    assert "input.headings was not used" in notes


@pytest.mark.parametrize("first", ["0,1,2", "id,2023,2024", "V1,V2,V3", "id,90+,1-30"])
def test_headings_may_have_figures_in_them(path, first):
    path.write_text(f"{first}\n7,15,3\n8,16,4\n9,12,5\n")
    with opened(path) as source:
        assert source.headings == first.split(",")


def test_a_sheet_with_no_headings_and_a_title_inside(tmp_path):
    book = openpyxl.Workbook()
    for row in [["L1", 1.5, 3], ["L2", 2.5, 4], ["Approved as exceptions"], ["L3", 3.5, 5], ["L4", 4.5, 6]]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    values, notes = column(tmp_path / "a.xlsx", "rate", Kind.NUMBER, headings="id,rate,n")
    assert values == [1.5, 2.5, 3.5, 4.5]
    assert 'titles inside the table: row 3 ("Approved as exceptions")' in notes


@pytest.mark.parametrize("title", ["\nBranch {} loans", "Branch {};;;", "Closed\nid;region;rate;amount"])
def test_any_number_of_section_titles_are_left_out_and_mentioned(path, title):
    sections = [f"{title.format(at)}\n" + "\n".join(ROWS[:2]) for at in range(40)]
    path.write_text("\n".join(["id;region;rate;amount", ROWS[5], *sections, ""]))
    values, notes = column(path, "id")
    assert values == ["L005", *["L000", "L001"] * 40]
    assert "titles inside the table" in notes
    assert "35 more" in notes


@pytest.mark.parametrize("fragment", ["L077", "L0", "1234", "L077;north"])
def test_the_start_of_an_account_is_no_title(path, fragment):
    path.write_text("\n".join(["id;region;rate;amount", *ROWS[:6], fragment, *ROWS[6:], ""]))
    with pytest.raises(InputError, match="line 8: the row has"):
        column(path, "id")


SIMPLIFIED = "客户编号,年龄,月收入,婚姻状况,是否逾期\n1,30,5000,已婚,否\n2,41,7000,未婚,是\n"
TRADITIONAL = "客戶編號,年齡,月收入,婚姻狀況,是否逾期\n1,30,5000,已婚,否\n2,41,7000,未婚,是\n"
JAPANESE = "顧客番号,年齢,ローン残高,職業,延滞\n1,30,5000,会社員,いいえ\n2,41,7000,パート,はい\n"
KOREAN = "고객번호,나이,대출금액,직업,연체여부\n1,30,5000,회사원,아니오\n2,41,7000,자영업,예\n"
RUSSIAN = (
    "Номер договора,Возраст,Сумма кредита,Образование,Просрочка\n1,30,5000,высшее,нет\n2,41,7000,среднее,да\n"
)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *[(SIMPLIFIED, "gbk"), (TRADITIONAL, "big5"), (JAPANESE, "shift_jis"), (JAPANESE, "euc_jp")],
        *[(KOREAN, "euc_kr"), (RUSSIAN, "cp1251"), (RUSSIAN, "koi8_r"), (RUSSIAN, "cp866")],
        (RUSSIAN.upper(), "cp1251"),
    ],
    ids=lambda each: each if each.isascii() else "",
)
def test_a_few_words_show_the_encoding_and_yes_and_no(path, text, encoding):
    path.write_bytes(text.encode(encoding))
    assert column(path, text.partition("\n")[0].rpartition(",")[2], Kind.FLAG)[0] == [False, True]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Αριθμός δανείου,Ηλικία,Εισόδημα,Περιοχή,Αθήνα,Θεσσαλονίκη,Πάτρα", "cp1253"),
        ("מספר הלוואה,גיל,הכנסה,אזור,ירושלים,חיפה,נתניה", "cp1255"),
        ("رقم القرض,العمر,الدخل,المنطقة,الرياض,جدة,الدمام", "cp1256"),
        ("เลขที่สัญญา,อายุ,รายได้,จังหวัด,กรุงเทพ,เชียงใหม่", "cp874"),
        ("Łódź,żółć,Śląsk,męż,część", "cp1250"),
    ],
    ids=lambda each: each if each.isascii() else "",
)
def test_other_alphabets_are_not_taken_for_those(path, text, encoding):
    path.write_bytes(text.encode(encoding))
    with pytest.raises(InputError, match=r"input\.encoding"):
        code_page(path, "loans")


def test_infinity_in_a_characteristic_is_missing_and_said(path):
    cells = ["inf", "-Inf", "Infinity", "#DIV/0!", "inf", "inf", "0.5", "1.25"]
    pd.DataFrame({"id": range(8), "ratio": cells}).to_csv(path, index=False)
    with opened(path) as source:
        assert source.kinds(["ratio"]) == {"ratio": Kind.NUMBER}
    values, notes = column(path, "ratio", Kind.NUMBER)
    assert values == [None] * 6 + [0.5, 1.25]
    assert "in 6 rows, and is read there as missing" in notes


@pytest.mark.parametrize("name", ["loans.csv", "loans.parquet"])
def test_infinity_stays_a_fault_in_a_score_and_absurd_weights_are_one(tmp_path, name):
    rows = pd.DataFrame({"id": range(400), "score": 500.0, "ratio": [np.inf, 0.5] * 200, "w": 2.0})
    rows.loc[0, "score"], rows.loc[1, "w"], rows.loc[2, "w"] = np.inf, 1e308, 1e-320
    rows = rows.assign(month="2020-01", opened="2020-01-15", dpd=0)
    folder = kit.workspace(
        tmp_path / "w", kit.TINY, characteristics={"numeric": ["ratio"]}, columns={"weight": "w"}
    )
    [receipt] = monitoring.ingest(folder, kit.save(rows, tmp_path / name))
    assert {each["check"]: each["rows"] for each in receipt["checks"] if each["rows"]} == {
        "types": 1,
        "ranges": 2,
    }
    assert kit.query(folder, "select count(*), count(num_ratio) from snapshot_rows") == [(397, 199)]


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Los_Angeles", "Asia/Kolkata"])
def test_a_moment_falls_on_its_day_in_the_lenders_zone(path, zone):
    start = datetime(2024, 2, 28, tzinfo=UTC)
    moments = [start + timedelta(minutes=30 * int(each)) for each in RANDOM.integers(0, 9000, 200)]
    days = [each.astimezone(ZoneInfo(zone)).date() for each in moments]
    for is_int96 in (False, True):
        table = pa.table({"zoned": moments, "plain": [each.replace(tzinfo=None) for each in moments]})
        pq.write_table(table, path, use_deprecated_int96_timestamps=is_int96)
        assert column(path, "zoned", Kind.DATE, time_zone=zone)[0] == days
        unmoved = [each.date() for each in moments]
        assert column(path, "plain", Kind.DATE, time_zone=zone)[0] == (days if is_int96 else unmoved)
    forms = ["%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S.000 UTC", "%Y%m%dT%H%M%SZ", "%d %b %Y %I:%M %p GMT"]
    texts = [each.strftime(forms[at % 4]) for at, each in enumerate(moments)]
    texts += [each.astimezone(ZoneInfo("America/St_Johns")).isoformat() for each in moments]
    found = read(Kind.DATE, [*texts, "2024-02-29 23:30:00", "1900-01-01T00:00:00Z"], time_zone=zone)
    assert (found.values, found.unread) == ([*days, *days, date(2024, 2, 29), None], [])


def test_midnight_further_east_is_pointed_out(path):
    pq.write_table(pa.table({"opened": [datetime(2024, 3, 1, tzinfo=ZoneInfo("Europe/Berlin"))]}), path)
    assert "set input.time_zone" in column(path, "opened", Kind.DATE)[1]
    with pytest.raises(SettingsError, match='Did you mean "Europe/Berlin"'):
        column(path, "opened", time_zone="europe/berlin")


def test_binary_text_is_decoded_and_other_bytes_stay_distinct(path):
    pq.write_table(pa.table({"city": ["Köln".encode(), b"O'Hare"], "key": [b"\xff\x01", b"\xfe\x01"]}), path)
    assert column(path, "city")[0] == ["Köln", "O'Hare"]
    assert column(path, "key", Kind.IDENTIFIER)[0] == [r"\xFF\x01", r"\xFE\x01"]


@pytest.mark.parametrize("kind", [pa.string(), pa.binary(), pa.json_()])
@pytest.mark.parametrize("length", [10_001, 50_000])
def test_a_long_value_in_parquet_is_refused_whatever_its_type(path, kind, length):
    pq.write_table(pa.table({"note": pa.array([f'"{"é" * 9_998}"', f'"{"x" * (length - 2)}"'], kind)}), path)
    with pytest.raises(InputError, match='row 2, column "note": a value is longer than the limit'):
        column(path, "note")


@pytest.mark.parametrize("limits", [{"memory_mb": 10**14}, {"threads": 100_000}])
def test_absurd_limits_are_refused_in_the_file_but_not_where_they_were_stored(tmp_path, limits):
    with pytest.raises(SettingsError, match=rf"warehouse\.{next(iter(limits))}: .* over the limit"):
        load_settings(kit.workspace(tmp_path, kit.TINY, warehouse=limits))
    assert Settings.model_validate(kit.TINY | {"name": "a", "warehouse": limits}).name == "a"


def test_the_shared_examples(shared, tmp_path):
    cases = shared / "cases" / "misread"

    def fit(name, target="bad"):
        return monitoring.fit(cases / name, target=target, out=tmp_path / name.replace("/", "-"))

    padded, plain = (fit(f"zero-padded-numbers/{name}.csv") for name in ("loans", "unpadded"))
    assert (padded["characteristics"], padded["in_sample_gini"]) == (
        plain["characteristics"],
        plain["in_sample_gini"],
    )
    assert fit("infinite-ratio/loans.csv")["accounts"] == 400
    assert fit("chinese-and-russian-exports/sample.csv", "是否违约")["accounts"] == 200
    with pytest.raises(InputError, match=r"input\.headings"):
        monitoring.init(tmp_path / "a", cases / "no-heading-row/loans.txt")
    headings = {"headings": "loan_id,channel,seller,rate,amount,opened,score"}
    assert monitoring.init(tmp_path / "a", cases / "no-heading-row/loans.txt", input=headings)["rows"] == 40
    assert tomllib.loads((tmp_path / "a" / "scorewatch.toml").read_text())["input"]["headings"][-1] == "score"
    assert monitoring.init(tmp_path / "b", cases / "chinese-and-russian-exports/loans.csv")["rows"] == 60
    titled = monitoring.init(tmp_path / "c", cases / "section-title-inside-file/loans.csv")
    assert titled["rows"] == 20
    assert "Loans approved as exceptions" in str(titled)
