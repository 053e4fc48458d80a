const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const slider = byId("alpha");
const steps = data.pictures.length - 1;
const CONFIG = { responsive: true, displaylogo: false, showSendToCloud: false };
const TEMPLATE = { layout: { margin: { l: 55, r: 45, t: 10, b: 40 }, font: { family: "system-ui, sans-serif" } } };

function draw(id, figure, suffix = "") {
  byId(id).previousElementSibling.textContent = figure.layout.title.text + suffix;
  Plotly.react(id, figure.data, { ...figure.layout, title: undefined, template: TEMPLATE }, CONFIG);
}

let pending;
function show() {
  const alpha = slider.valueAsNumber;
  const step = Math.round(alpha * steps);
  document.querySelector("output").textContent = alpha.toFixed(2);
  byId("result").src = data.pictures[step];
  clearTimeout(pending); // The picture comes first, and the plots when the hand slows down.
  pending = setTimeout(() => {
    const shapes = data.curve.layout.shapes.map((s) => (s.name === "alpha" ? { ...s, x0: alpha, x1: alpha } : s));
    draw("curve", { ...data.curve, layout: { ...data.curve.layout, shapes } });
    draw("palettes", data.palettes[step]);
  }, 50);
}

for (const id of ["before", "target"]) byId(id).src = data[id];
byId("credit").textContent = data.credit;
Object.assign(slider, { step: 1 / steps, value: data.alpha, oninput: show });
show();
for (const id of ["gap", "violation"]) draw(id, data[id], `, at α = ${data.alpha.toFixed(2)}`);
