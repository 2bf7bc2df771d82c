"""A whole case: the class, its file as people type it, and the JSON Schema that editors use."""

from transient.case.case import Case
from transient.case.reading import parse_case, read_case
from transient.model.tables import schema

__all__ = ["Case", "parse_case", "read_case", "schema"]
