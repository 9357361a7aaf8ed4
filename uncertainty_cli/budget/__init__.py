"""From YAML to a compiled budget in SI units, with a line number on every error."""
