"""Each limit refuses in a process whose memory is capped. The timeout only catches a hang."""

import gzip
import os
import struct
import subprocess
import sys
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from monitoring.intake import limits

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")

READ = """
import resource, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
from monitoring.errors import InputError
from monitoring.intake.reader import open_source
from monitoring.settings import InputFormat
from monitoring.warehouse.database import scratch_database
with scratch_database() as database:
    try:
        with open_source(database, Path(sys.argv[1]), InputFormat()) as source:
            print("read", len(source.headings))
    except InputError as error:
        print(error)
"""
BLOCK = b"1,2\n" * 2**20


@pytest.fixture
def path(tmp_path):
    return tmp_path / "loans"


def answer(path):
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-c", READ, path], capture_output=True, text=True, timeout=120, env=environment
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_gzip_bomb_that_understates_its_size(path):
    path.write_bytes(gzip.compress(BLOCK) * 500 + gzip.compress(b"1,2\n"))
    assert "loans unpacks to more than the limit" in answer(path)


@pytest.mark.parametrize(
    ("member", "declared", "message"),
    [
        ("loans.csv", None, "more than the limit of 200 times its size"),
        ("loans.csv", 100, "damaged"),
        ("xl/workbook.xml", 100, "damaged"),
        ("xl/workbook.xml", 2**31, "more than the limit of 1 GB"),
    ],
)
def test_a_zip_bomb_whatever_it_declares(path, member, declared, message):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(member, BLOCK * 17)
    if declared:
        content = bytearray(path.read_bytes())
        for size_at in (22, content.rindex(b"PK\x01\x02") + 24):
            struct.pack_into("<I", content, size_at, declared)
        path.write_bytes(content)
    assert message in answer(path)


def test_a_zip_past_the_unpacked_size(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("loans.csv", "a,b\n")
        archive.filelist[0].file_size = limits.MAX_UNPACKED_BYTES + 1
    assert "more than the limit of 20 GB" in answer(path)


def test_a_workbook_with_a_cell_in_its_far_corner(path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "id", 1
    book.save(path)
    assert "stray cells" in answer(path)


def test_one_enormous_line(path):
    path.write_bytes(b"a,b\n" + b"x," * 20_000_000)
    assert "line 2 is longer than the limit" in answer(path)


def test_a_quote_that_never_closes(path):
    path.write_bytes(b'a,b\n1,"2\n' + BLOCK)
    assert "line 2: a quoted value runs past the limit" in answer(path)


@pytest.mark.parametrize("extra", [0, 1])
def test_the_most_columns_and_longest_value_are_read_and_no_more(path, extra):
    width = limits.MAX_COLUMNS + extra
    path.write_text(",".join(f"x{n}" for n in range(width)) + "\n" + ",".join("1" * width) + "\n")
    assert ("2,001 columns, over the limit" if extra else "read 2000") in answer(path)
    path.write_text(f"a,b\n1,{'é' * (limits.LONGEST_VALUE + extra)}\n", encoding="utf-8")
    assert ('line 2, column "b": a value is longer' if extra else "read 2") in answer(path)


def test_parquet_has_the_same_limits(path):
    pq.write_table(pa.table({f"x{n}": [1] for n in range(limits.MAX_COLUMNS + 1)}), path)
    assert "2,001 columns, over the limit" in answer(path)
    pq.write_table(pa.table({"a": ["x", "x" * (limits.LONGEST_VALUE + 1)]}), path)
    assert 'row 2, column "a": a value is longer' in answer(path)


def test_a_long_value_that_parquet_stores_once_for_every_row(path):
    values = pa.DictionaryArray.from_arrays(
        pa.array([0] * 5 + [1] * 30_000), pa.array(["a", "x" * 5_000_000])
    )
    pq.write_table(pa.table({"note": values}), path, dictionary_pagesize_limit=2**30, store_schema=False)
    assert 'row 6, column "note": a value is longer than the limit' in answer(path)


def test_a_long_heading_in_parquet(path):
    pq.write_table(pa.table({"x" * (limits.LONGEST_VALUE + 1): [1]}), path)
    assert "among its headings: a value is longer than the limit" in answer(path)
