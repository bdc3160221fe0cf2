"""A small cell in which a body can lie under a deck, beside a cart that moves."""

from support.files import joint, link, robot, write_cell, write_trajectory


def _slab(name, size_m, centre_m):
    size, centre = (" ".join(map(str, values)) for values in (size_m, centre_m))
    return link(name, f'<box size="{size}"/>', f'<origin xyz="{centre}"/>') + joint(f"{name}_fix", "world", name)


def deck_cell(folder, height_m=0.6, sealed=False, **sections):
    """Write the cell, with one camera far overhead. The deck is 1 m square, and `sealed` gives it four sides."""
    slabs = [_slab("deck", (1, 1, 0.02), (0.8, 0, height_m + 0.01))]
    if sealed:
        for side in (-1, 1):
            slabs.append(_slab(f"x{side + 1}", (0.02, 1, height_m), (0.8 + 0.49 * side, 0, height_m / 2)))
            slabs.append(_slab(f"y{side + 1}", (1, 0.02, height_m), (0.8, 0.49 * side, height_m / 2)))
    urdf = robot(
        link("world", '<box size="8 8 0.1"/>', '<origin xyz="0 0 -0.05"/>'),
        link("cart", '<box size="0.1 0.1 0.2"/>', '<origin xyz="0 0 0.1"/>'),
        joint("slide", "world", "cart", "prismatic"),
        *slabs,
    )
    defaults = {
        "trajectories": write_trajectory(folder, ["slide"], [(0, [-0.2]), (2, [0.0])]),
        "time_steps": 2,
        "volume": {"min": [-1.5, -1.5, 0], "max": [1.5, 1.5, 2], "voxel_size": 0.1},
        "camera_models": {"long": {"width": 480, "height": 480, "horizontal_fov_deg": 30, "measures_depth": True}},
        "cameras": [{"name": "above", "model": "long", "position": [0.5, 0, 12], "look_at": [0.5, 0, 0]}],
        "analysis": {"horizon": 1, "trials": 1},
    }
    return write_cell(folder, urdf, **defaults | sections)
