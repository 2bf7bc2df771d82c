"""Small cases as dicts, for the tests of the model and the case reader."""

from pathlib import Path

import pytest

from transient.case import Case
from transient.errors import CaseError

CASES = Path(__file__).parents[2] / "transient/examples"
STEEL = {"E": 2e11, "nu": 0.3, "density": 8000}
RECTANGLE = {"shape": "rectangle", "width": 0.5, "depth": 0.2}
PARABOLA = {"shape": "parabola", "span": 20, "rise": 5}


def member(name="arch", axis=PARABOLA, section=RECTANGLE, start=None, **keys):
    return {"name": name, "axis": axis, "section": section, "from": start, **keys}


def line(name, start, to, **keys):
    return member(name, {"shape": "line"}, start=start, to=to, **keys)


def build(*members, **tables):
    return Case.from_dict({"material": STEEL, "member": list(members) or [member()], **tables})


def placed(axis=PARABOLA, section=RECTANGLE, **keys):
    return build(member("arch", axis, section, **keys)).layout.members[0]


def refusal(function, *arguments, **keywords):
    """Return the message of the CaseError that the call raises."""
    with pytest.raises(CaseError) as caught:
        function(*arguments, **keywords)
    return str(caught.value)
