"""Sets this checkout beside an earlier commit, integral by integral: `make compare REV=...`."""
