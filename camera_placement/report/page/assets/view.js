// The 3D view, with its layers and its time slider. Without `surfaces` it shows the cell alone.
"use strict";
{
  const { geometry, surfaces, steps } = data;
  const view = element("view"), slider = element("time"), play = element("play");

  // WebGL wipes its picture once it is shown, so it would print blank, and Plotly has no option for that.
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (kind, options) {
    return getContext.call(this, kind, { ...options, preserveDrawingBuffer: true });
  };
  addEventListener("beforeprint", () => ["figures", "samples"].forEach((id) => element(id)?.setAttribute("open", "")));

  // From flat x, y, z of each triangle's three corners.
  function triangles(corners_m) {
    const count = corners_m.length / 9;
    const [x, y, z] = [0, 1, 2].map((axis) => Float32Array.from({ length: 3 * count }, (_, n) => corners_m[3 * n + axis]));
    const [i, j, k] = [0, 1, 2].map((corner) => Uint32Array.from({ length: count }, (_, n) => 3 * n + corner));
    return { x, y, z, i, j, k };
  }

  function voxelSurface(surface) {
    const [low_m, high_m] = data.volume_m;
    const place = (share, n) => low_m[n % 3] + (share / 0xffff) * (high_m[n % 3] - low_m[n % 3]);
    return triangles(Float32Array.from(unpack(surface.corners), place));
  }

  const moving = geometry.moving.map((part) => ({ ...part, corners_m: unpack(part.corners), poses: unpack(part.poses) }));

  function posed(role, frame) {
    const placed_m = [];
    for (const { corners_m, poses } of moving.filter((part) => part.role === role && part.present[frame])) {
      for (let n = 0; n < corners_m.length; n += 3) {
        for (let row = 12 * frame; row < 12 * frame + 12; row += 4) {
          placed_m.push(poses[row] * corners_m[n] + poses[row + 1] * corners_m[n + 1] + poses[row + 2] * corners_m[n + 2] + poses[row + 3]);
        }
      }
    }
    return triangles(placed_m);
  }

  const lighting = { ambient: 0.62, diffuse: 0.5, specular: 0, fresnel: 0, facenormalsepsilon: 0, vertexnormalsepsilon: 0 };
  const mesh = (meta, shape, opacity = 1) => ({
    type: "mesh3d", meta, ...shape, color: colour(meta), opacity, lighting, flatshading: true, hoverinfo: "skip",
    lightposition: { x: 1e4, y: 3e4, z: 1e5 },
  });
  const lines = (meta, ends_m, width) => ({
    type: "scatter3d", mode: "lines", meta, ...lineEnds(ends_m), line: { color: colour(meta), width }, hoverinfo: "skip",
  });
  const along = (axis) => geometry.cameras.map((camera) => camera.position_m[axis]);
  const still = [
    mesh("structure", triangles(unpack(geometry.structure))),
    { ...mesh("structure", triangles(unpack(geometry.floor))), color: colour("floor") },
    mesh("structure", triangles(unpack(geometry.walls)), 0.1),
    mesh("see-through", triangles(unpack(geometry.see_through)), 0.25),
    surfaces ? mesh("blind", voxelSurface(surfaces.blind), 0.35) : lines("volume", unpack(geometry.volume), 2),
    lines("mount", unpack(geometry.mounts), 3),
    lines("keep-out", unpack(geometry.keep_out), 3),
    lines("camera", geometry.cameras.flatMap((camera) => [...unpack(camera.frustum)]), 3),
    {
      type: "scatter3d", mode: "markers", meta: "camera", x: along(0), y: along(1), z: along(2),
      marker: { size: 4, color: colour("camera") }, hoverinfo: "skip",
    },
  ];
  const names = geometry.cameras.map(({ name, position_m: [x, y, z] }) => ({
    x, y, z, text: asLabel(name), showarrow: false, yshift: 15, bgcolor: "rgba(255,255,255,0.75)", font: { color: colour("camera") },
  }));

  const [low_m, high_m] = geometry.box_m;
  const size_m = high_m.map((value, axis) => value - low_m[axis]);
  const perAxis = (valueOf) => Object.fromEntries([..."xyz"].map((name, axis) => [name, valueOf(axis, name)]));
  const axes = perAxis((axis, name) => ({
    title: { text: `${name} (m)` }, range: [low_m[axis], high_m[axis]], showspikes: false, zeroline: false,
    gridcolor: colour("rule"), color: colour("faint"), nticks: 7,
  }));
  const scene = {
    xaxis: axes.x, yaxis: axes.y, zaxis: axes.z, dragmode: "turntable", hovermode: false,
    aspectmode: "manual", aspectratio: perAxis((axis) => (2 * size_m[axis]) / Math.hypot(...size_m)),
    camera: { eye: { x: 0.95, y: -1.6, z: 0.95 }, center: { x: 0, y: 0, z: -0.17 } },
  };

  function draw() {
    const frame = slider.valueAsNumber, step = steps[frame];
    const shown = new Set([...document.querySelectorAll("#layers :checked")].map((box) => box.value));
    const findings = !surfaces ? [] : [
      mesh("hull", voxelSurface(surfaces.hulls[frame]), 0.3),
      ...(surfaces.hiding.length ? [mesh("hiding", voxelSurface(surfaces.hiding[frame]), 0.55)] : []),
      lines("suspect", data.suspect_lines[step] ?? [], 7),
      ...(data.witness ? [mesh("witness", triangles(unpack(data.witness.body))), lines("witness", unpack(data.witness.line), 7)] : []),
    ];
    const traces = [
      ...still, ...["robot", "object", "person"].map((role) => mesh(role, posed(role, frame))),
      mesh("see-through", posed("see-through", frame), 0.25), ...findings,
    ].filter((trace) => trace.x.length).map((trace) => ({ ...trace, visible: shown.has(trace.meta) }));
    const annotations = shown.has("camera") ? names : [];
    const program = data.programs.length ? ` of ${data.programs[step]}` : "";
    const figures = data.captions ? `: ${data.captions[frame]}` : "";
    element("moment").value = `Step ${step}, at ${data.times_s[step].toFixed(2)} s${program}${figures}`;
    if (view.layout) return Plotly.react(view, traces, { ...view.layout, scene: { ...view.layout.scene, annotations } });
    const layout = { scene: { ...scene, annotations }, uirevision: "kept", margin: { l: 0, r: 0, t: 0, b: 0 } };
    return plot(view, traces, layout, toolbar("tableRotation", "pan3d", "resetCameraLastSave3d", "toImage"));
  }

  let timer = null;
  function setPlaying(playing) {
    clearInterval(timer);
    timer = playing ? setInterval(() => { slider.value = (slider.valueAsNumber + 1) % steps.length; draw(); }, 500) : null;
    play.textContent = playing ? "Pause" : "Play";
  }

  slider.value = steps.indexOf(data.worst_step);
  slider.disabled = play.disabled = steps.length < 2;
  slider.addEventListener("input", () => { setPlaying(false); draw(); });
  play.addEventListener("click", () => setPlaying(timer === null));
  element("layers").addEventListener("change", draw);
  draw();
}
