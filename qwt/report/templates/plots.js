"use strict";

function drawPlot(element, traces, layout) {
  const shared = {
    font: { family: "system-ui, sans-serif", size: 13, color: "#222" },
    margin: { l: 55, r: 12, t: 28, b: 45 },
    legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom", x: 0 },
    hoverlabel: { namelength: -1 },
    width: element.clientWidth,
    height: 360,
  };
  if (layout.meta?.aspect) {
    const height = (element.clientWidth - 150) / layout.meta.aspect + 80;
    shared.height = Math.min(Math.max(height, 170), 560);
  }
  element.redraw = () => drawPlot(element, traces, layout);
  element.drawnWidth = element.clientWidth;
  Plotly.react(element, traces, { ...shared, ...structuredClone(layout) }, {
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d"],
  });
}

function refit() {
  for (const element of document.querySelectorAll(".plot")) {
    if (element.redraw && element.clientWidth !== element.drawnWidth) element.redraw();
  }
}

for (const source of document.querySelectorAll("figure > script")) {
  const { traces, layout } = JSON.parse(source.textContent);
  drawPlot(source.previousElementSibling, traces, layout);
}
addEventListener("resize", refit);
// Plots are drawn in pixels, so lay the page out at the paper's width before it is printed.
for (const [event, onPaper] of [["beforeprint", true], ["afterprint", false]]) {
  addEventListener(event, () => {
    document.body.classList.toggle("paper", onPaper);
    refit();
  });
}
