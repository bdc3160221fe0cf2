"""Read glTF and GLB with trimesh, after refusing what it would skip or fill with zeros."""

import io
import json
import struct
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import trimesh

from camera_placement.config.names import scoped
from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_MESH_FILE_BYTES
from camera_placement.files.locator import Locator
from camera_placement.files.read_context import ReadContext
from camera_placement.files.text_file import decode_text
from camera_placement.formats.meshes.polygons import require_room_for, triangulate
from camera_placement.scene.scene import Triangles

_GEOMETRY_EXTENSIONS = ("draco", "meshopt", "instancing", "quantization")
# Lower modes are points and lines.
_TRIANGLES = 4
_FAN = 6


def read_gltf(data: bytes, path: Path, context: ReadContext) -> Triangles:
    """The triangles of the file's scene, along the file's own axes."""
    return np.concatenate([np.empty((0, 3, 3)), *(triangles for _, triangles in gltf_pieces(data, path, context))])


def gltf_pieces(data: bytes, path: Path, context: ReadContext) -> list[tuple[tuple[str, ...], Triangles]]:
    """The same triangles, each run of them with the names of the nodes from the top down to its own."""
    text, embedded = _glb_chunks(data) if data.startswith(b"glTF") else (data, b"")
    document = json.loads(decode_text(text, path).text)
    names = [str(node.get("name", "")) for node in document.get("nodes", [])]
    _keep_geometry(document)
    nodes = document.get("nodes", [])
    parents = {child: index for index, node in enumerate(nodes) for child in node.get("children", [])}
    buffers = {}
    for index, buffer in enumerate(document.get("buffers", [])):
        uri = buffer.get("uri", "")
        if not uri.startswith("data:"):
            content = (
                context.read_bytes(Locator().find(unquote(uri), path.parent), MAX_MESH_FILE_BYTES) if uri else embedded
            )
            if len(content) < buffer["byteLength"]:
                raise InputError(f"is cut off: {uri or 'its buffer'} is shorter than it declares")
            buffer["uri"] = f"{index}.bin"
            buffers[buffer["uri"]] = content
    scene = trimesh.load_scene(
        io.BytesIO(json.dumps(document).encode()),
        file_type="gltf",
        resolver=trimesh.resolvers.ZipResolver(buffers),
        process=False,
    )
    uses = [(node, *scene.graph[node]) for node in scene.graph.nodes_geometry]
    require_room_for(sum(len(scene.geometry[key].faces) for _, _, key in uses))

    pieces = []
    for node, pose, key in uses:
        mesh = scene.geometry[key]
        triangles = triangulate(mesh.vertices @ pose[:3, :3].T + pose[:3, 3], mesh.faces, np.full(len(mesh.faces), 3))
        chain = [int(node.partition("_")[0])]  # trimesh adds a suffix for each primitive of the node.
        while chain[-1] in parents:
            chain.append(parents[chain[-1]])
        pieces.append((tuple(_sibling_name(index, names, nodes, parents) for index in reversed(chain)), triangles))
    return pieces


def _sibling_name(index: int, names: list[str], nodes: list[dict[str, Any]], parents: dict[int, int]) -> str:
    """Return a node's name, with its number if others in its assembly have the same."""
    siblings = nodes[parents[index]]["children"] if index in parents else []
    namesakes = [other for other in siblings if names[other] == names[index]]
    return scoped(names[index], str(namesakes.index(index) + 1)) if len(namesakes) > 1 else names[index]


def _glb_chunks(data: bytes) -> tuple[bytes, bytes]:
    version, total_bytes, text_bytes = struct.unpack_from("<III", data, 4)
    if version != 2:
        raise InputError(f"is glTF {version}, and only version 2 is supported")
    if len(data) < total_bytes:
        raise InputError(f"is cut off: it declares {total_bytes:,} bytes and holds {len(data):,}")
    return data[20 : 20 + text_bytes].rstrip(b"\0"), data[28 + text_bytes : total_bytes]


def _keep_geometry(document: dict[str, Any]) -> None:
    """Drop looks, lines and names, and refuse surfaces that it cannot read."""
    for extension in document.get("extensionsUsed", []) + document.get("extensionsRequired", []):
        if any(word in extension for word in _GEOMETRY_EXTENSIONS):
            raise InputError(f"the glTF extension {extension} is not supported; export the file without it")
    for key in ("materials", "images", "textures", "cameras", "animations"):
        document.pop(key, None)
    for mesh in document.get("meshes", []):
        mesh["primitives"] = [
            _surface(primitive, document["accessors"])
            for primitive in mesh["primitives"]
            if primitive.get("mode", _TRIANGLES) >= _TRIANGLES
        ]
    nodes = document.get("nodes", [])
    children = [child for node in nodes for child in node.get("children", [])]
    if len(set(children)) < len(children) or not set(children) <= set(range(len(nodes))):
        raise InputError("is damaged: its nodes do not form a tree")
    for index, node in enumerate(nodes):
        if "skin" in node:
            raise InputError("skinned meshes are not supported; apply the pose before exporting")
        if "mesh" in node and not document["meshes"][node["mesh"]]["primitives"]:
            del node["mesh"]
        node["name"] = str(index)  # trimesh merges nodes of the same name.
        node.pop("camera", None)
    document.setdefault("scenes", [{"nodes": sorted(set(range(len(nodes))) - set(children))}])


def _surface(primitive: dict[str, Any], accessors: list[dict[str, Any]]) -> dict[str, Any]:
    if primitive.get("mode") == _FAN:
        raise InputError("triangle fans are not supported; export plain triangles")
    kept = {key: primitive[key] for key in ("indices", "mode") if key in primitive}
    positions = primitive["attributes"]["POSITION"]
    for accessor in (accessors[positions], accessors[kept.get("indices", positions)]):
        if "sparse" in accessor or "bufferView" not in accessor:
            raise InputError("sparse or empty glTF accessors are not supported")
    return kept | {"attributes": {"POSITION": positions}}
