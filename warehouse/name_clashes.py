"""An analyst's own tables and views whose names a later gammawatch has come to use."""

from warehouse.sql import Connection, identifier
from warehouse.tables import TABLES
from warehouse.views import MACROS, VIEWS

_FIRST_NAMES = """
alerts feed_files forecast_scores forecast_status forecasts growing_now growth hit hit_delays hit_envelopes
hit_forecast hit_limits hit_online hit_periods hit_published incidence isps isps_fits isps_peaks
isps_recoveries isps_removals latest latest_by_source model_status models_compared notices
observation_history observations observations_as_of regions revisions runs signal_history signals
signals_as_published sources sources_compared wave_lags wave_phases waves waves_compared
"""
_LATER_NAMES = {declared.name for declared in (*TABLES, *VIEWS, *MACROS)} - set(_FIRST_NAMES.split())
_HERE = "database_name = current_database() AND schema_name = 'main'"
_OBJECTS = f"""
SELECT 'TABLE', table_name, comment FROM duckdb_tables() WHERE {_HERE}
UNION ALL SELECT 'VIEW', view_name, comment FROM duckdb_views() WHERE {_HERE} AND NOT internal
"""
_HAS_RATES = f"FROM duckdb_columns() WHERE {_HERE} AND table_name = 'observations' AND column_name = 'rate'"


def rename_clashing(connection: Connection) -> list[str]:
    """Give them names that are free. Returns what the user should know.

    A warehouse of format 1, which has no rates, has none of our later names. In others ours have comments.
    """
    objects = connection.sql(_OBJECTS).fetchall()
    is_first_format = not connection.sql(_HAS_RATES).fetchall()
    taken, notes = {name.lower() for _, name, _ in objects}, []
    for kind, name, comment in objects:
        if name.lower() in _LATER_NAMES and (is_first_format or not comment):
            free = f"{name}_own"
            while free.lower() in taken:
                free += "_"
            connection.execute(f"ALTER {kind} {identifier(name)} RENAME TO {identifier(free)}")
            notes.append(
                f"gammawatch now has a `{name.lower()}` of its own, so your {kind.lower()} of that name is "
                f"now `{free}`. Change the queries and views that read it."
            )
    return notes
