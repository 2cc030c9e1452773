"""The region for a place that a publisher names."""

from tasks.ingest.regions import gazetteer
from tasks.ingest.regions.region import Region

SIMULATED = "Simulated "


def published_place(name: str, alpha_3: str = "", alpha_2: str = "") -> Region:
    """By a valid code, else by name, else under a code made of the name."""
    name = gazetteer.tidy(name.replace("_", " "))
    # The length is checked because "NA" among three-letter codes means "none", not Namibia.
    by_code = (len(alpha_3) > 2 and gazetteer.by_code(alpha_3)) or (
        len(alpha_2) == 2 and gazetteer.by_code(alpha_2)
    )
    if found := by_code or gazetteer.by_name(name):
        return found
    if name.startswith(SIMULATED):
        return Region(f"SIM-{gazetteer.slug(name.removeprefix(SIMULATED))}", name, "other", None, None)
    whole, excluding, _ = name.partition(" excl")
    if excluding and gazetteer.by_name(whole):
        return Region(gazetteer.slug(name), name, "aggregate", None, None)
    name = name or alpha_3 or alpha_2
    level = "aggregate" if "TOTAL" in gazetteer.slug(name).split("-") else "other"
    return Region(f"X-{gazetteer.slug(name)}", name, level, None, None, recognised=False)
