"""The Open-PSA Model Exchange Format. Where it is ambiguous, we read it as SCRAM does."""

MISSION_TIME = 8760

# ``write`` keeps what the format has no place for in <attribute> elements with these names.
NAME = "symrel-name"  # The real name, percent-encoded.
ROLE = "symrel-role"  # "unnamed" on a gate, and "time" on a parameter.
LOGIC = "symrel-logic"
APPROXIMATION = "symrel-approximation"  # "rare-event"
TIME = "symrel-time"  # "symbolic"
