"""Bring the calibration files of OpenCV and Kalibr into the keys of ROS's `camera_calibration`."""

import re
from pathlib import Path
from typing import Any

from camera_placement.errors import InputError, unknown
from camera_placement.files.read_context import ReadContext
from camera_placement.files.xml_text import parse_xml
from camera_placement.files.yaml_file import only_document, parse_yaml_documents

# What OpenCV's samples and tutorials call the keys, in lower case and without underscores.
_OPENCV_KEYS = {
    "imagewidth": "image_width",
    "imageheight": "image_height",
    "cameramatrix": "camera_matrix",
    "mtx": "camera_matrix",
    "intrinsicmatrix": "camera_matrix",
    "distortioncoefficients": "distortion_coefficients",
    "distcoeffs": "distortion_coefficients",
    "distcoeff": "distortion_coefficients",
    "dist": "distortion_coefficients",
}
_SIZE_KEYS = ("imagesize", "resolution", "cameraresolution")
_KALIBR_MODELS = {"radtan": "plumb_bob", "equidistant": "equidistant", "equi": "equidistant", "none": "plumb_bob"}


def read_calibration_keys(path: Path, camera: str | None, context: ReadContext) -> Any:
    """Read a calibration file of any of the three tools, which is told by its content.

    `camera` is needed if a Kalibr chain has several.
    """
    text = context.read_text(path)
    keys: Any
    if text.lstrip().startswith("<"):
        keys = {element.tag: _xml_value(element) for element in parse_xml(text, str(path))}
    else:
        # OpenCV's first line and its tags are not valid YAML, and say nothing that is needed.
        plain = re.sub(r"\A\s*%YAML[: ]1\.\d|!!opencv-(nd-)?matrix", "", text)
        keys = only_document(parse_yaml_documents(plain, path), path)
    if not isinstance(keys, dict):
        return keys

    chain = {name: entry for name, entry in keys.items() if isinstance(entry, dict) and "intrinsics" in entry}
    if chain:
        return _of_kalibr(chain[_chosen(chain, camera, path)], path)
    if camera is not None:
        raise InputError(f"calibration_camera: is only for a Kalibr chain, and {path.name} holds one camera")
    return _of_kalibr(keys, path) if "intrinsics" in keys else _of_opencv(keys, path)


def _xml_value(element: Any) -> Any:
    words = element.findtext("data", element.text or "").split()
    return words[0] if len(words) == 1 else words


def _chosen(chain: dict[str, Any], camera: str | None, path: Path) -> str:
    if camera is None and len(chain) > 1:
        raise InputError(f"{path}: holds several cameras; set `calibration_camera` to one of {', '.join(chain)}")
    if camera is not None and camera not in chain:
        raise InputError(f"calibration_camera: {unknown('camera', camera, chain)}")
    return camera or next(iter(chain))


def _of_kalibr(entry: dict[str, Any], path: Path) -> dict[str, Any]:
    projection = entry.get("camera_model", "pinhole")
    if projection != "pinhole":
        raise InputError(f"{path}: Kalibr's camera model '{projection}' is not supported; calibrate with pinhole-equi")
    model = str(entry.get("distortion_model", "missing"))
    if model not in _KALIBR_MODELS:
        raise InputError(f"{path}: {unknown('distortion model', model, _KALIBR_MODELS)}")
    for key, count in (("intrinsics", 4), ("resolution", 2)):
        if not isinstance(entry.get(key), list) or len(entry[key]) != count:
            raise InputError(f"{path}: {key}: must be a list of {count} numbers")

    fu, fv, pu, pv = entry["intrinsics"]
    width, height = entry["resolution"]
    return {
        "image_width": width,
        "image_height": height,
        "camera_matrix": [fu, 0, pu, 0, fv, pv, 0, 0, 1],
        "distortion_model": _KALIBR_MODELS[model],
        "distortion_coefficients": [] if model == "none" else entry.get("distortion_coeffs"),
    }


def _of_opencv(keys: dict[str, Any], path: Path) -> dict[str, Any]:
    """Add the usual names of the keys. The mapping is changed in place, so that errors still know its lines."""
    for key, value in list(keys.items()):
        folded = key.lower().replace("_", "")
        usual = _OPENCV_KEYS.get(folded)
        if usual is not None and keys.setdefault(usual, value) != value:
            raise InputError(f"{path}: has both {key} and {usual}, which differ")
        if folded in _SIZE_KEYS and isinstance(value, list) and len(value) == 2:
            keys.setdefault("image_width", value[0])
            keys.setdefault("image_height", value[1])
        if folded in ("fisheyemodel", "fisheye") and str(value).lower() in ("1", "true"):
            keys.setdefault("distortion_model", "equidistant")
    return keys
