"""`mounting.html`: a page for each camera, to take up the ladder."""

from collections.abc import Mapping

import numpy as np
from markupsafe import Markup

from camera_placement.commissioning.sheet.sites import from_datum, site_of
from camera_placement.commissioning.sheet.tolerances import LADDER, Tolerance
from camera_placement.model.result import Result
from camera_placement.placement.mounts.building import mounts_of
from camera_placement.report.mounting_sheet import mounting_rows
from camera_placement.report.page.camera_pictures import picture_urls
from camera_placement.report.page.document import plain_html
from camera_placement.report.page.floor_plan import plan_url
from camera_placement.report.page.geometry import Geometry
from camera_placement.scoring.simulator import Simulator

_MOST_OUTLINE_LINES = 200


def sheet_html(simulator: Simulator, result: Result, tolerances: Mapping[str, Tolerance]) -> bytes:
    """The whole sheet. `tolerances` is empty if the placement has not passed any requirements."""
    cell = simulator.cell
    geometry = Geometry(cell, result.cameras)
    mounts = mounts_of(cell)
    pictures = picture_urls(simulator, result.cameras, step=0)

    pages = []
    for camera, row, picture in zip(result.cameras, mounting_rows(cell, result.cameras), pictures, strict=True):
        mount = str(row["mount"])
        site = site_of(cell, camera, mount)
        outline_m = mounts[mount].outline_m()[:_MOST_OUTLINE_LINES] if mount else np.empty((0, 2, 3))
        pages.append(
            {
                "camera": camera,
                "row": row,
                "site": site,
                "aim_from_datum": site.aim and from_datum(cell, np.array(site.aim.point_m)),
                "outline_m": outline_m.tolist(),
                "lens": cell.lens(camera.model),
                "picture": Markup(picture),
                "tolerance": tolerances.get(camera.name),
            }
        )

    # The plan must hold each mark, even one that lies outside its picture.
    marks = [mark for page in pages for mark in (page["site"].corner, page["site"].datum, page["site"].aim) if mark]
    shown_m = np.vstack([geometry.box_m, *(mark.point_m for mark in marks)])[:, :2]
    values = {
        "result": result,
        "pages": pages,
        "plan": Markup(plan_url(geometry, simulator.grid, step=0)),
        "plan_m": geometry.box_m[:, :2].tolist(),
        "shown_m": [shown_m.min(axis=0).tolist(), shown_m.max(axis=0).tolist()],
        "ladder": LADDER,
    }
    return plain_html("mounting.html.jinja", cell, values)
