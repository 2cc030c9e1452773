import gzip
import io
import json
import tracemalloc
from contextlib import suppress
from datetime import date

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.support.tables import column, regions, workbook, zipped
from warehouse.errors import InputError

HEADER = ("date", "district", "new_cases")
ROWS = [
    (date(2024, 1, 13), "Zürich", 1250),
    (date(2024, 1, 14), "Zürich", 7),
    (date(2024, 1, 14), "Genève", 0),
]
LINES = [",".join(map(str, row)) for row in (HEADER, *ROWS)]
CLEAN = "\n".join(LINES) + "\n"
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
FRAME = pd.DataFrame(RECORDS)


def parquet(table):
    pq.write_table(table, buffer := io.BytesIO())
    return buffer.getvalue()


SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman")
    },
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";").replace("1250", "1.250"),
    "tabs": CLEAN.replace(",", "\t").replace("1250", "1 250,0"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "spaces and quotes": CLEAN.replace(",Zürich,", ', "Zürich", ').replace("new_cases", " New Cases "),
    "title and remark": f"Cases by date, district\n\n{CLEAN}\nSource: our registry\n",
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "reversed": "\n".join([LINES[0], *LINES[:0:-1]]),
    "repeated row": CLEAN + LINES[1],
    "sum row": CLEAN + "Total,,1257\n",
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped({"data/flu.csv": CLEAN, "README.txt": "About", "__MACOSX/._flu.csv": "x"}),
    "workbook": workbook(About=[["Our counts"]], Data=[["Title"], [], HEADER, *ROWS]),
    "parquet": parquet(pa.Table.from_pylist(RECORDS)),
    "json": json.dumps({"records": RECORDS}, default=str),
    "json list": json.dumps(RECORDS, default=str, indent=1),
    "json lines": "\r\n".join(json.dumps(record, default=str) for record in RECORDS),
    "json of lists": json.dumps(pa.Table.from_pylist(RECORDS).to_pydict(), default=str),
    **{
        f"pandas {orient}": FRAME.to_json(orient=orient, date_format="iso")
        for orient in ("columns", "index", "split", "table")
    },
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(read, way):
    parsed, clean = read(SAVED[way]), read(CLEAN)
    assert column(parsed, "new_cases") == [0, 1250, 7]
    assert (parsed.observations, parsed.regions) == (clean.observations, clean.regions)


REFUSED = {
    "is empty": b"\xef\xbb\xbf \n",
    "header but no counts": LINES[0],
    "web page .* says 'Rate limit'": "<!DOCTYPE html><html><title>Rate limit</title></html>",
    "cut short: its last line": CLEAN[:-6],
    "line 3: 2 cells": CLEAN.replace("Zürich,7", "7"),
    "line 3: 1 cells": CLEAN.replace(LINES[2], "Zürich;2024-01-14;7"),
    "line 2: 4 cells": CLEAN.replace("1250", "1,250"),
    "line 2: a quotation mark is left open": 'date,new_cases,note\n2024-01-01,5,"a\n2024-01-02,6,b\n',
    "cannot be unpacked": SAVED["gzip"][:-12],
    "cut short or damaged": SAVED["workbook"][:-300],
    "cannot be read as Parquet": SAVED["parquet"][:-20],
    "not valid JSON": SAVED["json"][:-9],
    "not valid JSON.*line 3": SAVED["json lines"][:-9],
    "no list of records": '{"error": "try later"}',
    "not a CSV": b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR",
    "several files.*Set sheet": zipped({"a.csv": CLEAN, "b.csv": CLEAN}),
    "sheets 'A', 'B'. Set sheet": workbook(A=[HEADER, *ROWS], B=[HEADER, *ROWS]),
    "two different columns": "date,new_cases,New cases\n2024-01-01,1,2\n",
    "line 7, column 'new_cases': 'few' is not a number": "Title\n\n"
    + CLEAN.replace("7\n", "7\n\n").replace("ve,0", "ve,few"),
    "sheet 'A', row 3, column 'new_cases'": workbook(A=[["Title"], HEADER, (*ROWS[0][:2], 1.234)]),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(read, cause):
    with pytest.raises(InputError, match=f"^table.*{cause}"):
        read(REFUSED[cause])


def test_the_setting_sheet_chooses_a_sheet_or_a_file(read):
    assert column(read(workbook(A=[HEADER, ROWS[0]], B=[HEADER, ROWS[1]]), sheet="b"), "new_cases") == [7]
    assert len(read(zipped({"a.csv": LINES[0], "b.csv": CLEAN}), sheet="b.csv").regions) == 2


def test_a_guessed_code_page_is_reported_and_can_be_set(read):
    content = CLEAN.replace("Zürich", "Győr").replace("Genève", "Pécs").encode("cp1250")
    assert "set encoding" in read(content).notes[0]
    assert regions(read(content, encoding="cp1250"))["FLU-GYOR"].name == "Győr"


def test_one_bad_byte_does_not_turn_utf8_into_a_code_page(read):
    parsed = read(CLEAN.encode() + b"Source: caf\xe9 registry\n")
    assert set(regions(parsed)) == {"FLU-GENEVE", "FLU-ZURICH"}


@pytest.mark.parametrize(
    ("pack", "limit"),
    [
        (bytes, "max_file_mb"),
        (gzip.compress, "max_unpacked_mb"),
        (lambda data: zipped({"a": data}), "max_unpacked_mb"),
    ],
)
def test_limits_on_size(read, pack, limit):
    with pytest.raises(InputError, match=f"raise {limit}"):
        read(pack(CLEAN.encode() + b"\n" * 1_100_000), **{limit: 1})


@pytest.mark.parametrize(
    "way", ["tabs", "gzip", "zip", "workbook", "parquet", "json", "json lines", "old Mac lines"]
)
def test_the_limit_on_rows(read, way):
    assert read(SAVED[way], max_rows=3).observations.num_rows == 3
    with pytest.raises(InputError, match=r"^table.*more than 2 rows.*max_rows"):
        read(SAVED[way], max_rows=2)


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data})])
def test_too_many_rows_are_refused_before_they_are_unpacked(read, pack):
    packed = pack(CLEAN.encode() + b"2024-01-01,a,5\n" * 3_000_000)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="max_rows"):
            read(packed, max_rows=1000)
        assert tracemalloc.get_traced_memory()[1] < 20_000_000
    finally:
        tracemalloc.stop()


