// Keeps one plotly chart and hands it each new figure. The library is the copy that Streamlit
// loads for its own charts.

const charts = new WeakMap();

// Figures for the sliders' next stops, by chart and by the sliders' words.
let handed = { sliders: [], figures: {} };

const sliders = () => handed.sliders.map((selector) => document.querySelector(selector));

function currentStop() {
  const words = (slider) => slider?.querySelector("input")?.getAttribute("aria-valuetext");
  return sliders().map(words).join("|");
}

// While the analyst moves a slider, a figure made for its new stop stands in for the server's.
function figureFor({ key, figure, stop }) {
  if (!sliders().some((slider) => slider?.contains(document.activeElement))) return figure;
  const now = currentStop();
  return (now !== stop && handed.figures[key]?.[now]) || figure;
}

// A move draws all charts at once: after a pause, the rest would wait behind Streamlit's rerun.
const mounted = new Set();
let lastStop = "";
const moves = new MutationObserver(() => {
  if (lastStop === currentStop()) return;
  lastStop = currentStop();
  mounted.forEach((chart) => chart.drawNow());
});

function takeOver(data) {
  handed = data;
  moves.disconnect();
  lastStop = currentStop();
  for (const slider of sliders()) {
    if (slider) moves.observe(slider, { subtree: true, attributeFilter: ["aria-valuetext"] });
  }
  return () => {
    if (handed === data) handed = { sliders: [], figures: {} };
  };
}

async function library(name) {
  if (!window.Plotly) {
    await import(new URL(name, document.querySelector("script[type=module][src]").src));
  }
  return window.Plotly;
}

// One chart at a time, so that the first is on the screen before the next is worked on.
let turn = Promise.resolve();

function inTurn(draw) {
  const breathe = () => new Promise((done) => setTimeout(done));
  turn = turn.then(draw).then(breathe);
}

// The page's colours and fonts, as Streamlit gives them to its own charts.
function template(element) {
  const style = getComputedStyle(element);
  const token = (name) => style.getPropertyValue(`--st-${name}`).trim();
  const [text, paper, border] = ["text-color", "background-color", "border-color"].map(token);
  const [red, green, blue] = style.color.match(/[\d.]+/g);
  const faded = (opacity) => `rgba(${red},${green},${blue},${opacity})`;
  const small = { color: faded(0.75), size: 11.25 };
  const axis = (standoff) => ({
    gridcolor: faded(0.1),
    zerolinecolor: faded(0.1),
    tickcolor: faded(0.1),
    tickfont: small,
    title: { font: { color: small.color, size: 13 }, standoff },
  });
  return {
    layout: {
      font: { ...small, family: token("font") },
      paper_bgcolor: paper,
      plot_bgcolor: paper,
      margin: { pad: 7 },
      legend: { font: { ...small, color: text } },
      hoverlabel: { bgcolor: paper, bordercolor: border, font: small },
      xaxis: { ...axis(18), showgrid: false, zeroline: false },
      yaxis: axis(22),
    },
    data: { heatmap: [{ colorbar: { outlinewidth: 0, tickfont: small } }] },
  };
}

function mount(parent) {
  const element = parent.appendChild(document.createElement("div"));
  element.style.cssText = "color: var(--st-text-color); overflow: hidden";
  const chart = { element, shown: "" };
  const fullScreen = {
    name: "Fullscreen",
    click: () => (document.fullscreenElement ? document.exitFullscreen() : element.requestFullscreen()),
  };
  const draw = async () => {
    const Plotly = await library(chart.data.library);
    const { clientWidth: width, clientHeight: height } = element;
    const look = template(element);
    const figure = figureFor(chart.data);
    const wanted = JSON.stringify([width, height, look]) + figure;
    if (!width || wanted === chart.shown) return;
    chart.shown = wanted;
    const { data, layout } = JSON.parse(figure);
    fullScreen.icon = Plotly.Icons.zoombox;
    chart.config ??= { ...chart.data.config, modeBarButtonsToAdd: [fullScreen] };
    await Plotly.react(element, data, { ...layout, width, height, template: look }, chart.config);
  };
  const fail = (error) => {
    // The last figure must not pass for the current one.
    window.Plotly?.purge(element);
    chart.shown = "";
    element.textContent = "This chart could not be drawn. Reload the page.";
    console.error(error);
  };
  chart.drawNow = () => draw().catch(fail);
  chart.draw = () => inTurn(chart.drawNow);
  chart.sizes = new ResizeObserver(chart.draw);
  chart.sizes.observe(element);
  charts.set(parent, chart);
  mounted.add(chart);
  return chart;
}

export default function ({ data, parentElement }) {
  if (data.sliders) return takeOver(data);
  const chart = charts.get(parentElement) ?? mount(parentElement);
  chart.data = data;
  chart.element.style.height = `${data.height}px`;
  chart.draw();
  return () => {
    chart.sizes.disconnect();
    window.Plotly?.purge(chart.element);
    chart.element.remove();
    charts.delete(parentElement);
    mounted.delete(chart);
  };
}
