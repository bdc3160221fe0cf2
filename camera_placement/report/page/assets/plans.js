// The views from above: the dimensioned floor plan, and the slices of coverage.
"use strict";
{
  const { cameras, box_m: [low_m, high_m] } = data.geometry;
  const [min_m, max_m] = data.volume_m;
  const unit_m = Math.max(high_m[0] - low_m[0], high_m[1] - low_m[1]) / 40; // about a line of text
  const metres = (value) => (Math.round(value * 1000) / 1000 + 0).toFixed(3);
  const MOST_DIMENSIONED = 24; // cameras; the table has them all

  const line = ([x0, y0], [x1, y1], style = {}) => ({ type: "line", x0, y0, x1, y1, line: { color: colour("faint"), width: 1, ...style } });
  const rectangle = (from, to, style) => ({ ...line(from, to, style), type: "rect" });
  const label = ([x, y], text, more = {}) => ({ x, y, text, showarrow: false, ...more });
  const arrow = ([ax, ay], [x, y], more) => ({ x, y, ax, ay, axref: "x", ayref: "y", text: "", arrowhead: 2, ...more });
  const point = (axis, along, across) => (axis ? [across, along] : [along, across]);
  const cameraMarks = (size) => ({
    mode: "markers", x: cameras.map((camera) => camera.position_m[0]), y: cameras.map((camera) => camera.position_m[1]),
    marker: { size, color: colour("camera"), line: { color: "white", width: 1.5 } }, cliponaxis: false, hoverinfo: "text",
    hovertext: cameras.map((camera) => `${asText(camera.name)}<br>${camera.position_m.map(metres).join(", ")}`),
  });
  const planAxes = (low, high, more) => ({
    xaxis: chartAxis("x (m)", { range: [low[0], high[0]], showgrid: false, constrain: "domain", ...more }),
    yaxis: chartAxis("y (m)", { range: [low[1], high[1]], showgrid: false, constrain: "domain", scaleanchor: "x", ...more }),
  });

  const shapes = [rectangle(min_m, max_m, { dash: "dash" })], annotations = [];

  function dimensionVolume(axis) {
    const other = 1 - axis, across_m = low_m[other] - unit_m;
    const ends = [min_m[axis], max_m[axis]].map((along_m) => point(axis, along_m, across_m));
    for (const end of ends) shapes.push(line(point(axis, end[axis], min_m[other]), point(axis, end[axis], across_m - unit_m / 3)));
    annotations.push(
      arrow(...ends, { arrowside: "end+start", startarrowhead: 2, arrowwidth: 1, arrowsize: 1.5, startarrowsize: 1.5, arrowcolor: colour("faint") }),
      label(point(axis, (min_m[axis] + max_m[axis]) / 2, across_m), metres(max_m[axis] - min_m[axis]), { bgcolor: "white", textangle: -90 * axis }),
    );
  }

  // Ordinate dimensions: each figure is a distance from the origin, and is moved aside where it would meet another.
  function dimensionCameras(axis) {
    const other = 1 - axis, edge_m = high_m[other], starts_m = new Map();
    for (const { position_m } of cameras) {
      const text = metres(position_m[axis]);
      starts_m.set(text, Math.min(position_m[other], starts_m.get(text) ?? Infinity));
    }
    const texts = [...starts_m.keys()].sort((a, b) => a - b), places_m = texts.map(Number);
    for (let n = 1; n < places_m.length; n++) places_m[n] = Math.max(places_m[n], places_m[n - 1] + 1.1 * unit_m);
    for (let n = places_m.length - 1; n >= 0; n--) places_m[n] = Math.min(places_m[n], (places_m[n + 1] ?? high_m[axis] + unit_m) - 1.1 * unit_m);
    texts.forEach((text, n) => {
      const bend = point(axis, +text, edge_m), end = point(axis, places_m[n], edge_m + unit_m), style = { color: colour("camera"), width: 0.7 };
      shapes.push(line(point(axis, +text, starts_m.get(text)), bend, { ...style, dash: "2px,3px" }), line(bend, end, style));
      annotations.push(label(end, text, axis ? { xanchor: "left" } : { yanchor: "bottom", textangle: -90 }));
    });
  }

  for (const axis of [0, 1]) {
    dimensionVolume(axis);
    if (cameras.length <= MOST_DIMENSIONED) dimensionCameras(axis);
    annotations.push(
      arrow([0, 0], point(axis, 2.4 * unit_m, 0), { arrowwidth: 1.5, arrowcolor: colour("ink") }),
      label(point(axis, 2.9 * unit_m, 0), "xy"[axis]),
    );
  }
  data.pockets.forEach((pocket, n) => {
    shapes.push({ ...rectangle(pocket.min, pocket.max, { color: colour("blind") }), fillcolor: `${colour("blind")}18` });
    annotations.push(label(pocket.centre, `<b>P${n + 1}</b>`, { font: { color: colour("blind") } }));
  });
  for (const { name, position_m: [x, y, z], forward } of cameras) {
    const text = cameras.length <= MOST_DIMENSIONED ? `<b>${asLabel(name)}</b><br>z ${metres(z)}` : asLabel(name);
    const above = forward[1] < 0; // away from the arrow
    annotations.push(label([x, y], text, {
      yanchor: above ? "bottom" : "top", yshift: above ? 7 : -7, bgcolor: "rgba(255,255,255,0.85)", font: { color: colour("camera"), size: 11 },
    }));
    const level = Math.hypot(forward[0], forward[1]), scale_m = (3.5 * unit_m) / level;
    if (level > 0.01) annotations.push(arrow([x, y], [x + scale_m * forward[0], y + scale_m * forward[1]], { arrowwidth: 2, arrowcolor: colour("camera") }));
  }

  const outlines = [["mount", data.geometry.mounts], ["keep-out", data.geometry.keep_out]].map(([name, ends]) => {
    const { x, y } = lineEnds(unpack(ends));
    return { x, y, mode: "lines", line: { color: colour(name), width: 1.5 }, hoverinfo: "skip" };
  });
  const structure = {
    source: data.plan, xref: "x", yref: "y", x: low_m[0], y: high_m[1], sizing: "stretch", layer: "below",
    sizex: high_m[0] - low_m[0], sizey: high_m[1] - low_m[1],
  };
  const sheet = planAxes(low_m.map((m) => m - 2 * unit_m), high_m.map((m) => m + 4.5 * unit_m), { visible: false, fixedrange: false });
  plot("plan", [...outlines, cameraMarks(13)], { ...sheet, shapes, annotations, images: [structure], margin: { l: 0, r: 0, t: 0, b: 0 } },
    toolbar("zoom2d", "pan2d", "resetScale2d", "toImage"));

  const covers = ["blind", "enough", "spare", "plenty", "ignored", "solid"]; // as in space.py
  const colorscale = covers.flatMap((name, n) => [n, n + 1].map((edge) => [edge / covers.length, colour(name)]));
  document.querySelectorAll(".slice").forEach((where, index) => {
    const { cover, cameras: counts, columns, tile_m: [dx, dy] } = data.slices[index];
    const rows = (values) => Array.from({ length: values.length / columns }, (_, n) => [...values.subarray(n * columns, (n + 1) * columns)]);
    const tiles = {
      type: "heatmap", z: rows(unpack(cover)), customdata: rows(unpack(counts)), x0: min_m[0] + dx / 2, y0: min_m[1] + dy / 2, dx, dy,
      zmin: -0.5, zmax: covers.length - 0.5, colorscale, showscale: false,
      hovertemplate: "%{x:.2f}, %{y:.2f}<br>cameras: %{customdata}<extra></extra>",
    };
    plot(where, [tiles, cameraMarks(10)], planAxes(min_m, max_m, { ticks: "outside" }));
  });
}
