from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tasks.ingest.reading.dates import as_date, read_dates, read_weeks
from tasks.ingest.reading.numbers import names_a_rate, read_counts, read_rates
from tasks.ingest.reading.sheet import Cells
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

DATES = st.dates(date(1990, 1, 1), date(2060, 1, 1))


def cells(texts):
    return Cells("x", pa.array(texts, pa.string()), lambda row: f"row {row}")


def counts(*texts, **settings):
    return read_counts(cells(texts), ReadingOptions(**settings)).tolist()


def dates(*texts, **settings):
    return [as_date(day) for day in read_dates(cells(texts), ReadingOptions(**settings))]


@given(
    st.lists(st.integers(-(10**9), 10**9)),
    st.sampled_from([("", ""), ("", ".0"), (",", ""), (".", ""), (".", ",00"), ("'", ""), ("\u202f", ",0")]),
)
def test_counts_read_back_with_any_marks(numbers, marks):
    thousands, decimals = marks
    numbers = [7, *numbers]
    assert counts(*(f"{number:,}".replace(",", thousands) + decimals for number in numbers)) == numbers


def test_other_spellings_of_counts():
    assert counts("1e+05", "12,34,567", "−3", "+4", "１２") == [100_000, 1_234_567, -3, 4, 12]
    assert np.isnan(counts("", "NA", "n/a", "-", "<5", "-99", missing_values=["<5", "-99"])).all()


@pytest.mark.parametrize(
    ("texts", "setting"),
    [
        (["12.000", "5.000"], "decimal_mark"),
        (["1500", "1.234"], "decimal_mark"),
        (["12.0", "1.234"], "decimal_mark"),
        (["1,234", "1.234"], "decimal_mark"),
        (["3", "12,5"], "round_counts"),
        (["0.026", "1.234"], "round_counts"),
        (["<5"], "missing_values"),
        (["0x10"], "missing_values"),
        (["9" * 30], "too large"),
    ],
)
def test_a_doubtful_count_is_refused_with_the_setting_that_settles_it(texts, setting):
    with pytest.raises(InputError, match=setting):
        counts(*texts)


def test_settings_settle_doubtful_counts():
    assert counts("12.000", decimal_mark=".") == [12]
    assert counts("12.000", decimal_mark=",") == [12_000]
    assert counts("12,6", round_counts=True) == [13]


@given(
    DATES,
    st.sampled_from(
        [
            "%Y-%m-%d",
            "%Y/%m/%d",
            "%Y%m%d",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%y",
            "%m/%d/%y",
            "%d-%b-%y",
            "%B %d, %Y",
            "%a, %d %b %Y",
            "%d%b%Y",
            "%Y-%m-%dT23:30:00+01:00",
            "%m/%d/%Y 12:00:00 AM",
        ]
    ),
)
def test_a_month_of_dates_reads_back_in_any_spelling(first, spelling):
    days = [first + timedelta(day) for day in range(32)]
    assert dates(*(day.strftime(spelling) for day in days)) == days


@pytest.mark.parametrize(
    "text", ["3. März 2024", "3 de marzo de 2024", "March 3rd, 2024", "45354", "2024年3月3日"]
)
def test_other_spellings_of_a_date(text):
    assert dates(text) == [date(2024, 3, 3)]


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (
            ["01/02/2024", "02/02/2024"],
            'row 0: .* may be 2024-02-01 or 2024-01-02.*date_order = "dmy" or "mdy"',
        ),
        (["20-03-13", "20-03-14"], '"dmy" or "ymd"'),
        (["13/01/2024", "14/01/2024", "01/15/2024"], "row 2: .* does not fit date_order"),
        (["2024-01-03", "2024-12-03", "13/03/2024"], "swapped by a spreadsheet"),
        (["2023-02-29"], "is not a date"),
        (["2024-03"], "is not a date"),
    ],
)
def test_a_doubtful_date_is_refused(texts, cause):
    with pytest.raises(InputError, match=cause):
        dates(*texts)


