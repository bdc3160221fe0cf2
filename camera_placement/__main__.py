"""`python -m camera_placement` is the `camera-placement` command."""

import sys

from camera_placement.cli.main import main

sys.exit(main())
