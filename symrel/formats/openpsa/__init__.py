"""The Open-PSA Model Exchange Format. Where it leaves room, SCRAM's reading is followed."""

MISSION_TIME = 8760

# Attributes in which a written file keeps what the format has no place for.
NAME = "symrel-name"  # The real name, percent-encoded.
ROLE = "symrel-role"  # "unnamed" on a gate, and "time" on a parameter.
LOGIC = "symrel-logic"
APPROXIMATION = "symrel-approximation"  # "rare-event"
TIME = "symrel-time"  # "symbolic"
