"""Views and macros for the usual questions, each after those that it reads."""

from warehouse.views import agreement, comparisons, past, standing

VIEWS = (*standing.VIEWS, *comparisons.VIEWS, *agreement.VIEWS, *past.VIEWS)
MACROS = past.MACROS
