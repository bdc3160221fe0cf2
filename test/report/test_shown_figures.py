"""What the terminal and the report show is never safer than the verdict, and has the right unit."""

import math
import re

import numpy as np
import pytest
from support.decks import deck_cell
from support.files import HOSTILE_NAMES, SLIDER, TASK, joint, link, robot, write_cell, write_trajectory
from support.twins import FLOOR

from camera_placement import api
from camera_placement.cli.main import main
from camera_placement.model.figures import HIDDEN_THICKNESS, HIDING_DISTANCE
from camera_placement.model.nearest_hiding import nearest_hiding
from camera_placement.report.figures import key_figures

# For each requirement: the starts of its rows in the terminal, its card in the report, and what 1 is written as.
SHOWN_AS = {
    "min_hiding_distance": (["nearest hiding place", "the same, worst camera lost"], "Nearest hiding place", 1),
    "max_missed_reach": (["worst missed reach"], "Missed reach", 1),
    "max_separation_error": (["mean error of the distance"], "Error of the distance", 1),
    "min_covered_share": (["free space seen"], "Free space seen", 100),
}


def shown(capsys, cell_file):
    """Evaluate a cell. Return its result, the terminal's text and the report's."""
    folder = cell_file.parent / "out"
    main(["evaluate", str(cell_file), "--output", str(folder)])
    page = (folder / "report.html").read_text()
    return api.load_result(folder / "result.json"), capsys.readouterr().out, page[page.index("<main") :]


def number_after(pattern, text):
    return float(re.search(pattern + r"\s*(?:over )?([\d.]+)", text)[1])


def flipping_plate(folder, **sections):
    """The plate is upright at both time steps. Only in between is it a roof against the camera above."""
    axis = '<origin xyz="0 0 1.2"/><axis xyz="1 0 0"/><limit lower="-4" upper="4" effort="1" velocity="1"/>'
    urdf = robot(FLOOR, link("plate", '<box size="1.2 0.02 1.2"/>'), joint("flip", "world", "plate", "revolute", axis))
    return write_cell(
        folder,
        urdf,
        trajectories=write_trajectory(folder, ["flip"], [(0, [0]), (2, [math.pi])]),
        time_steps=2,
        volume={"min": [-1.5, -1.5, 0], "max": [1.5, 1.5, 2], "voxel_size": 0.1},
        camera_models={"long": {"width": 160, "height": 160, "horizontal_fov_deg": 60}},
        cameras=[
            {"name": "above", "model": "long", "position": [0, 0, 12], "look_at": [0, 0, 0]},
            {"name": "side", "model": "long", "position": [12, 0, 1.2], "look_at": [0, 0, 1.2]},
        ],
        **sections,
    )


@pytest.mark.parametrize("requirements", [{}, {"min_hiding_distance": 0.5, "cameras_lost": 1}])
def test_the_tables_of_lost_cameras_go_by_the_denser_steps(tmp_path, capsys, requirements):
    result, terminal, page = shown(capsys, flipping_plate(tmp_path, requirements=requirements))
    without_side = result.analysis.separation.camera_lost[1]
    assert without_side.nearest_hiding_m == 2  # The released key keeps its meaning.
    assert without_side.denser_steps.nearest_hiding_m < 0.05
    assert number_after(r"the same, worst camera lost(?:, sampled)? \(m\)", terminal) < 0.05
    assert ("worst camera lost, sampled" in terminal) == (not requirements)
    assert number_after(r"Without side</td><td>", page) < 0.05


def test_only_the_reach_of_anybody_is_shown_when_nobody_is_in_the_cell(tmp_path, capsys):
    _, terminal, page = shown(capsys, flipping_plate(tmp_path))
    assert "nearest hiding place" in terminal
    assert "missed reach" not in (terminal + page).lower()
    assert number_after(r"unseen reach of anybody \(m\)", terminal) == number_after(
        r'Unseen reach</h3>\s*<p class="figure">', page
    )


@pytest.mark.parametrize("seed", range(4))
def test_no_figure_is_shown_safer_than_the_verdict_has_it(tmp_path, capsys, seed):
    rng = np.random.default_rng(seed)
    cameras = [
        {"name": f"c{index}", "model": "wide", "position": position, "look_at": [0, 0, 0.5]}
        for index, position in enumerate(rng.uniform([-3, -3, 2.5], [3, 3, 5], (3, 3)).tolist())
    ]
    faults = {"cameras_lost": seed % 2, "mounting_error": seed >= 2}
    sections = {
        "cameras": cameras,
        "trajectories": write_trajectory(tmp_path, ["slide"], [(0, [-1]), (2, [0.3])]),
        "requirements": dict.fromkeys(SHOWN_AS, 0.5) | faults,
        "analysis": {"trials": 2},
    }
    result, terminal, page = shown(capsys, write_cell(tmp_path, SLIDER, **TASK | sections))

    for check in result.verdict.checks:
        rows, card, scale = SHOWN_AS[check.name]
        numbers = [number_after(rf"(?m)^{row}[^(]* \(.\)", terminal) for row in rows]
        assert bool(re.search(rf"(?m)^{rows[0]}, with a", terminal)) == any(faults.values())
        numbers.append(number_after(rf'<h3>{card}</h3>\s*<p class="figure">', page))
        numbers.append(number_after("", check.message))
        worse_by = (np.array(numbers) / scale - check.value) * (1 if check.name.startswith("max_") else -1)
        assert worse_by.min() > -1e-9, check.name
        assert numbers[0] == numbers[-2] == numbers[-1], check.name


