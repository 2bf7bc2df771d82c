"""The model: each table of a case file, as an immutable object whose fields are named like its keys."""

from transient.model.axes import Catenary, Circle, Ellipse, FormulaAxis, Line, Parabola, PointsAxis
from transient.model.laws import FractionalZener, Kelvin, Law, Prony, Zener
from transient.model.loading import Load, Preload, Spectrum
from transient.model.materials import Damping, Material, Theory
from transient.model.outputs import Probe, Response
from transient.model.parts import Absorber, Joint, Mass, Member, Support
from transient.model.sections import Box, General, ISection, Rectangle, Round, Tube

__all__ = [
    "Absorber", "Box", "Catenary", "Circle", "Damping",
    "Ellipse", "FormulaAxis", "FractionalZener", "General", "ISection", "Joint", "Kelvin", "Law",
    "Line", "Load", "Mass", "Material", "Member", "Parabola",
    "PointsAxis", "Preload", "Probe", "Prony", "Rectangle", "Response",
    "Round", "Spectrum", "Support", "Theory", "Tube", "Zener",
]  # fmt: skip
