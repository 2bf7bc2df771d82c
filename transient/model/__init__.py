"""The model: each table of a case file, as an immutable object whose fields are named like its keys."""

from transient.model.absorber import Absorber
from transient.model.axes import Catenary, Circle, Ellipse, FormulaAxis, Helix, Line, Parabola, PointsAxis
from transient.model.bed import Bed
from transient.model.combination import Combination
from transient.model.damping import Damping
from transient.model.design_limit import Limit
from transient.model.design_spectrum import DesignSpectrum
from transient.model.device import Device
from transient.model.joint import Joint
from transient.model.laws import FractionalZener, Kelvin, Law, Prony, Zener
from transient.model.load import Load, Spectrum
from transient.model.mass import Mass
from transient.model.material import Material
from transient.model.member import Member
from transient.model.preload import Preload
from transient.model.probe import Fatigue, Probe
from transient.model.response import Response
from transient.model.sections import Box, General, ISection, Rectangle, Round, Tube
from transient.model.support import Support
from transient.model.theory import Theory

__all__ = [
    "Absorber", "Box", "Catenary", "Circle", "Damping", "DesignSpectrum", "Device", "Ellipse", "Fatigue",
    "FormulaAxis", "FractionalZener", "General", "Helix", "ISection", "Joint", "Kelvin", "Law", "Limit",
    "Line", "Load", "Mass", "Material", "Member", "Parabola",
    "PointsAxis", "Preload", "Probe", "Prony", "Rectangle", "Response", "Round", "Spectrum", "Support",
    "Theory", "Tube", "Zener", "Bed", "Combination",
]  # fmt: skip
