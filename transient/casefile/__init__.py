"""Case files: from TOML as people type it to a Case, and the JSON Schema that editors use."""

from transient.casefile.description import schema
from transient.casefile.reading import parse_case, read_case

__all__ = ["parse_case", "read_case", "schema"]
