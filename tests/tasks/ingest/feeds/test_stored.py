"""What the reader's settings give once a run has stored it."""

from datetime import date

import duckdb

from tests.support.pipeline import query, run, run_to_warehouse


def test_of_a_list_of_cases_only_the_tallies_reach_the_warehouse(tmp_path):
    rows = "".join(f"Patient{n},2024-01-{1 + n // 5:02},{'flu' if n % 5 else 'rsv'}\n" for n in range(20))
    (file := tmp_path / "list.csv").write_text(f"name,date,disease\n{rows}")
    settings = {"rows_are": "cases", "where": {"disease": "flu"}, "from_date": date(2024, 1, 2)}
    data = tmp_path / "data"
    run_to_warehouse(data, {"flu": file}, sources={"flu": settings})
    assert query(data, "SELECT new_cases FROM observations ORDER BY date") == [(4,)] * 3
    with duckdb.connect(data / "warehouse.duckdb", read_only=True) as connection:
        tables = connection.sql(
            "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'main'"
        ).fetchall()
        assert not any("Patient" in str(connection.table(name).fetchall()) for (name,) in tables)
    assert [
        feed.state for feed in run_to_warehouse(data, {"flu": file}, sources={"flu": settings}).feeds
    ] == ["unchanged"]


def test_a_stored_place_keeps_its_code_when_a_namesake_joins(tmp_path):
    file, data = tmp_path / "flu.csv", tmp_path / "data"
    for rows in ("2024-01-15,Håbo,40\n", "2024-01-15,Håbo,40\n2024-01-15,Habo,3\n"):
        file.write_text(f"date,municipality,new_cases\n{rows}", encoding="utf-8")
        run(data, {"flu": file})
    found = query(
        data, "SELECT region, name, new_cases FROM observations JOIN regions USING (region) ORDER BY 1"
    )
    assert found == [("FLU-HABO", "Håbo", 40), ("FLU-HABO-2", "Habo", 3)]
