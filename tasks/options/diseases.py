"""What differs by disease in the models' settings. The sources are in docs/diseases.md."""

import re
from math import log
from typing import Any


def _defaults(
    serial_interval: float, incubation: float, log_sd: float, removal: tuple[int, int]
) -> dict[str, Any]:
    return {
        # In HIT a case infects evenly for Δ days, so the mean time to the next case is (Δ + 1) / 2.
        "delay_days": round(2 * serial_interval - 1),
        "incubation_median_days": incubation,
        "incubation_log_sd": round(log_sd, 3),
        "isps_removal_days": float(removal[1]),
        "r0_recovery_days": removal,
    }


_INFLUENZA = _defaults(2.5, 1.4, log(1.51), (5, 7))

# COVID-19 has the papers' values, which are the settings' own defaults; so has a disease that is not here.
DISEASE_DEFAULTS: dict[str, dict[str, Any]] = {
    "influenza": _INFLUENZA,
    "ili": _INFLUENZA,
    "ari": _defaults(2.5, 1.9, log(1.68), (5, 7)),
    "rsv": _defaults(7.5, 4.4, log(1.24), (3, 8)),
    "mpox": _defaults(8.7, 8.5, 0.43, (14, 28)),
}

_USUAL_NAMES = {
    "covid-19": "covid|covid ?19|sars ?cov ?2|corona|coronavirus",
    "influenza": "influenza|flu|grippe|gripe|griep|(influenza|flu) ?[ab]",
    "rsv": "rsv|respiratory syncytial virus",
    "ili": "ili|(influenza|flu) like illness",
    "ari": "ari|acute respiratory (infections?|illness)",
    "mpox": "mpox|monkey ?pox",
}
KNOWN_DISEASES = tuple(_USUAL_NAMES)


def standard_disease(name: str) -> str:
    """Our name for a disease under any of its usual ones. Any other is left as it is, in lower case."""
    words = " ".join(re.split(r"[\s_-]+", name.strip().casefold()))
    return next((ours for ours, usual in _USUAL_NAMES.items() if re.fullmatch(usual, words)), name.casefold())
