"""Results as text for people and programs. All rounding happens here."""
