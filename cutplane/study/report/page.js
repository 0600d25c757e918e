"use strict";

const MOST_ZOOM = 64; // as in labels.py
const SAVED_STYLE = `fill stroke stroke-width stroke-opacity stroke-dasharray stroke-linecap
  stroke-linejoin opacity marker-end paint-order font-family font-size font-style font-weight
  text-anchor`.split(/\s+/);

const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];

function enableStepping(slider) {
  const rounds = all(".story").map((story) => story.dataset.round);
  let timer = null;

  function show(step) {
    slider.value = step;
    for (const part of all("[data-round]")) {
      part.classList.toggle("current", part.dataset.round === rounds[slider.value]);
    }
    byId("previous").disabled = slider.value === slider.min;
    byId("next").disabled = slider.value === slider.max;
    if (slider.value === slider.max) pause();
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    byId("play").textContent = "Play";
  }

  function play() {
    if (slider.value === slider.max) show(0);
    timer = setInterval(() => move(1), 900);
    byId("play").textContent = "Pause";
  }

  const move = (steps) => show(slider.valueAsNumber + steps);
  slider.addEventListener("input", () => move(0));
  byId("previous").addEventListener("click", () => move(-1));
  byId("next").addEventListener("click", () => move(1));
  byId("play").addEventListener("click", () => (timer ? pause() : play()));
  document.addEventListener("keydown", (event) => {
    const steps = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (steps && event.target !== slider && !event.altKey) move(steps);
  });
  for (const dot of all(".chart circle")) {
    const step = rounds.findLastIndex((round) => Number(round) <= Number(dot.dataset.round));
    dot.addEventListener("click", () => show(step));
  }
  show(0);
}

// Pointing at an inequality picks out its blossom in the pictures, and choosing it goes there.
// Choosing a blossom goes to its inequality.
function enablePicking(section, showBox) {
  function pick(cut) {
    section.classList.toggle("picking", Boolean(cut));
    for (const blossom of all(".blossom, .side")) {
      blossom.classList.toggle("picked", blossom.dataset.cut === cut?.dataset.cut);
    }
  }
  for (const cut of all(".cut")) {
    const blossom = `.frame.current .blossom[data-cut="${cut.dataset.cut}"]`;
    const jump = () => showBox(section.querySelector(blossom).getBBox());
    for (const name of ["mouseenter", "focus"]) cut.addEventListener(name, () => pick(cut));
    cut.addEventListener("mouseleave", () => pick(section.querySelector(".current .cut:focus")));
    cut.addEventListener("blur", () => pick(null));
    cut.addEventListener("click", jump);
    cut.addEventListener("keydown", (event) => event.key === "Enter" && jump());
  }
  for (const blossom of all(".blossom")) {
    const inequality = `.story.current .cut[data-cut="${blossom.dataset.cut}"]`;
    blossom.addEventListener("click", () => section.querySelector(inequality)?.focus());
  }
}

// Returns a function that brings a box of the picture into view.
function enableZoom(graph) {
  const view = graph.viewBox.baseVal;
  const { width, height } = view;
  const pen = Number(graph.style.getPropertyValue("--pen"));
  const labels = [...graph.querySelectorAll("[data-zoom]")];
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const middle = (box) => ({ x: box.x + box.width / 2, y: box.y + box.height / 2 });
  let zoom = 1;

  function moveTo({ x, y }) {
    view.x = clamp(x - view.width / 2, 0, width - view.width);
    view.y = clamp(y - view.height / 2, 0, height - view.height);
  }

  // The fixed point stays where it is on the screen.
  function zoomBy(factor, fixed = middle(view)) {
    const [before, centre] = [zoom, middle(view)];
    zoom = clamp(zoom * factor, 1, MOST_ZOOM);
    view.width = width / zoom;
    view.height = height / zoom;
    const pull = (axis) => fixed[axis] + ((centre[axis] - fixed[axis]) * before) / zoom;
    moveTo({ x: pull("x"), y: pull("y") });
    graph.classList.toggle("zoomed", zoom > 1);
    graph.style.setProperty("--pen", Math.min(pen * Math.sqrt(zoom), 1) / zoom);
    graph.style.setProperty("--type", 1 / zoom);
    for (const label of labels) {
      const display = zoom >= label.dataset.zoom ? "inline" : "none";
      if (label.getAttribute("display") !== display) label.setAttribute("display", display);
    }
  }

  const under = (event) =>
    new DOMPoint(event.clientX, event.clientY).matrixTransform(graph.getScreenCTM().inverse());
  addButton(graph, "zoom-in", "+", () => zoomBy(2));
  addButton(graph, "zoom-out", "−", () => zoomBy(0.5));
  addButton(graph, "show-all", "All", () => zoomBy(0));
  graph.addEventListener("dblclick", (event) => zoomBy(2, under(event)));
  graph.addEventListener("wheel", (event) => {
    if (zoom === 1 && event.deltaY >= 0) return; // the page scrolls on
    event.preventDefault();
    zoomBy(2 ** clamp(-event.deltaY / 200, -1, 1), under(event));
  });
  let grip = null;
  graph.addEventListener("pointerdown", (event) => (grip = under(event)));
  graph.addEventListener("pointerup", () => (grip = null));
  graph.addEventListener("pointermove", (event) => {
    if (!grip || event.buttons !== 1) return;
    const [centre, point] = [middle(view), under(event)];
    moveTo({ x: centre.x + grip.x - point.x, y: centre.y + grip.y - point.y });
  });
  return (box) => {
    zoomBy(Math.min(width / box.width, height / box.height, MOST_ZOOM) / 2.5 / zoom);
    moveTo(middle(box));
  };
}

// A copy of what is on display, with its style in attributes, which any SVG program reads.
function copyWithStyle(element) {
  const [copy, style] = [element.cloneNode(), getComputedStyle(element)];
  copy.removeAttribute("style");
  for (const name of SAVED_STYLE) {
    copy.setAttribute(name, style.getPropertyValue(name).replace(/calc\((.*?)\)/g, "$1"));
  }
  for (const child of element.childNodes) {
    if (!child.tagName || child.tagName === "title") copy.append(child.cloneNode(true));
    else if (child.tagName === "marker" || getComputedStyle(child).display !== "none") {
      if (child.tagName !== "style") copy.append(copyWithStyle(child));
    }
  }
  return copy;
}

function save(picture) {
  const copy = copyWithStyle(picture);
  copy.setAttribute("width", picture.clientWidth);
  copy.setAttribute("height", picture.clientHeight);
  const file = new Blob([new XMLSerializer().serializeToString(copy)], { type: "image/svg+xml" });
  const round = picture.closest("#rounds")?.querySelector(".story.current").dataset.round;
  const link = document.createElement("a");
  link.download = `${picture.closest("figure").dataset.name}${round ? `-${round}` : ""}.svg`;
  link.href = URL.createObjectURL(file);
  link.click();
}

function addButton(picture, name, text, action) {
  const button = Object.assign(document.createElement("button"), { className: name });
  button.textContent = text;
  button.ariaLabel = name.replace("-", " ");
  button.addEventListener("click", action);
  picture.closest("figure").querySelector(".tools").append(button);
}

for (const graph of all(".graph")) {
  const showBox = enableZoom(graph);
  if (graph.closest("#rounds")) {
    enableStepping(byId("step"));
    enablePicking(byId("rounds"), showBox);
  }
}
for (const picture of all("figure svg")) addButton(picture, "save", "Save SVG", () => save(picture));