def test_a_sealed_cabinet_reads_as_a_pass_and_its_samples_are_folded_away(tmp_path, capsys):
    cell_file = deck_cell(tmp_path, sealed=True, requirements={"min_hiding_distance": 0.5})
    result, terminal, page = shown(capsys, cell_file)
    assert result.verdict.passed
    assert result.analysis.separation.hiding_places[0].distance_m < 0.5
    before, samples, after = re.split(r'(?s)(<details id="samples">.*?</details>)', page[: page.index("</main>")])
    assert "only samples" in samples
    assert 'id="hiding-places"' in samples
    for text in (terminal, before + after, " ".join(result.analysis.warnings)):
        assert not re.search("person can hide|can hide a|Hiding place of", text)
    for text in (terminal, before):
        assert "nobody can hide within" in text
        assert all(assumption in text for assumption in result.verdict.assumptions)


def test_without_requirements_the_proof_is_shown_with_its_witness(tmp_path, capsys):
    result, terminal, page = shown(capsys, deck_cell(tmp_path))
    proof = result.analysis.proof
    sentence = f"a person can hide {HIDING_DISTANCE.text(proof.nearest_hiding_m)} from the robot"
    assert terminal.startswith(f"As planned, {sentence}")
    assert result.analysis.warnings[0].startswith(sentence)
    assert sentence in page
    assert all(assumption in terminal and assumption in page for assumption in proof.assumptions)
    assert re.search(rf'(?s)id="witness".*at {proof.witness.time_s:.3g} s.*slide = ', page)
    assert number_after(r"(?m)^nearest hiding place \(m\)", terminal) == number_after("", sentence)


def test_a_gap_for_a_person_lying_flat_is_warned_of(tmp_path, capsys):
    cell_file = deck_cell(tmp_path, height_m=0.26, requirements={"min_hiding_distance": 0.5})
    result, terminal, page = shown(capsys, cell_file)
    thickness = HIDDEN_THICKNESS.number(result.analysis.proof.hidden_thickness_m)
    assert result.verdict.passed
    assert any(f"{thickness} m thick" in warning for warning in result.analysis.warnings)
    assert re.search(rf"thickest body that may hide within 0.5 m \(m\) +{thickness}", terminal)
    assert number_after(r'<h3>Thickest body that may hide</h3>\s*<p class="figure">', page) == float(thickness)


def test_what_is_not_proved_gives_the_bound_and_the_witness_and_names_stay_text(tmp_path):
    cell = api.load_cell(deck_cell(tmp_path))
    result = api.evaluate(cell)
    proof = result.analysis.proof
    name = HOSTILE_NAMES[1]
    witness = proof.witness.model_copy(update={"distance_m": 0.4, "fault": name, "joint_positions": {name: 0}})
    changes = {"nearest_hiding_m": 0.1, "proved": False, "why_not_proved": "time ran out", "assumptions": (name,)}
    analysis = result.analysis.model_copy(update={"proof": proof.model_copy(update=changes | {"witness": witness})})
    result = result.model_copy(update={"analysis": analysis})

    sentence = nearest_hiding(analysis, None).sentence
    assert re.search(r"not proved, as time ran out.*0\.100 m.*0\.400 m", sentence)
    assert key_figures(result, cell)["the nearest hiding place is proved"] == "no"
    api.save_outputs(cell, result, tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text()
    assert sentence in page
    assert name not in page


def test_a_result_without_a_proof_shows_its_samples_as_before(tmp_path):
    cell = api.load_cell(deck_cell(tmp_path))
    result = api.evaluate(cell)
    result = result.model_copy(update={"analysis": result.analysis.model_copy(update={"proof": None})})
    rows = key_figures(result, cell)
    sampled_m = result.analysis.separation.denser_steps.nearest_hiding_m
    assert rows["nearest hiding place (m)"] == HIDING_DISTANCE.number(sampled_m)
    assert {"places that can hide a person", "the same, worst camera lost (m)"} <= rows.keys()
    api.save_outputs(cell, result, tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text()
    assert 'id="hiding-places"' in page
    assert 'id="samples"' not in page


SEPARATION, HULL = {"kind": "separation"}, {"kind": "hull"}
HEAVY = [{"box": {"min": [-1, -1, 0], "max": [1, 1, 2]}, "weight": 3}]


@pytest.mark.parametrize(
    ("objective", "label"),
    [
        ({"kind": "combined", "terms": [SEPARATION, SEPARATION | {"overlap": 2}]}, "combined cost (m)"),
        ({"kind": "combined", "terms": [SEPARATION], "regions": HEAVY}, "combined cost (m)"),
        ({"kind": "combined", "terms": [HULL, {"kind": "coverage"}]}, "combined cost (m3)"),
        ({"kind": "combined", "terms": [HULL | {"weight": 2}]}, "combined cost (weighted m3)"),
        ({"kind": "combined", "terms": [SEPARATION, HULL]}, "combined cost"),
        ({"kind": "hull", "regions": HEAVY}, "hull (weighted m3)"),
        ({"kind": "hull", "over_time": "worst"}, "hull (m3)"),
        (SEPARATION, "separation cost (m)"),
    ],
)
def test_an_objective_has_the_unit_of_its_terms(tmp_path, capsys, objective, label):
    motion = write_trajectory(tmp_path, ["slide"], [(0, [-1]), (2, [0.3])])
    cell_file = write_cell(tmp_path, **TASK, trajectories=motion, objective=objective)
    main(["optimize", str(cell_file), "--solver", "manual", "--skip-analysis", "--output", str(tmp_path / "out")])
    assert re.search(r"objective: (.*?) +\d", capsys.readouterr().out)[1] == label
