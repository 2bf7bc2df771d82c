"""A case as text: its own file if that is still what was solved, or else TOML written from the model."""

import json
import os
from collections.abc import Mapping

from loads.errors import LoadError
from loads.text import read_text
from transient.case import Case, read_case
from transient.errors import CaseError

MOST_ITEMS = 200  # of one list


def listing(case: Case) -> tuple[str, str]:
    """Return the text, and a sentence on where it comes from."""
    if case.source and case.folder:
        path = os.path.join(case.folder, os.path.basename(case.source))
        try:
            if os.path.isfile(path) and read_case(path) == case:
                return read_text(path), f"The file {os.path.basename(path)}, as it was read."
        except (CaseError, LoadError):
            pass
    values, tables = [], []
    for name, value in case.to_dict().items():
        if isinstance(value, Mapping):
            tables += [f"\n[{name}]", *_pairs(value)] if value else []
        elif isinstance(value, list | tuple):
            tables += [line for entry in value for line in (f"\n[[{name}]]", *_pairs(entry))]
        else:
            values += _pairs({name: value})
    origin = f"Written from the model. Lists of over {MOST_ITEMS} items are cut short."
    return "\n".join(values + tables), origin


def _pairs(table: Mapping[str, object]) -> list[str]:
    return [
        f"{key if key.isascii() and key.isidentifier() else _value(key)} = {_value(own)}"
        for key, own in table.items()
    ]


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list | tuple):
        if len(value) > MOST_ITEMS:
            return f"[{', '.join(map(_value, value[:5]))}, … {len(value):,} in all]"
        return f"[{', '.join(map(_value, value))}]"
    if callable(value):
        return f"<the Python function {getattr(value, '__name__', type(value).__name__)}>"
    if isinstance(value, float) and float(f"{value:g}") == value:
        return f"{value:g}"
    return json.dumps(value, ensure_ascii=False)
