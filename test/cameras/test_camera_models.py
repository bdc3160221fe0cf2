"""Camera models in cell files: calibrations, presets and sensors."""

import numpy as np
import pytest
import yaml
from support.files import REPOSITORY, SHARED, needs_shared, write_cell
from support.internals import ReadContext
from support.lenses import project

from camera_placement.api import DepthSegmentation, InputError, Lens, Sensor, load_cell
from camera_placement.cameras.camera_models import lens_of_uncalibrated_model, settings_of_lens
from camera_placement.config.camera_models import CameraModelConfig, SegmentationConfig
from camera_placement.config.presets import PRESETS

K = [400, 0, 319.5, 0, 410, 239.5, 0, 0, 1]
D = [-0.1, 0.02, 0.001, 0.002, 0]
OST = {
    "image_width": 640,
    "image_height": 480,
    "camera_matrix": {"rows": 3, "cols": 3, "data": K},
    "distortion_coefficients": {"rows": 1, "cols": 5, "data": D},
}
INFO = {"header": {"frame_id": "x"}, "width": 640, "height": 480, "distortion_model": "plumb_bob", "k": K, "d": D}
NO_ROI = {"x_offset": 0, "y_offset": 0, "width": 0, "height": 0, "do_rectify": False}


def load(folder, content=None, **model):
    if content:
        (folder / "lens.yaml").write_text(yaml.safe_dump(content) + "---\n")
        model["calibration"] = "lens.yaml"
    cell = load_cell(write_cell(folder, camera_models={"it": model}))
    return cell.lenses["it"], " ".join(cell.notes)


@pytest.mark.parametrize(
    "content",
    [
        OST,
        OST | {"distortion_model": "Plumb_Bob"},
        OST | {"camera_model": "plumb_bob"},
        OST | {"camera_model": "pinhole", "distortion_model": "plumb_bob"},
        OST | {"distortion_coefficients": {"rows": 1, "cols": 8, "data": D}},
        INFO | {"roi": NO_ROI, "binning_x": 0, "binning_y": 1},
        {"width": 640, "height": 480, "distortion_model": "", "K": K, "D": D},
    ],
)
def test_the_forms_of_a_calibration(tmp_path, content):
    assert load(tmp_path, content, width=320) == (Lens(320, 240, 200, 205, 159.5, 119.5, distortion=tuple(D)), "")


@pytest.mark.parametrize("key", ["distortion_model", "camera_model"])
def test_an_equidistant_lens_with_no_coefficients_is_no_pinhole(tmp_path, key):
    lens, _ = load(tmp_path, OST | {key: "equidistant", "distortion_coefficients": [0, 0, 0, 0]})
    assert lens.rays(np.array([[619.5, 239.5]]))[0] == pytest.approx([np.tan(300 / 400), 0, 1], abs=1e-6)


def test_a_region_of_interest_and_binning(tmp_path):
    roi = {"x_offset": 100, "y_offset": 40, "width": 400, "height": 300}
    lens, _ = load(tmp_path, INFO | {"roi": roi, "binning_x": 2, "binning_y": 2})
    assert lens == Lens(200, 150, 200, 205, 109.5, 99.5, distortion=tuple(D))


def test_pixels_with_no_inverse_are_noted(tmp_path):
    """r (1 - r^2 / 3) reaches 2 / 3 at most: an ellipse that the image cuts at top and bottom."""
    _, notes = load(tmp_path, INFO | {"d": [-1 / 3, 0, 0, 0, 0]})
    v, u = np.indices((480, 640))
    outside = (np.hypot((u - 319.5) / 400, (v - 239.5) / 410) > 2 / 3).mean()
    assert float(notes.split("no usable inverse for ")[1].split("%")[0]) == pytest.approx(100 * outside, abs=1)


def test_four_coefficients_with_no_model_are_noted(tmp_path):
    assert "was read as plumb_bob" in load(tmp_path, OST | {"distortion_coefficients": D[:4]})[1]


def test_a_matrix_for_another_size_is_noted(tmp_path):
    assert "check that the matrix is for this size" in load(tmp_path, INFO | {"width": 1280, "height": 960})[1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"k": [0] * 9, "d": []}, "uncalibrated"),
        ({"k": np.reshape(K, (3, 3)).T.ravel().tolist()}, "transposed"),
        ({"k": [400, 9, *K[2:]]}, "skew"),
        ({"k": K[:8]}, "list of 9 numbers"),
        ({"distortion_model": "double_sphere"}, "unknown distortion model"),
        ({"Distortion Model": "equidistant"}, "did you mean 'distortion_model'"),
        ({"d": [*D, 0, 0, 0, 0.1, 0, 0, 0]}, "thin-prism"),
        ({"d": [0.1, "..."]}, "must be a number"),
        ({"roi": NO_ROI | {"width": 700, "height": 10}}, "roi"),
    ],
)
def test_bad_calibrations_are_refused(tmp_path, change, message):
    with pytest.raises(InputError, match=f"camera_models.it: .*lens.yaml.*{message}"):
        load(tmp_path, INFO | change)


