"""What a source counts, in words."""

_DISEASES = {
    "covid-19": "COVID-19",
    "rsv": "RSV",
    "ili": "influenza-like illness",
    "ari": "acute respiratory infection",
}


def disease_name(disease: str) -> str:
    return _DISEASES.get(disease, disease)


def subject(disease: str, unit: str) -> str:
    """Such as `RSV admissions` or `the rate of influenza-like illness`."""
    return f"the rate of {disease_name(disease)}" if unit == "rate" else f"{disease_name(disease)} {unit}"


def verb(unit: str) -> str:
    return "is" if unit == "rate" else "are"


def number(value: float, unit: str) -> str:
    """A count in whole numbers, and a small rate to three digits."""
    return f"{value:.3g}" if unit == "rate" and value < 100 else f"{value:,.0f}"
