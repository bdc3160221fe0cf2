"""One lens, as each calibration tool writes it."""

import pytest
import yaml
from support.files import write_cell

from camera_placement.api import InputError, load_cell

MATRIX = "410.5 0 322.25 0 408.0 236.5 0 0 1"
COEFFICIENTS = "-0.12 0.03 0.001 -0.002 0"


def opencv_yaml(width=640, height=480):
    def matrix(rows, columns, data):
        return f"!!opencv-matrix\n   rows: {rows}\n   cols: {columns}\n   dt: d\n   data: [ {data.replace(' ', ', ')} ]"

    return (
        f"%YAML:1.0\n---\nimage_width: {width}\nimage_height: {height}\ncamera_matrix: {matrix(3, 3, MATRIX)}\n"
        f"distortion_coefficients: {matrix(5, 1, COEFFICIENTS)}\n"
    )


OPENCV_XML = f"""<?xml version="1.0"?>
<opencv_storage><image_Width>640</image_Width><image_Height>480</image_Height>
<cameraMatrix type_id="opencv-matrix"><rows>3</rows><cols>3</cols><dt>d</dt><data>{MATRIX}</data></cameraMatrix>
<distCoeffs type_id="opencv-matrix"><rows>5</rows><cols>1</cols><dt>d</dt><data>{COEFFICIENTS}</data></distCoeffs>
</opencv_storage>
"""
KALIBR = {
    "camera_model": "pinhole",
    "intrinsics": [410.5, 408.0, 322.25, 236.5],
    "distortion_model": "radtan",
    "distortion_coeffs": [-0.12, 0.03, 0.001, -0.002],
    "resolution": [640, 480],
}
CHAIN = yaml.safe_dump({"cam0": KALIBR | {"intrinsics": [300, 300, 320, 240]}, "cam1": KALIBR})


def load(folder, text, **keys):
    (folder / "lens.txt").write_text(text)
    return load_cell(write_cell(folder, camera_models={"it": {"calibration": "lens.txt", **keys}}))


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (opencv_yaml(), {}),
        (OPENCV_XML, {}),
        (yaml.safe_dump({"cam0": KALIBR}), {}),
        (CHAIN, {"calibration_camera": "cam1"}),
    ],
)
def test_each_tool_gives_the_same_lens(tmp_path, text, keys):
    lens = load(tmp_path, text, **keys).lens("it")
    assert (lens.width_px, lens.height_px, lens.distortion_model) == (640, 480, "plumb_bob")
    assert (lens.fx_px, lens.fy_px, lens.cx_px, lens.cy_px) == (410.5, 408.0, 322.25, 236.5)
    assert (*lens.distortion, 0)[:5] == (-0.12, 0.03, 0.001, -0.002, 0)


def test_no_camera_of_a_chain_is_chosen_in_silence(tmp_path):
    with pytest.raises(InputError, match="`calibration_camera` to one of cam0, cam1"):
        load(tmp_path, CHAIN)


def test_a_matrix_for_another_image_size(tmp_path):
    assert any("principal point" in note for note in load(tmp_path, opencv_yaml(960, 720)).notes)
    assert not any("principal point" in note for note in load(tmp_path, opencv_yaml()).notes)


def test_a_range_may_end_at_infinity(tmp_path):
    assert load(tmp_path, opencv_yaml(), range=[0.3, float("inf")]).lens("it").far_m == float("inf")
