"""Table declarations, the stored record and the published warehouse."""

import gammawatch_compat  # noqa: F401
