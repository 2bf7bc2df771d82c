"""Real records, which are not distributed: the tests that read them skip where they are missing."""

from pathlib import Path

import pytest

REAL = Path(__file__).resolve().parents[3] / "shared" / "records"

needs_real = pytest.mark.skipif(not REAL.is_dir(), reason="the real records are not distributed")
