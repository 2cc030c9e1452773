"""The pipeline's stages as plain functions: ingest, staging, modelling, publishing, report, notices."""

import gammawatch_compat  # noqa: F401
