// Names the point of a chart that is nearest to the pointer, or that the arrow keys have reached.
"use strict";

const readout = document.getElementById("readout");
const ring = document.createElementNS("http://www.w3.org/2000/svg", "circle");
for (const [name, value] of Object.entries({ r: 4, fill: "none", stroke: "#000", "pointer-events": "none" })) {
  ring.setAttribute(name, value);
}

function hide() {
  readout.textContent = "";
  ring.remove();
}

// A point is [x, y, text], in the chart's own units.
function show(chart, point) {
  if (!point) return hide();
  ring.setAttribute("cx", point[0]);
  ring.setAttribute("cy", point[1]);
  chart.append(ring);
  readout.textContent = point[2];
  const at = new DOMPoint(point[0], point[1]).matrixTransform(chart.getScreenCTM());
  const room = document.documentElement.clientWidth - 290;
  readout.style.left = scrollX + Math.max(4, Math.min(at.x + 10, room)) + "px";
  readout.style.top = scrollY + at.y + 14 + "px";
}

function nearest(points, at) {
  let best = null;
  let least = 25;
  for (const point of points) {
    const distance = Math.hypot(point[0] - at.x, point[1] - at.y);
    if (distance < least) [best, least] = [point, distance];
  }
  return best;
}

const steps = { ArrowRight: 1, ArrowLeft: -1, PageDown: 25, PageUp: -25, End: Infinity, Home: -Infinity };

for (const figure of document.querySelectorAll("figure")) {
  let loading;
  figure.querySelectorAll(".charts > svg").forEach((chart, n) => {
    const points = async () => {
      loading ??= fetch(figure.dataset.points).then((answer) => answer.json()).catch(() => null);
      return (await loading)?.[n] ?? [[175, 120, "The folder has changed, or the server has stopped. Load the page again."]];
    };
    const point = async (event) => {
      const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.getScreenCTM().inverse());
      show(chart, nearest(await points(), at));
    };
    let index = -1;
    chart.tabIndex = 0;
    chart.addEventListener("pointermove", point);
    chart.addEventListener("pointerdown", point);
    chart.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hide());
    chart.addEventListener("blur", hide);
    chart.addEventListener("keydown", async (event) => {
      if (event.key === "Escape") hide();
      if (!(event.key in steps)) return;
      event.preventDefault();
      const all = await points();
      index = Math.max(0, Math.min(index + steps[event.key], all.length - 1));
      show(chart, all[index]);
    });
  });
}

// An address such as /#omega leads to that figure's own page.
const wanted = location.hash.slice(1);
if (location.pathname === "/" && /^[a-z0-9_]+$/.test(wanted) && !document.getElementById(wanted)) {
  location.replace("/figure/" + wanted + location.search);
}

// Another source has other populations, so the choice of those starts afresh.
document.querySelector("[name=source]")?.addEventListener("change", (event) => {
  for (const field of event.target.form.querySelectorAll("[name=population], [name=versus]")) field.disabled = true;
  event.target.form.requestSubmit();
});
