"""The mathematics: arrays in, frozen results out."""

import gammawatch_compat  # noqa: F401
