import numpy as np
import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from warehouse.arrow import to_arrow
from warehouse.ranges import withhold
from warehouse.schema import A_DAY_OR_MORE, REGION, WITHHELD, Column, Possible, Table
from warehouse.tables import TABLES, growth, hit, isps

TABLE = Table(
    "example",
    "An example.",
    ("region",),
    (
        REGION,
        Column("ill", "DOUBLE", "People.", possible=Possible("too many", per_head=1, also=("daily",))),
        Column("daily", "DOUBLE", "People a day."),
        Column("doubling", "DOUBLE", "Days.", possible=A_DAY_OR_MORE),
        WITHHELD,
    ),
)


def after(*rows):
    table = pa.concat_tables(to_arrow(TABLE, row) for row in rows)
    return [tuple(row.values())[1:] for row in withhold(TABLE, table, {"A": 100, "B": 1000}).to_pylist()]


def test_each_region_is_held_to_its_own_population_and_an_unknown_one_to_the_worlds():
    rows = [
        {"region": region, "ill": ill, "daily": 5}
        for region, ill in zip("ABACC", (101, 101, 100, 1e9, 1e11), strict=True)
    ]
    gone = (None, None, None, "ill would be too many")
    assert after(*rows) == [gone, (101, 5, None, None), (100, 5, None, None), (1e9, 5, None, None), gone]


def test_reasons_add_up():
    row = {"region": "A", "ill": 101, "doubling": 0.5, "withheld": "a step's own"}
    assert after(row)[0][-1] == "a step's own; ill would be too many; doubling would be under a day"


@given(st.lists(st.floats(), min_size=1, max_size=20))
def test_a_value_is_kept_or_explained(values):
    rows = after({"region": "A", "doubling": np.array(values)})
    for value, (_, _, kept, reason) in zip(values, rows, strict=True):
        assert kept == (value if value >= 1 else None)
        assert (reason is not None) == (value < 1)


def test_a_range_is_on_a_column_that_may_be_null():
    for table in TABLES:
        for column in table.columns:
            if column.possible:
                assert not any(each.required for each in table.pick(column.name, *column.possible.also))


def test_every_number_of_people_that_a_model_gives_is_held_to_the_population():
    for table in {*hit.TABLES, *isps.TABLES, *growth.TABLES} - {hit.HIT_PUBLISHED}:
        assert all(column.possible.per_head for column in table.columns if column.unit == "people")
        assert WITHHELD in table.columns or not any(column.possible for column in table.columns)
