"""A result says what it was made from."""

import hashlib
import json
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest
import trimesh
from support.files import REPOSITORY, TASK, link, robot, write_cell, write_trajectory
from support.internals import main

from camera_placement import api
from camera_placement.model.provenance import differences

VERSION = ElementTree.parse(REPOSITORY / "package.xml").findtext("version")


@pytest.fixture
def project(tmp_path):
    """A cell with a xacro that includes another and reads YAML, and a mesh in a package."""
    (package := tmp_path / "project/parts").mkdir(parents=True)
    (package / "package.xml").write_text("<package><name>parts</name></package>")
    trimesh.creation.box().export(package / "box.stl")
    (package.parent / "names.yaml").write_text("root: world")
    root = link("${xacro.load_yaml('names.yaml')['root']}", '<mesh filename="package://parts/box.stl"/>')
    (package.parent / "root.xacro").write_text(robot(root))
    urdf = robot('<xacro:include filename="root.xacro"/>')
    return write_cell(package.parent, urdf, {"package_paths": ["."]}, **TASK)


def test_every_file_that_is_read_is_hashed(project):
    names = ["cell.yaml", "cell.urdf", "root.xacro", "names.yaml", "parts/box.stl"]
    expected = [(name, hashlib.sha256((project.parent / name).read_bytes()).hexdigest()) for name in names]
    assert [(each.name, each.sha256) for each in api.load_cell(project).inputs] == expected


def test_evaluate_repeats_the_result_and_says_what_has_changed(project, tmp_path, capsys):
    saved = api.save_result(api.optimize(api.load_cell(project)), tmp_path)
    copy = shutil.copytree(project.parent, tmp_path / "elsewhere")
    command = ["evaluate", str(copy / "cell.yaml"), "--result", str(saved), "--json"]
    assert main(command) == 0
    printed, said = capsys.readouterr()
    content = json.loads(saved.read_text())
    assert json.loads(printed) == {key: value for key, value in content.items() if key != "solver"}
    assert content["software_version"] == VERSION
    assert "no input has changed" in said

    trimesh.creation.box([1, 1, 2]).export(copy / "parts/box.stl")
    saved.write_text(json.dumps(content | {"software_version": "0.0.1"}))
    assert main([*command, "--skip-analysis"]) == 0
    said = capsys.readouterr().err
    assert [line for line in said.splitlines() if "input" in line] == [
        f"warning: input changed since {saved}: parts/box.stl"
    ]
    assert "made by version 0.0.1" in said

    saved.write_text(json.dumps({"cameras": content["cameras"]}))
    assert main([*command, "--skip-analysis"]) == 0
    assert "whether the cell has changed is unknown" in capsys.readouterr().err


def test_a_moved_file_is_no_change_but_swapped_files_are():
    def inputs(**digests):
        return [api.Input(name=name, sha256=digest) for name, digest in digests.items()]

    found = differences(inputs(a="1", b="2", old="3", gone="4"), inputs(a="2", b="1", moved="3", new="5"))
    assert found == {"a": "changed", "b": "changed", "gone": "removed", "new": "added"}


def test_a_urdf_and_trajectories_given_in_place_of_files_are_hashed(tmp_path):
    path = write_cell(tmp_path, trajectories=write_trajectory(tmp_path, ["slide"], [(0, [0]), (1, [1])]))
    given = api.load_cell(path, urdf_text=(tmp_path / "cell.urdf").read_text(), trajectories=[])
    assert [each.name for each in given.inputs] == ["cell.yaml", "<urdf_text>", "<trajectories>"]
    assert [each.name for each in api.load_cell(path).inputs] == ["cell.yaml", "cell.urdf", "motion.yaml"]


def test_the_command_prints_the_version_of_package_xml(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"camera-placement {VERSION}\n"


@pytest.mark.parametrize(
    ("record", "content"),
    [
        (
            "lib/python3/site-packages/camera_placement-7.8.9.dist-info/METADATA",
            "Name: camera_placement\nVersion: 7.8.9",
        ),
        ("share/camera_placement/package.xml", "<p><name>camera_placement</name><version>7.8.9</version></p>"),
    ],
    ids=["pip", "colcon"],
)
def test_an_installed_copy_knows_its_own_version(tmp_path, record, content):
    (package := tmp_path / "lib/python3/site-packages/camera_placement").mkdir(parents=True)
    shutil.copy(REPOSITORY / "camera_placement/version.py", package)
    (tmp_path / record).parent.mkdir(parents=True)
    (tmp_path / record).write_text(content)
    command = [sys.executable, "-c", "import version; print(version.software_version())"]
    assert subprocess.check_output(command, cwd=package, text=True) == "7.8.9\n"