def test_a_gzip_cut_anywhere_is_refused(read):
    for length in range(2, len(SAVED["gzip"]), 7):
        with pytest.raises(InputError, match="cannot be unpacked"):
            read(SAVED["gzip"][:length])


def test_a_key_that_only_later_records_have_is_read(read, monkeypatch):
    monkeypatch.setattr("tasks.ingest.reading.records.BATCH_ROWS", 1)
    lines = (
        '{"date": "2024-01-01", "new_cases": 1}\n{"date": "2024-01-02", "new_cases": 2, "new_deaths": 1}\n'
    )
    assert column(read(lines), "new_deaths") == [None, 1]


def test_a_value_that_is_a_usual_header_does_not_make_its_row_the_header(read):
    rows = "".join(f"cases,country,week,2024-01-0{day},{day}\n" for day in (1, 2))
    parsed = read("what,kind,step,when,n\n" + rows, date_column="when", new_cases_column="n")
    assert column(parsed, "new_cases") == [1, 2]


@settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(list(SAVED)), st.floats(0, 1), st.integers(0, 12), st.binary(max_size=3))
def test_damage_gives_a_result_or_an_input_error(read, way, where, lost, added):
    content = SAVED[way] if isinstance(SAVED[way], bytes) else SAVED[way].encode()
    at = int(where * len(content))
    with suppress(InputError):
        assert read(content[:at] + added + content[at + lost :]).observations.num_rows