@pytest.mark.parametrize("text", ["1705276800", "1705276800000", "1705363199999", "1705276800000000000"])
def test_time_since_1970_is_a_day_in_utc(text):
    assert dates(text) == [date(2024, 1, 15)]


@given(DATES, st.integers(50, 400), st.sampled_from([1, -1]))
def test_a_month_written_in_the_other_order_is_refused_with_its_dates(first, length, direction):
    days = [first + timedelta(day) for day in range(length)]
    start = next(day for day in days[1:] if day.day == 1)
    other = {start + timedelta(day) for day in range(12)}
    texts = [day.strftime("%m/%d/%Y" if day in other else "%d/%m/%Y") for day in days]
    with pytest.raises(
        InputError, match=f"swapped in .*{start.replace(day=7 + (start.month == 7)):%m/%d/%Y}"
    ):
        dates(*texts[::direction] * 2)


@pytest.mark.parametrize("swapped", [[3], [3, 4, 5, 6]])
def test_swapped_dates_are_found_in_an_unsorted_file(swapped):
    days = [date(2024, 1, 13) + timedelta(day) for day in range(45)]
    stray = [date(2024, 2, 2 * day) for day in swapped]
    with pytest.raises(InputError, match="swapped in '02/06/2024'"):
        dates(*sorted(day.strftime("%m/%d/%Y" if day in stray else "%d/%m/%Y") for day in days))


@pytest.mark.parametrize("share", [0.05, 0.3, 0.6, 0.9])
def test_sparse_dates_in_any_order_are_not_taken_for_swapped(share):
    random = np.random.default_rng(1)
    for _ in range(40):
        days = [
            date(2024, 1, 13) + timedelta(day) for day in range(300) if not day or random.random() < share
        ]
        for order in (days, random.permutation(days).tolist(), sorted(days, key=lambda day: day.day)):
            assert dates(*(f"{day:%d/%m/%Y}" for day in order)) == order


@pytest.mark.parametrize(
    ("texts", "rates"),
    [
        (["1.234", "3"], [1.234, 3]),
        (["2,5 %", "0,125%"], [2.5, 0.125]),
        (["1e-07", "1,234.5"], [1e-7, 1234.5]),
    ],
)
def test_a_rate_keeps_its_fraction(texts, rates):
    assert read_rates(cells(texts), ReadingOptions()).tolist() == rates


@pytest.mark.parametrize(
    ("texts", "setting"),
    [(["1,234"], "decimal_mark"), (["950", "1.020"], "decimal_mark"), (["-1"], "missing_values")],
)
def test_a_doubtful_rate_is_refused(texts, setting):
    with pytest.raises(InputError, match=setting):
        read_rates(cells(texts), ReadingOptions())


def test_which_headers_name_a_rate():
    assert all(
        map(names_a_rate, ["weekly_rate", "Inzidenz_7-Tage", "%ILI", "cases per 100,000", "pct_positive"])
    )
    assert not any(
        map(names_a_rate, ["incident cases", "moderate", "cases per day", "Emirates", "Shropshire"])
    )


def test_date_order_settles_it():
    assert dates("01/02/2024", date_order="mdy") == [date(2024, 1, 2)]


@given(DATES, st.sampled_from(["%G-W%V", "%G-%V", "%G%V", "KW %V/%G"]))
def test_an_iso_week_ends_on_its_sunday(day, spelling):
    assert as_date(read_weeks(cells([day.strftime(spelling)]))[0]) == day + timedelta(6 - day.weekday())


def test_week_53_exists_only_in_long_years():
    assert as_date(read_weeks(cells(["2014-53"]), "mmwr")[0]) == date(2015, 1, 3)
    with pytest.raises(InputError, match="week_numbers"):
        read_weeks(cells(["2014-53"]))
