"""The proof is tested with the effort that users get."""

import pytest


@pytest.fixture(autouse=True)
def full_effort(monkeypatch):
    monkeypatch.delenv("CAMERA_PLACEMENT_PROOF_EFFORT", raising=False)
