from tests.support.tables import read

__all__ = ["read"]
