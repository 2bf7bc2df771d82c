"""What the equations of any rod share: the state, and the leading rows of their table fields[row, point].

STEP is the length of an RK5 step. AXIAL, SHEAR and BENDING are the flexibilities 1 / EA, 1 / kappa G A and
1 / EI. MASS and ROTARY are rho A and rho I, and PRELOAD is the axial force N0. LATERAL is the wavenumber of
lateral-torsional buckling. These rows size the cells and the segments.
Rows from OWN on belong to one set of equations.

Kernels learn the number of freedoms from the length of a tuple, `turning`, which makes it a constant to the
compiler at no cost.
"""

from solvers.lanes import Packed

STEP, AXIAL, SHEAR, BENDING, MASS, ROTARY, PRELOAD, LATERAL, OWN = range(9)

Turning = tuple[bool, ...]  # for each freedom, whether it is a rotation
State = tuple[tuple[Packed, ...], tuple[Packed, ...]]  # the motion d and the forces f, by freedom
