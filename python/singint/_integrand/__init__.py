"""How a callable is read: its kind, its arguments and its values."""

import sys

from . import compiled, foreign, values

# A pickled result of a scan may hold one of their exceptions, under the name of release 0.2.0.
sys.modules["singint._compiled"] = compiled
sys.modules["singint._foreign"] = foreign
sys.modules["singint._values"] = values
