// What the page's other scripts share.
"use strict";

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

function unpack({ kind, base64 }) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  return new { f4: Float32Array, u2: Uint16Array, u1: Uint8Array }[kind](bytes.buffer);
}

// Plotly reads some HTML in its labels, links included, and fills in templates.
const asText = (name) => name.replace(/[&<>%$]/g, (sign) => `&#${sign.charCodeAt(0)};`);
const asLabel = (name) => asText([...name].length > 24 ? `${[...name].slice(0, 23).join("")}…` : name);

// From flat x, y, z of each line's two ends.
function lineEnds(ends_m) {
  const axes = [[], [], []];
  for (let start = 0; start < ends_m.length; start += 6) {
    axes.forEach((values, axis) => values.push(ends_m[start + axis], ends_m[start + 3 + axis], null));
  }
  return { x: axes[0], y: axes[1], z: axes[2] };
}

function plot(where, traces, layout, config = {}) {
  const font = { family: getComputedStyle(document.body).fontFamily, size: 12, color: colour("ink") };
  const common = { font, showlegend: false, margin: { l: 56, r: 12, t: 8, b: 44 } };
  return Plotly.newPlot(where, traces, { ...common, ...layout }, { responsive: true, displayModeBar: false, ...config });
}

const chartAxis = (text, more = {}) => ({ title: { text }, gridcolor: colour("rule"), zeroline: false, fixedrange: true, ...more });
// Named one by one, because Plotly's own set has a button that uploads the figure.
const toolbar = (...buttons) => ({ displayModeBar: "hover", displaylogo: false, modeBarButtons: [buttons] });

const curve = (x, y, shape = "linear") => ({
  x, y, name: "This placement", mode: x.length > 40 ? "lines" : "lines+markers", marker: { size: 5 }, line: { color: colour("accent"), shape },
});
const chart = (id, traces, xaxis, yaxis) => plot(id, traces, {
  xaxis, yaxis: { hoverformat: ".3f", ...yaxis }, hovermode: "x unified", showlegend: true,
  legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom" },
});
