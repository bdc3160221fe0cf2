"""The pip build. colcon uses CMakeLists.txt instead; both take the version from package.xml."""

from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_namespace_packages, setup

# The bundled cell stays where ROS users look for it, and a wheel carries it inside the package.
BUNDLED = {f"camera_placement.bundled.{folder}": folder for folder in ("config", "urdf")}

setup(
    version=ElementTree.parse(Path(__file__).with_name("package.xml")).findtext("version"),
    packages=[*find_namespace_packages(include=["camera_placement", "camera_placement.*"]), *BUNDLED],
    package_dir={"camera_placement": "camera_placement", **BUNDLED},
    package_data={
        "camera_placement": ["py.typed"],
        "camera_placement.report.page": ["assets/*"],
        **{name: ["*.yaml", "*.xacro"] for name in BUNDLED},
    },
)
