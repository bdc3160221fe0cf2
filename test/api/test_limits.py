"""Limits, files that expand without end, mangled files, and a disk that fills."""

import random
import re
import resource
import subprocess
import sys

import numpy as np
import pytest
import trimesh
from support.files import REPOSITORY, SLIDER, TASK, joint, link, robot, scene_of, write_cell, write_trajectory
from support.scenes import box, cell_of, person, poses

from camera_placement.api import InputError, Lens, find_warnings, load_cell
from camera_placement.runtime.memory import control_group_limits_bytes
from camera_placement.scoring.memory import estimate_bytes

ROUNDS = 250
WIDE = TASK["camera_models"]["wide"]


def run_limited(kind, limit, *arguments):
    # A new interpreter sets the limit. `preexec_fn` would do it in a fork of this one, whose threads may hold locks.
    restrict = f"resource.setrlimit({kind}, ({limit}, {limit}))"
    launcher = f"import os, resource, sys; {restrict}; os.execv(sys.executable, [sys.executable, *sys.argv[1:]])"
    command = [sys.executable, "-c", launcher, *map(str, arguments)]
    return subprocess.run(command, cwd=REPOSITORY, capture_output=True, text=True, check=False, timeout=300)


@pytest.mark.parametrize(
    ("sections", "key"),
    [
        ({"time_steps": 1025}, "time_steps"),
        ({"cameras": [TASK["cameras"][0] | {"count": 65}]}, r"cameras\[0\].count"),
        ({"camera_models": {"wide": WIDE | {"width": 4097}}}, "camera_models.wide.width"),
        ({"volume": {"min": [0, 0, 0], "max": [1, 1, 1], "shape": [1000] * 3}}, "volume.shape"),
    ],
)
def test_past_a_limit_the_key_is_named(tmp_path, sections, key):
    with pytest.raises(InputError, match=f"{key}: "):
        load_cell(write_cell(tmp_path, **TASK | sections))


def test_every_use_of_a_mesh_counts_towards_the_faces(tmp_path):
    trimesh.creation.icosphere(5).export(tmp_path / "ball.stl")
    with pytest.raises(InputError, match=r"cell.meshes\[976\]: .* more than the limit of 20,000,000"):
        scene_of(tmp_path, SLIDER, {"meshes": [{"file": "ball.stl"} for _ in range(1000)]})


@pytest.mark.parametrize("name", ["log.csv", "plan.yaml"])
def test_a_huge_file_is_refused_unread(tmp_path, name):
    with (tmp_path / name).open("wb") as file:
        file.truncate(10**9)
    with pytest.raises(InputError, match=r"trajectories\[0\]: .*has 1,000 MB, more than the limit"):
        scene_of(tmp_path, trajectories=[{"file": name}])


@pytest.mark.slow
def test_a_run_that_cannot_fit_is_refused_before_it_starts(tmp_path):
    volume = {"min": [-2, -2, 0], "max": [2, 2, 2], "shape": [500, 500, 400]}
    cell = write_cell(tmp_path, **TASK | {"volume": volume, "time_steps": 64})
    done = run_limited(resource.RLIMIT_AS, 6 * 10**9, "-m", "camera_placement", "optimize", cell, "--output", tmp_path)
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith("error: volume.shape, time_steps and cameras: a search needs about")


def test_control_group_limits_are_found_up_the_tree(tmp_path):
    files = {
        "proc/self/cgroup": "0::/jobs/one\n4:memory:/old\n3:cpu:/jobs\n",
        "sys/fs/cgroup/jobs/one/memory.max": "max\n",
        "sys/fs/cgroup/jobs/memory.max": "5000\n",
        "sys/fs/cgroup/memory/memory.limit_in_bytes": "7000\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(control_group_limits_bytes(tmp_path)) == [5000, 7000]


def test_a_write_that_fails_midway_leaves_the_earlier_file(tmp_path):
    (path := tmp_path / "result.json").write_text("earlier")
    program = "import pathlib, sys; from camera_placement.report.output_folder import write_atomically as write\n"
    done = run_limited(
        resource.RLIMIT_FSIZE, 1000, "-Bc", program + "write(pathlib.Path(sys.argv[1]), bytes(5000))", path
    )
    assert "OutputError" in done.stderr.splitlines()[-1]
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "earlier")


def test_a_yaml_bomb_is_refused(tmp_path):
    levels = "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(12))
    (tmp_path / "cell.yaml").write_text(f"a0: &a0 x\n{levels}")
    with pytest.raises(InputError, match="aliases expand to more than"):
        load_cell(tmp_path / "cell.yaml")


