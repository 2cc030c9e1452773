import pycountry
import pytest

from tasks.ingest.regions import gazetteer
from tasks.ingest.regions.published import published_place


def test_every_country_is_found_by_its_iso_name_and_its_short_name():
    for country in pycountry.countries:
        region = gazetteer.region(country.alpha_3)
        assert gazetteer.by_name(country.name) == gazetteer.by_name(region.name) == region


def test_the_bundled_states_add_up_to_the_census_total():
    states = {
        gazetteer.subdivision("USA", part.code) for part in pycountry.subdivisions.get(country_code="US")
    }
    assert sum(state.population for state in states if state.parent == "USA") == 331_449_281


@pytest.mark.parametrize(
    ("spelling", "code"),
    [
        (["Kosovo", "OWID_KOS"], "XKX"),
        (["Korea, South"], "KOR"),
        (["Cote_dIvoire"], "CIV"),
        (["Taiwan", "CNG1925", "TW"], "TWN"),
        (["T\ufffdrkiye", "", "TR"], "TUR"),
        (["EU/EEA (total)", "NA"], "EU-EEA"),
        (["Cases_on_an_international_conveyance_Japan", "N/A", "JPG11668"], "DIAMOND-PRINCESS"),
        (["São  Nowhere"], "X-SAO-NOWHERE"),
    ],
)
def test_publishers_spellings(spelling, code):
    assert published_place(*spelling).region == code


def test_a_name_brings_no_control_characters():
    assert published_place("\x1b[31mNew\nPlace\x07").name == "New Place"
