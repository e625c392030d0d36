"use strict";

/** One part of the learnt calibration as a table, with a word on what the motion did not reveal. */
function calibrationCard({ title, advice, figures }) {
  const row = (tag, className, ...cells) => {
    const line = element("tr", "", className);
    line.append(...cells.map((cell) => element(tag, cell)));
    return line;
  };
  const table = element("table");
  table.append(
    element("caption", title),
    row("th", "", "figure", "stated", "learnt", "± σ"),
    ...figures.map(({ name, stated, value, sigma, revealed, differs }) =>
      row("td", `${revealed ? "" : "unrevealed"} ${differs ? "differs" : ""}`, name, stated, value, sigma)));
  const card = element("div");
  card.append(table, ...(advice ? [element("p", advice, "advice")] : []));
  return card;
}
