// A sweep's figures against the number of cameras or, if several models were mixed, against the price.
"use strict";
{
  const { points, target, models } = data.sweep;
  const byPrice = models.length > 1;
  const place = (point) => (byPrice ? point.price : point.total_cameras);
  const places = points.map(place);
  const first = Math.min(...places);
  const last = Math.max(...places);

  // A line through the best runs, in a band that holds all runs.
  function countTraces(key, factor) {
    const spread = (pick) => points.map((point) => factor * pick(...point.ranges[key]));
    const edge = (pick) => ({ x: places, y: spread(pick), mode: "lines", line: { width: 0 }, hoverinfo: "skip", showlegend: false });
    return [
      edge(Math.min),
      { ...edge(Math.max), fill: "tonexty", fillcolor: `${colour("accent")}28`, name: "All runs", showlegend: true },
      { ...curve(places, points.map((point) => factor * point.best[key])), name: "Best run" },
    ];
  }

  // Mixes of a similar price may have nothing in common, so no line joins them.
  function mixTraces(key, factor) {
    const y = points.map((point) => factor * point.best[key]);
    const text = points.map((point) => asText(point.mix));
    return [{ x: places, y, text, mode: "markers", marker: { size: 7, color: colour("accent") }, name: "Best run of a mix" }];
  }

  function draw(id, key, factor, limit, title) {
    const traces = (byPrice ? mixTraces : countTraces)(key, factor);
    if (limit != null) {
      const margin = byPrice ? 0.03 * last : 0.3;
      const line = { color: colour("blind"), dash: "dash", width: 1.5 };
      traces.push({ x: [first - margin, last + margin], y: [factor * limit, factor * limit], mode: "lines", line, name: "Target", hoverinfo: "skip" });
    }
    const chosen = points.find((point) => point.is_chosen);
    if (chosen) {
      const marker = { size: 14, symbol: "circle-open", color: colour("ink"), line: { width: 2 } };
      traces.push({ x: [place(chosen)], y: [factor * chosen.best[key]], mode: "markers", marker, name: "Chosen", hoverinfo: "skip" });
    }
    const axis = byPrice ? chartAxis("Price") : chartAxis("Cameras", { dtick: Math.ceil((last - first + 1) / 12) });
    chart(id, traces, axis, chartAxis(title));
  }

  draw("sweep-seen", "covered_share", 100, target?.min_covered_share, "Free space seen (%)");
  draw("sweep-hull", "hull_m3", 1, target?.max_hull_m3, "Hull (m³)");
}
