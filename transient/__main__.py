"""`python -m transient` is the `transient` command."""

import sys

from transient.cli import main

if __name__ == "__main__":
    sys.exit(main())
