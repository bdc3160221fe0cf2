"""Bring each generated page up to date."""

from scripts.reference.pages import GENERATORS, updated_text

for page in GENERATORS:
    page.write_text(updated_text(page), encoding="utf-8")
