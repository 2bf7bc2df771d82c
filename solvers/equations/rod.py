"""What the equations of any rod share: the state, and the leading rows of their table fields[row, point].

STEP is the length of an RK5 step. AXIAL, SHEAR and BENDING are the flexibilities 1 / EA, 1 / kappa G A and
1 / EI. MASS and ROTARY are rho A and rho I, and PRELOAD is the axial force N0. LATERAL is the wavenumber of
lateral-torsional buckling, and BED that of a bed, whose shear LAYER acts along n as N0 does. These rows size
the cells and the segments. Rows from OWN on belong to one set of equations.

Kernels learn the number of freedoms from the length of a tuple, `turning`, which makes it a constant to the
compiler at no cost.
"""

from solvers.lanes import Packed

STEP, AXIAL, SHEAR, BENDING, MASS, ROTARY, PRELOAD, LATERAL, BED, LAYER, OWN = range(11)

Turning = tuple[bool, ...]  # for each freedom, whether it is a rotation
Factors = tuple[Packed, Packed, Packed]  # on the preload, and on a bed's springs and dashpots: nu, nu, s nu
State = tuple[tuple[Packed, ...], tuple[Packed, ...]]  # the motion d and the forces f, by freedom
