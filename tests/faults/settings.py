"""How hard the suite tries. `make faults` sets the variable; without it this is CI's form."""

import os

EVENTS = int(os.environ.get("FAULTS_EVENTS", "20000"))
THOROUGH = "FAULTS_EVENTS" in os.environ
TRIALS = 12  # that share the events
