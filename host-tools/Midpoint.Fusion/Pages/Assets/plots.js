"use strict";

/** Makes an element. Text always goes in as text. */
function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

const shortNumber = (value) => {
  if (value === null) return "";
  const size = Math.abs(value);
  return size !== 0 && (size < 1e-3 || size >= 1e6) ? (+value.toPrecision(3)).toExponential() : `${+value.toPrecision(5)}`;
};

/** A group of plots that share a cursor. Each is made when its title first appears, and then only given new data. */
class Plots {
  constructor(container, xLabel, xSteps) {
    Object.assign(this, { container, xLabel, xSteps, charts: new Map() });
  }

  show(plots) {
    for (const plot of plots) {
      const drawable = (value) => (plot.logarithmic && !(value > 0) ? null : value);
      const data = [plot.t, ...plot.lines.map((line) => line.values.map(drawable))];
      if (!this.charts.has(plot.title)) this.charts.set(plot.title, this.create(plot, data));
      else this.charts.get(plot.title).setData(data);
    }
  }

  create(plot, data) {
    const [section, holder] = [element("section"), element("div")];
    section.append(element("h2", plot.title), holder);
    this.container.append(section);
    const colours = plot.lines.length === 3 ? AXIS_COLOURS : ["#1769d1", "#d1452f", "#1a9c6b", "#c77700"];
    const axis = { stroke: themeColour("faint"), values: (_, ticks) => ticks.map(shortNumber), grid: { width: 1 } };
    const line = ({ name }, i) => ({
      label: name,
      stroke: colours[i % colours.length],
      width: 1.3,
      value: (_, value) => shortNumber(value),
      ...(plot.scattered && { paths: () => null, points: { show: true, size: 3, fill: colours[i % colours.length] } }),
    });
    const size = () => ({ width: holder.clientWidth, height: 170 });
    const options = {
      ...size(),
      cursor: { sync: { key: this.xLabel } },
      scales: { x: { time: false }, y: { distr: plot.logarithmic ? 3 : 1 } },
      axes: [{ ...axis, size: 28, ...(this.xSteps && { incrs: this.xSteps }) }, { ...axis, size: 58 }],
      series: [{ label: this.xLabel, value: (_, value) => shortNumber(value) }, ...plot.lines.map(line)],
    };
    const chart = new uPlot(options, data, holder);
    new ResizeObserver(() => chart.width !== holder.clientWidth && chart.setSize(size())).observe(holder);
    return chart;
  }
}
