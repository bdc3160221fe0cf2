"""The cell file: its schema is the one source of defaults, checks and reference docs."""