@needs_shared
@pytest.mark.parametrize(
    ("folder", "blind"), [("usb_cam_plumb_bob", 0), ("grand_tour_equidistant", 0), ("tier4_rational", 0.06)]
)
def test_real_calibrations(tmp_path, folder, blind):
    lens, notes = load(tmp_path, calibration=str(next((SHARED / f"data/calib_{folder}").glob("*.yaml"))), width=160)
    pixels = np.indices((lens.width_px, lens.height_px)).reshape(2, -1).T
    rays = lens.rays(pixels)
    found = ~np.isnan(rays[:, 0])
    assert 1 - found.mean() == pytest.approx(blind, rel=0.2)
    assert ("see nothing" in notes) == bool(blind)
    assert np.transpose(project(lens, *rays[found, :2].T)) == pytest.approx(pixels[found], abs=1e-3)


@pytest.mark.parametrize("name", PRESETS)
def test_presets_have_their_published_angles(tmp_path, name):
    preset, (lens, notes) = PRESETS[name], load(tmp_path, preset=name.upper(), width=PRESETS[name].width_px // 4)
    corner = lens.rays(np.array([[lens.width_px - 0.5, lens.height_px - 0.5]]))[0, :2]
    assert 2 * np.degrees(np.arctan(corner)) == pytest.approx([preset.horizontal_fov_deg, preset.vertical_fov_deg])
    assert ("set `range`" in notes) == (lens.far_m == np.inf)
    assert load(tmp_path, preset=name, range=[1, 2])[0].far_m == 2
    assert preset.source in (REPOSITORY / "docs/cameras.md").read_text()


def test_a_baseline_and_an_outline_are_the_presets_unless_given(tmp_path):
    def readings(**keys):
        lens, _ = load(tmp_path, **keys)
        return lens.baseline_m, lens.outline

    assert readings(preset="realsense_d455", width=160) == (0.095, "rectangle")
    assert readings(preset="realsense_d455", baseline=0) == (0, "rectangle")
    assert readings(preset="azure_kinect_wfov") == (0, "ellipse")
    assert readings(preset="oak_d") == (0, "rectangle")
    assert readings(preset="oak_d", baseline=-0.075, outline="Hexagon") == (-0.075, "hexagon")
    with pytest.raises(InputError, match="baseline"):
        readings(preset="oak_d", baseline=75)  # in millimetres


def test_a_preset_says_which_figures_are_not_the_makers(tmp_path):
    assert "own figures in its nearest depth" in load(tmp_path, preset="ifm_o3r222")[1]
    assert "own figures" not in load(tmp_path, preset="azure_kinect_nfov")[1]


def test_a_preset_excludes_another_lens(tmp_path):
    with pytest.raises(InputError, match="cannot be given with `preset`"):
        load(tmp_path, preset="oak_d", horizontal_fov_deg=60)


def test_sensor_keys(tmp_path):
    segmentation = {"threshold": 0.02, "threshold_growth": 0.005, "min_blob_px": 4, "dilation_px": 1}
    lens, _ = load(tmp_path, preset="oak_d", segmentation=segmentation, measures_depth=True, smallest_object=0.05)
    assert lens.sensor == Sensor(DepthSegmentation(0.02, 0.005, 4, 1), measures_depth=True, smallest_object_m=0.05)
    assert load(tmp_path, preset="oak_d", measures_depth="false")[0].sensor == Sensor()


def test_every_key_of_a_camera_model_reaches_the_lens_and_comes_back():
    segmentation = {"threshold": 0.02, "threshold_growth": 0.003, "min_blob_px": 4, "dilation_px": 1}
    settings = {"range": (0.3, 5), "baseline": -0.05, "outline": "hexagon", "price": 250}
    settings |= {"measures_depth": True, "smallest_object": 0.07, "segmentation": segmentation}
    optics = {"width", "height", "horizontal_fov_deg", "calibration", "calibration_camera", "preset"}
    assert set(settings) == set(CameraModelConfig.model_fields) - optics
    assert set(segmentation) == set(SegmentationConfig.model_fields)
    lens = lens_of_uncalibrated_model(CameraModelConfig(preset="realsense_d435", **settings), ReadContext())
    assert settings_of_lens(lens) == settings
