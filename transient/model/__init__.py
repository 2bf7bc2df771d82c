"""The model: a case as immutable objects named like its TOML keys, and its layout for the solvers."""

from transient.model.actions import Action, Moving, Spread
from transient.model.axes import Catenary, Circle, Ellipse, FormulaAxis, Line, Parabola, PointsAxis
from transient.model.case import Case
from transient.model.channels import Channel
from transient.model.laws import FractionalZener, Kelvin, Law, Prony, Zener
from transient.model.layout import Layout, PlacedAbsorber, PlacedMass
from transient.model.links import Link
from transient.model.loading import Load, Preload, Spectrum
from transient.model.materials import Damping, Material, Theory
from transient.model.outputs import QUANTITIES, Probe, Response
from transient.model.parts import Absorber, Joint, Mass, Member, Support
from transient.model.placed import PlacedMember, Samples
from transient.model.places import Point
from transient.model.sections import Box, General, ISection, Rectangle, Round, Tube

__all__ = [
    "QUANTITIES", "Absorber", "Action", "Box", "Case", "Catenary", "Channel", "Circle", "Damping",
    "Ellipse", "FormulaAxis", "FractionalZener", "General", "ISection", "Joint", "Kelvin", "Law", "Layout",
    "Line", "Link", "Load", "Mass", "Material", "Member", "Moving", "Parabola", "PlacedAbsorber",
    "PlacedMass", "PlacedMember", "Point", "PointsAxis", "Preload", "Probe", "Prony", "Rectangle", "Response",
    "Round", "Samples", "Spectrum", "Spread", "Support", "Theory", "Tube", "Zener",
]  # fmt: skip
