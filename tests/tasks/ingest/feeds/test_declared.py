import csv
import gzip
import io
import json
import tarfile
from datetime import date

import pyarrow.compute as pc
import pytest

from tasks.ingest._built_in.cdc import SOCRATA_LIMIT
from tasks.ingest.feeds import feed_named
from tasks.ingest.feeds.declared import DECLARATIONS
from tasks.ingest.publishers import LIVE_FEEDS, PUBLISHERS
from tests.support.real import parse, parsed_real
from tests.support.shared import shared
from tests.support.tables import column, regions
from warehouse.errors import InputError

pytestmark = pytest.mark.slow

DETECTIONS = "erviss/2024-01-19_nonSentinelTestsDetections.csv.gz"
NHSN = "nhsn/nhsn_2025-08-29.csv.gz"
NSSP = "nssp/nssp-to-2025-08-30.csv.gz"
RKI_FLU = "rki/IfSG_Influenzafaelle.tsv"
RKI_HEADER = "Meldewoche\tRegion\tAltersgruppe\tFallzahl\tInzidenz\n"


def between(parsed, region, first, last=None, name="new_cases"):
    days = (pc.field("date") >= first) & (pc.field("date") <= (last or first))
    return pc.sum(parsed.observations.filter((pc.field("region") == region) & days)[name]).as_py()


@pytest.mark.parametrize(
    ("feed", "path", "region", "days", "count", "unit"),
    [
        ("erviss-flu", DETECTIONS, "DNK", [date(2024, 1, 7)], 1074, "detections"),
        ("erviss-rsv", DETECTIONS, "DNK", [date(2024, 1, 7)], 618, "detections"),
        ("erviss-covid", DETECTIONS, "DNK", [date(2024, 1, 7)], 695, "detections"),
        ("nhsn-flu", NHSN, "USA", [date(2025, 2, 8)], 54_272, "admissions"),
        ("nhsn-covid", NHSN, "USA", [date(2025, 2, 8)], 12_919, "admissions"),
        ("nhsn-rsv", NHSN, "USA", [date(2025, 2, 8)], 8854, "admissions"),
        ("rki-flu", RKI_FLU, "DE-BY", [date(2025, 2, 9)], 10_159, "cases"),
        ("rki-rsv", "rki/IfSG_RSVfaelle.tsv", "DEU", [date(2025, 2, 9)], 4393, "cases"),
        ("owid-mpox", "owid/mpox-2023-11-16", "ESP", [date(2022, 7, 25), date(2022, 7, 31)], 613, "cases"),
    ],
)
def test_a_real_file_gives_the_published_count_with_no_settings(feed, path, region, days, count, unit):
    parsed = parsed_real(feed, path)
    assert (between(parsed, region, *days), parsed.unit, parsed.notes) == (count, unit, ())
    assert all(place.recognised and place.population for place in parsed.regions)


def test_consultation_rates_keep_their_fractions_and_say_that_denominators_differ():
    parsed = parsed_real("erviss-ili", "erviss/2025-08-29_ILIARIRates.csv.gz")
    assert (parsed.unit, between(parsed, "SVN", date(2025, 8, 24), name="rate")) == ("rate", 1.8)
    assert parsed.observations["new_cases"].null_count == parsed.observations.num_rows
    assert "per 100 consultations" in parsed.notes[0]


def test_a_publishers_sums_are_regions_beside_their_parts():
    places = regions(parsed_real("nhsn-flu", NHSN)) | regions(parsed_real("erviss-flu", DETECTIONS))
    assert [
        (places[code].level, places[code].parent) for code in ("US-CA", "US-HHS-9", "USA", "PRI", "EU-EEA")
    ] == [
        ("subdivision", "USA"),
        ("aggregate", "USA"),
        ("country", None),
        ("country", None),
        ("aggregate", None),
    ]
    assert "WORLD" not in places


@pytest.mark.parametrize(
    ("feed", "archive", "every"),
    [
        ("erviss-flu", "erviss/snapshots-nonSentinelTestsDetections.tar.xz", 1),
        ("nhsn-rsv", "nhsn/versions.tar.xz", 9),
        ("rki-flu", "rki/versions-influenza.tar.xz", 9),
    ],
)
def test_past_versions_are_read(read, feed, archive, every):
    with tarfile.open(shared(f"feeds/{archive}"), "r|xz") as versions:
        files = (member for member in versions if member.isfile())
        parsed = [
            read(versions.extractfile(file).read(), feed) for n, file in enumerate(files) if not n % every
        ]
    assert len(parsed) >= 8
    assert all(not each.notes and len(each.regions) >= 17 for each in parsed)


def test_socratas_json_reads_like_its_csv(read):
    with gzip.open(shared(f"feeds/{NHSN}"), "rt") as file:
        rows = list(csv.DictReader(file))
    records = [
        {key: value for key, value in row.items() if value}
        | {"weekendingdate": f"{row['weekendingdate']}T00:00:00.000"}
        for row in rows
    ]
    assert read(json.dumps(records), "nhsn-rsv").observations == parsed_real("nhsn-rsv", NHSN).observations


