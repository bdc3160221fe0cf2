// The solver's progress, and the hull over time.
"use strict";
{
  const { charts, times_s } = data;
  const manual = (x, y) => ({ x, y, name: "Manual placement", mode: x.length > 1 ? "lines" : "markers", line: { color: colour("faint"), dash: "dash", width: 1.5 } });
  const objective = { hull: "Hull (m³)", coverage: "Covered (m³)" }[charts.objective] ?? "Objective (m³)";
  const valueAxis = chartAxis(charts.weighted ? "Objective (weighted m³)" : objective);

  if (charts.history.length) {
    const history = [...charts.history, [charts.evaluations, charts.history.at(-1)[1]]];
    const traces = [{ ...curve(history.map(([spent]) => spent), history.map(([, value]) => value), "hv"), name: "Best so far", mode: "lines" }];
    if (charts.manual_value !== null) traces.push(manual([0, charts.evaluations], [charts.manual_value, charts.manual_value]));
    chart("progress", traces, chartAxis("Evaluations"), valueAxis);
  }
  const hulls = [curve(times_s, charts.hull_m3), ...(charts.manual_hull_m3 ? [manual(times_s, charts.manual_hull_m3)] : [])];
  chart("over-time", hulls, chartAxis("Time (s)"), chartAxis("Hull (m³)", { rangemode: "tozero" }));
}
