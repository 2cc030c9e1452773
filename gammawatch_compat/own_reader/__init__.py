"""Released functions that told a table's layout from its headers. The pipeline goes by the values."""
