"""The public names, for editors and type checkers. `__init__.py` imports each on its first use."""

# ruff: noqa: I001

from loads.errors import LoadError as LoadError
from loads.histories import (
    Step as Step, Impulse as Impulse, Pulse as Pulse, Triangle as Triangle, HalfSine as HalfSine,
    Ramp as Ramp, Blast as Blast, Sine as Sine, HalfRectifiedSine as HalfRectifiedSine,
    FullRectifiedSine as FullRectifiedSine, Harmonics as Harmonics, Table as Table, Sampled as Sampled,
)  # fmt: skip
from loads.records import read_record as read_record
from transient.analyses.buckling import buckling as buckling
from transient.analyses.compare import compare as compare
from transient.analyses.frequency import frequency_response as frequency_response, transform as transform
from transient.analyses.influence import influence as influence
from transient.analyses.inspection import inspect as inspect
from transient.analyses.inverse import invert as invert
from transient.analyses.modes import modes as modes
from transient.analyses.random import random_response as random_response
from transient.analyses.response import response as response
from transient.analyses.spectrum import spectrum_response as spectrum_response
from transient.analyses.static import static as static
from transient.analyses.sweeps import sweep as sweep
from transient.case import Case as Case, read_case as read_case, parse_case as parse_case
from transient.errors import (
    CaseError as CaseError, CaseWarning as CaseWarning, ToleranceWarning as ToleranceWarning,
)  # fmt: skip
from transient.export.saved import load_result as load_result
from transient.model import (
    Material as Material, Theory as Theory, Damping as Damping, Kelvin as Kelvin,
    Zener as Zener, FractionalZener as FractionalZener, Prony as Prony, Member as Member, Line as Line,
    Parabola as Parabola, Circle as Circle, Ellipse as Ellipse, Catenary as Catenary,
    FormulaAxis as FormulaAxis, PointsAxis as PointsAxis, Helix as Helix, Bed as Bed,
    Rectangle as Rectangle, Round as Round,
    Tube as Tube, Box as Box, ISection as ISection, General as General, Support as Support, Joint as Joint,
    Mass as Mass, Absorber as Absorber, Load as Load, Preload as Preload, Spectrum as Spectrum,
    Probe as Probe, Response as Response, Combination as Combination, Limit as Limit, Device as Device,
    DesignSpectrum as DesignSpectrum, Fatigue as Fatigue,
)  # fmt: skip
from transient.results.base import Result as Result

__version__: str