def macro(name, body):
    return f'<xacro:macro name="{name}">{body}</xacro:macro>'


LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 9}">' for i in range(10))
DOUBLING = "".join(macro(f"m{i + 1}", f"<xacro:m{i}/>" * 2) for i in range(40))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("urdf", "message"),
    [
        (f'<!DOCTYPE robot [<!ENTITY e0 "x">{LAUGHS}]>' + robot(link("&e10;")), "entities are not supported"),
        (robot('<xacro:include filename="outside.xacro"/>'), "entities are not supported"),
        (robot(macro("a", "<xacro:a/>"), "<xacro:a/>"), "calls itself without end"),
        (robot('<xacro:include filename="cell.urdf"/>'), "calls itself without end"),
        (robot(macro("m0", ""), DOUBLING, "<xacro:m40/>"), "more macro calls than the limit"),
    ],
    ids=["entities", "external entity", "macro", "include", "doubling"],
)
def test_xml_that_expands_without_end_is_refused(tmp_path, urdf, message):
    external = '<!DOCTYPE robot [<!ENTITY e SYSTEM "cell.yaml">]>'
    (tmp_path / "outside.xacro").write_text(external + robot(link("a"), "&e;"))
    with pytest.raises(InputError, match=message):
        scene_of(tmp_path, urdf)


TOKENS = [b"", b"-1", b"0", b"1e308", b"1e-320", b".nan", b"inf", b"null", b"[]", b"{}", b"[[1]]", b"'", b'"', b"*a"]
TOKENS += [b"\n", b"\0", b"\xff", b",", b";", b":", b" ", b"---", b"...", b"9" * 400, b"12:61:00", b"\xc3\xa9", b"~x/"]


def mangled(data, rng):
    """Bytes with a word replaced, a piece cut out or doubled, or the end cut off."""
    start = rng.randrange(len(data))
    end = min(len(data), start + rng.randrange(1, 30))
    words = list(re.finditer(rb"[\w.-]+", data))
    if rng.random() < 0.7:
        start, end = rng.choice(words).span()
        return data[:start] + rng.choice([*TOKENS, rng.choice(words)[0]]) + data[end:]
    return rng.choice([data[:start], data[:start] + data[end:], data[:end] + data[start:]])


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", ["cell.yaml", "motion.yaml", "log.csv", "cell.urdf"])
def test_mangled_input_gives_a_finite_scene_or_our_own_error(tmp_path, name):
    turning = joint("turn", "cart", "arm", "continuous", '<origin xyz="0 0 1"/><axis xyz="0 0 1"/>')
    urdf = SLIDER.replace("</robot>", f"{link('arm')}{turning}</robot>")
    motion = write_trajectory(tmp_path, ["slide"], [({"sec": 0, "nanosec": 5}, [0], [0]), (2, [1], [0.5])])
    (tmp_path / "log.csv").write_text("time [s];turn\n10;0,5\n11;3\n12,5;-3\n")
    trimesh.creation.box().export(tmp_path / "cad.stl")
    motion.append({"file": "log.csv", "window": [0.5, 2], "delay": 1, "angle_unit": "rad"})
    person = {"mesh": "cad.stl", "unit": "m", "path": TASK["people"][0]["path"]}
    loose = {"meshes": [{"file": "cad.stl", "position": [2, 2, 0], "rpy_deg": [0, 0, 9]}]}
    path = write_cell(tmp_path, urdf, loose, **TASK | {"trajectories": motion, "people": [person]})
    clean, rng, refused = (tmp_path / name).read_bytes(), random.Random(name), 0
    for _ in range(ROUNDS):
        (tmp_path / name).write_bytes(mangled(clean, rng))
        try:
            cell = load_cell(path)
        except InputError:
            refused += 1
        else:
            find_warnings(cell)
            assert all(np.isfinite(part.world_from_mesh).all() for part in cell.scene.parts)
    assert 0 < refused < ROUNDS


def test_a_hall_is_not_refused_on_a_machine_that_it_fits():
    """It takes 1.4 GB. Most of a hall never changes, and an estimate that ignored this asked for 8 GB."""
    walkers = [person(box([-0.2, -0.3, 0], [0.2, 0.3, 1.8]), poses(np.zeros((32, 3)))) for _ in range(12)]
    hall = cell_of(walkers, Lens.ideal(320, 240, 87), {"min": [0, 0, 0], "max": [30, 20, 3], "voxel_size": 0.05})
    assert 1.4e9 < sum(estimate_bytes(hall, 2, searching=True, models=["lens"] * 24).values()) < 6e9
