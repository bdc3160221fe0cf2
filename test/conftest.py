"""What holds for all tests."""

import os

# Most tests have cameras so coarse that a proof would use up all its work. test/proof/ has the full effort.
os.environ["CAMERA_PLACEMENT_PROOF_EFFORT"] = "0.25"
