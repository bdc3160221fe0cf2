// The solver's progress, and the hull and the distances over time.
"use strict";
{
  const { charts, programs } = data;
  // Each program has its own clock. They are drawn one after another, by step, with a gap between.
  const startsProgram = (step) => step > 0 && programs[step] !== programs[step - 1];
  const withGaps = (values) => values.flatMap((value, step) => (startsProgram(step) ? [null, value] : [value]));
  const times = withGaps(programs.length ? programs.map((_, step) => step) : data.times_s);
  const names = [...new Set(programs)];
  const ticks = { tickvals: names.map((name) => (programs.indexOf(name) + programs.lastIndexOf(name)) / 2), ticktext: names.map(asLabel) };
  const timeAxis = () => (programs.length ? chartAxis("Time steps of each program", { ...ticks, showgrid: false }) : chartAxis("Time (s)"));
  const manual = (x, y) => ({ x, y, name: "Manual placement", mode: x.length > 1 ? "lines" : "markers", line: { color: colour("faint"), dash: "dash", width: 1.5 } });
  const valueAxis = chartAxis(charts.objective[0].toUpperCase() + charts.objective.slice(1));

  if (charts.history.length) {
    const history = [...charts.history, [charts.evaluations, charts.history.at(-1)[1]]];
    const traces = [{ ...curve(history.map(([spent]) => spent), history.map(([, value]) => value), "hv"), name: "Best so far", mode: "lines" }];
    if (charts.manual_value !== null) traces.push(manual([0, charts.evaluations], [charts.manual_value, charts.manual_value]));
    chart("progress", traces, chartAxis("Evaluations"), valueAxis);
  }
  if (charts.distances) {
    const named = (name, values_m, tone, more = {}) => ({ ...curve(times, withGaps(values_m)), name, line: { color: colour(tone), ...more } });
    const { true_m, seen_m, empty_m } = charts.distances;
    const traces = [named("True", true_m, "person", { width: 4 }), named("Seen", seen_m, "suspect")];
    if (empty_m) traces.push(named("Empty", empty_m, "hiding", { dash: "dash" }));
    chart("distances", traces, timeAxis(), chartAxis("Distance from the robot (m)", { rangemode: "tozero" }));
  }
  const hulls = [curve(times, withGaps(charts.hull_m3)), ...(charts.manual_hull_m3 ? [manual(times, withGaps(charts.manual_hull_m3))] : [])];
  chart("over-time", hulls, timeAxis(), chartAxis("Hull (m³)", { rangemode: "tozero" }));
}
