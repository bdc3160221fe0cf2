// A sweep's figures against the number of cameras.
"use strict";
{
  const { points, target, fewest_cameras } = data.sweep;
  const counts = points.map((point) => point.total_cameras);

  function draw(id, key, factor, limit, title) {
    const spread = (pick) => points.map((point) => factor * pick(...point.ranges[key]));
    const edge = (pick) => ({ x: counts, y: spread(pick), mode: "lines", line: { width: 0 }, hoverinfo: "skip", showlegend: false });
    const best = points.map((point) => factor * point.best[key]);
    const traces = [
      edge(Math.min),
      { ...edge(Math.max), fill: "tonexty", fillcolor: `${colour("accent")}28`, name: "All runs", showlegend: true },
      { ...curve(counts, best), name: "Best run" },
    ];
    if (limit != null) {
      const line = { color: colour("blind"), dash: "dash", width: 1.5 };
      traces.push({ x: [counts[0] - 0.3, counts.at(-1) + 0.3], y: [factor * limit, factor * limit], mode: "lines", line, name: "Target", hoverinfo: "skip" });
    }
    if (fewest_cameras !== null) {
      const marker = { size: 14, symbol: "circle-open", color: colour("ink"), line: { width: 2 } };
      traces.push({ x: [fewest_cameras], y: [best[counts.indexOf(fewest_cameras)]], mode: "markers", marker, name: "Chosen", hoverinfo: "skip" });
    }
    chart(id, traces, chartAxis("Cameras", { dtick: Math.ceil((counts.at(-1) - counts[0] + 1) / 12) || 1 }), chartAxis(title));
  }

  draw("sweep-seen", "covered_share", 100, target?.min_covered_share, "Free space seen (%)");
  draw("sweep-hull", "hull_m3", 1, target?.max_hull_m3, "Hull (m³)");
}
