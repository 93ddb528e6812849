"use strict";

const overlay = JSON.parse(document.getElementById("overlay-data").textContent);
const table = document.getElementById("designs");
const body = table.tBodies[0];
const withIdeal = document.getElementById("with-ideal");
const collator = new Intl.Collator("en", { numeric: true });

function showVisibleRows() {
  const names = [...body.rows]
    .filter((row) => !row.hidden && Object.hasOwn(overlay.curves, row.dataset.name))
    .map((row) => row.dataset.name);
  // Of a large study, only as many as can be told apart without colour.
  const most = (names.length > overlay.palette.length ? overlay.dashes : overlay.palette).length;
  const traces = names.slice(0, most).flatMap((name, number) => {
    const { label, x0, dx, ideal, real } = overlay.curves[name];
    const line = { color: overlay.palette[number], dash: overlay.dashes[number % overlay.dashes.length] };
    const shared = { x0, dx, mode: "lines", legendgroup: name };
    const thin = { visible: withIdeal.checked, showlegend: false, line: { ...line, width: 0.7 } };
    return [
      { ...shared, ...thin, y: ideal, name: `${label}, ideal` },
      { ...shared, y: real, name: label, line: { ...line, width: number < overlay.dashes.length ? 2 : 3.2 } },
    ];
  });
  document.getElementById("shown").textContent = names.length > most
    ? `The plot shows the first ${most} of ${names.length} rows; sort or filter to choose them.`
    : "";
  drawPlot(document.getElementById("overlay"), traces, overlay.layout);
}

function compareCells(one, other, direction) {
  const [first, second] = [one, other].map((cell) => cell.dataset.value);
  if (first !== undefined && second !== undefined) return direction * (first - second);
  // A cell without a number goes last either way.
  if (first !== second) return first === undefined ? 1 : -1;
  return direction * collator.compare(one.textContent, other.textContent);
}

table.tHead.addEventListener("click", (event) => {
  const heading = event.target.closest("th");
  if (!heading) return;
  const direction = heading.ariaSort === "ascending" ? -1 : 1;
  for (const each of heading.parentElement.cells) each.ariaSort = null;
  heading.ariaSort = direction > 0 ? "ascending" : "descending";
  const column = heading.cellIndex;
  body.append(...[...body.rows].sort((a, b) => compareCells(a.cells[column], b.cells[column], direction)));
  showVisibleRows();
});

document.getElementById("filter").addEventListener("input", (event) => {
  const plain = (text) => text.toLowerCase().replaceAll("−", "-");
  const words = plain(event.target.value).split(/\s+/);
  for (const row of body.rows) {
    const text = plain([...row.cells].map((cell) => cell.textContent).join(" "));
    row.hidden = !words.every((word) => text.includes(word));
  }
  showVisibleRows();
});

withIdeal.addEventListener("change", showVisibleRows);
showVisibleRows();
