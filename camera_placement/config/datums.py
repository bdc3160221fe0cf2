"""The cell file's section on marks to measure from."""

from pydantic import Field

from camera_placement.config.validation import Number, Section, Vector


class DatumConfig(Section):
    """A point that can be found in the real cell, such as the foot of a column."""

    position: Vector = Field(description="Where it is. Each camera is measured from its nearest datum.")
    yaw_deg: Number = Field(0, description="The heading of the datum's own x axis, from the cell's +x.")