@pytest.mark.parametrize("rows", [1000, 5000])
def test_a_download_that_socrata_cut_short_is_refused(read, rows):
    lines = io.BytesIO(gzip.decompress(shared(f"feeds/{NHSN}").read_bytes())).readlines()
    with pytest.raises(InputError, match=r"row limit.*\$limit"):
        read(b"".join(lines[: rows + 1]), "nhsn-flu")


@pytest.mark.parametrize(
    ("given", "added"),
    [
        ("/resource/ua7e-t2fy.json", f"?$limit={SOCRATA_LIMIT}"),
        ("/resource/ua7e-t2fy.csv?jurisdiction=CA", f"&$limit={SOCRATA_LIMIT}"),
        ("/resource/ua7e-t2fy.csv?%24limit=90000", ""),
        ("/copies/nhsn.csv", ""),
    ],
)
def test_socrata_is_asked_for_all_rows(given, added):
    (part,) = feed_named("nhsn-flu").parts(f"http://127.0.0.1{given}")
    assert part.address == f"http://127.0.0.1{given}{added}"


def test_a_week_without_a_row_has_no_influenza_cases_but_unknown_rsv_cases(read):
    rows = [("01", "Bremen", 2), ("01", "Deutschland", 9), ("02", "Deutschland", 5), ("03", "Bremen", 1)]
    content = RKI_HEADER + "".join(f"2024-W{week}\t{place}\t00+\t{n}\t0.5\n" for week, place, n in rows)
    assert column(read(content, "rki-flu"), "new_cases", "DE-HB") == [2, 0, 1]
    assert column(read(content, "rki-rsv"), "new_cases", "DE-HB") == [2, 1]
    assert column(read(content, "rki-flu", absent_rows="unknown"), "new_cases", "DE-HB") == [2, 1]


def test_a_users_settings_go_over_the_declaration():
    path = shared(f"feeds/{DETECTIONS}")
    old, everyone = parse("erviss-covid", path, where={"Age": "65+"}), parsed_real("erviss-covid", DETECTIONS)
    assert 0 < between(old, "DNK", date(2024, 1, 7)) < between(everyone, "DNK", date(2024, 1, 7))
    assert list(regions(parse("erviss-flu", path, where={"countryname": "Denmark"}))) == ["DNK"]
    rates = parse("rki-flu", shared(f"feeds/{RKI_FLU}"), rate_column="Inzidenz")
    assert (rates.unit, between(rates, "DEU", date(2020, 1, 5), name="rate")) == ("rate", 1.83)


def test_a_series_of_ones_own_may_keep_a_name_that_is_now_built_in(read):
    parsed = read("date,new_cases\n2024-01-01,4\n", "rki-flu")
    assert (column(parsed, "new_cases", "RKI-FLU-ALL"), parsed.layout) == ([4], "own daily series")
    with pytest.raises(InputError, match="no column 'Altersgruppe'"):
        read("Meldewoche,Region,Fallzahl\n2024-W01,Bremen,4\n", "rki-flu")


def test_every_declared_feed_but_mpox_is_live():
    assert ("owid", *DECLARATIONS) == (*LIVE_FEEDS, "owid-mpox")
    assert {PUBLISHERS[name].disease for name in LIVE_FEEDS} == {"covid-19", "influenza", "rsv", "ili", "ari"}


@pytest.mark.parametrize(
    ("feed", "path", "region", "day", "rate", "ceiling"),
    [
        ("nssp-flu", NSSP, "USA", date(2025, 2, 8), 8.19, 100),
        ("nssp-flu", NSSP, "US-CA", date(2025, 2, 8), 6.0, 100),
        ("nssp-rsv", NSSP, "USA", date(2025, 2, 8), 0.54, 100),
        ("erviss-ari", "erviss/2025-08-29_ILIARIRates.csv.gz", "BEL", date(2025, 1, 26), 1272.4, None),
    ],
)
def test_a_real_file_gives_the_published_rate_with_no_settings(feed, path, region, day, rate, ceiling):
    parsed = parsed_real(feed, path)
    assert (between(parsed, region, day, name="rate"), parsed.rate_ceiling) == (rate, ceiling)
    assert (parsed.unit, parsed.notes) == ("rate", (PUBLISHERS[feed].caveat,))


def test_nssp_gives_the_states_and_leaves_the_counties():
    places = regions(parsed_real("nssp-covid", NSSP))
    assert (len(places), places["US-GA"].name) == (52, "Georgia")
    assert {place.parent for place in places.values()} == {"USA", None}
    assert "county=All" in feed_named("nssp-covid").parts(PUBLISHERS["nssp-covid"].address)[0].address


@pytest.mark.parametrize(("source", "counts"), [("nhsn-flu", [50, 20]), ("nhsn-flu@0-4", [5, 2])])
def test_nhsns_share_of_reporting_hospitals_is_the_coverage_of_total_and_groups(read, source, counts):
    content = (
        "weekendingdate,jurisdiction,totalconfflunewadm,numconfflunewadmped0to4,"
        "totalconfrsvnewadmperchosprep,totalconfflunewadmperchosprep\n"
        "2025-02-01T00:00:00.000,CA,50,5,10,96\n2025-02-08T00:00:00.000,CA,20,2,10,40\n"
    )
    parsed = read(content, source, split_by="age")
    assert (column(parsed, "new_cases"), column(parsed, "coverage")) == (counts, [0.96, 0.4])
