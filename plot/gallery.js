// Makes the page's figures answer to the reader. Without it they are plain pictures.
"use strict";

/** @typedef {[x: number, y: number, halfWidth: number, halfHeight: number, lock: number, text: string]} Spot */
/** @typedef {{image: HTMLImageElement, source: string, locks: number[], passes: number, spots: Spot[], left: string}} Drawing */
/** @typedef {{element: HTMLElement, drawings: Drawing[], shown: Drawing, spots: Spot[]}} Figure */

const gallery = document.getElementById("gallery");
/** @type {string[]} */
const lockNames = JSON.parse(gallery.dataset.locks);
/** @type {Map<number, boolean>} What the reader has asked for. Any other lock is as each figure has it. */
const wishes = new Map();

/**
 * @param {string} tag
 * @param {object} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @type {Figure[]} A figure's second drawing, if it has one, has every lock. */
const figures = Array.from(gallery.querySelectorAll("figure"), (element) => {
  const drawings = Array.from(element.querySelectorAll("img"),
                              (image) => ({ image, source: image.src, left: "", ...JSON.parse(image.dataset.parts) }));
  return { element, drawings, shown: drawings[0], spots: drawings[0].spots };
});

/**
 * gnuplot numbers the plots of a picture, and each belongs to one lock.
 * @param {Drawing} drawing
 * @param {number[]} hidden
 */
function leaveOut(drawing, hidden) {
  if (drawing.left === String(hidden)) return;
  drawing.left = String(hidden);
  const { locks, passes } = drawing;
  const rules = Array.from({ length: passes * locks.length }, (_, plot) =>
    hidden.includes(locks[plot % locks.length]) ? `#gnuplot_plot_${plot + 1}{display:none}` : "");
  const [kind, bytes] = drawing.source.split(",");
  drawing.image.src = `${kind},${btoa(atob(bytes).replace("</svg>", `<style>${rules.join("")}</style></svg>`))}`;
}

/** @param {Figure} figure */
function followWishes(figure) {
  const usual = figure.drawings[0];
  const fullest = figure.drawings[figure.drawings.length - 1];
  /** @type {(lock: number) => boolean} */
  const isWanted = (lock) => wishes.get(lock) ?? usual.locks.includes(lock);
  figure.shown = fullest.locks.some((lock) => isWanted(lock) && !usual.locks.includes(lock)) ? fullest : usual;
  figure.spots = figure.shown.spots.filter((spot) => isWanted(spot[4]));
  for (const drawing of figure.drawings) drawing.image.hidden = drawing !== figure.shown;
  leaveOut(figure.shown, figure.shown.locks.filter((lock) => !isWanted(lock)));
}

function addLockSwitches() {
  const present = figures.flatMap((figure) => figure.drawings.flatMap((drawing) => drawing.locks));
  const locks = [...lockNames.keys()].filter((lock) => present.includes(lock))
    .sort((a, b) => lockNames[a].localeCompare(lockNames[b]));
  const boxes = locks.map((lock) => make("input", {
    type: "checkbox", onchange: (event) => { wishes.set(lock, event.target.checked); refresh(); } }));
  function refresh() {
    figures.forEach(followWishes);
    locks.forEach((lock, i) => {
      boxes[i].indeterminate = !wishes.has(lock) && figures.some(
        ({ drawings }) => drawings[1]?.locks.includes(lock) && !drawings[0].locks.includes(lock));
      boxes[i].checked = wishes.get(lock) ?? !boxes[i].indeterminate;
    });
  }
  /** @type {(name: string, wish: boolean | null) => HTMLElement} */
  const button = (name, wish) => make("button", { onclick: () => {
    for (const lock of locks) wish === null ? wishes.delete(lock) : wishes.set(lock, wish);
    refresh();
  } }, name);
  gallery.prepend(make("details", { id: "locks", open: innerWidth > 700 },
    make("summary", {}, "Show or hide locks. A dash means: shown in some figures. Point at a mark, or use the arrow keys, for its value."),
    button("All", true), button("None", false), button("Reset", null),
    ...locks.map((lock, i) => make("label", {}, boxes[i], ` ${lockNames[lock]}`))));
  refresh();
}

/** @param {HTMLElement} explore */
function addMenus(explore) {
  const choices = Array.from(explore.querySelectorAll("figure"));
  const topics = ["Workload", "Threads", "Measure"];
  const menus = topics.map((topic) => make("select", { name: topic.toLowerCase(), onchange: refresh }));
  // Each menu offers only what the ones before it leave.
  function refresh() {
    let left = choices;
    for (const menu of menus) {
      const values = [...new Set(left.map((figure) => figure.dataset[menu.name]))];
      const value = values.includes(menu.value) ? menu.value : values.find((each) => each !== "1 thread") ?? values[0];
      if (menu.name === "threads") values.sort(new Intl.Collator("en", { numeric: true }).compare);
      menu.replaceChildren(...values.map((each) => new Option(each, each, false, each === value)));
      left = left.filter((figure) => figure.dataset[menu.name] === value);
    }
    for (const figure of choices) figure.hidden = !left.includes(figure);
  }
  explore.replaceChildren(explore.querySelector("h2"),
    make("div", { id: "menus" }, ...topics.map((topic, i) => make("label", {}, topic, menus[i]))),
    make("div", { className: "figures" }, ...choices));
  refresh();
}

const tip = make("div", { id: "tip" });
const ring = make("div", { id: "ring", hidden: true });

/**
 * @param {Figure} figure
 * @returns {{left: number, top: number, zoom: number}} where its picture is in the window
 */
function placeOf(figure) {
  const { left, top, width } = figure.shown.image.getBoundingClientRect();
  return { left, top, zoom: width / Number(figure.shown.image.getAttribute("width")) };
}

/**
 * @param {Figure} figure
 * @param {Spot | undefined} spot
 */
function pointAt(figure, spot) {
  tip.textContent = spot?.[5] ?? "";
  ring.hidden = !spot;
  if (!spot) return;
  const { left, top, zoom } = placeOf(figure);
  const [x, y] = [left + scrollX + spot[0] * zoom, top + scrollY + spot[1] * zoom];
  const [halfWidth, halfHeight] = [Math.max(spot[2] * zoom, 6), Math.max(spot[3] * zoom, 6)];
  const edge = document.documentElement.clientWidth - 4;
  Object.assign(ring.style, { left: `${x - halfWidth}px`, top: `${y - halfHeight}px`, height: `${2 * halfHeight}px`,
                              width: `${Math.min(2 * halfWidth, edge - x + halfWidth)}px` });
  Object.assign(tip.style, { top: `${y + halfHeight + 6}px`,
                             left: `${Math.max(4, Math.min(x - tip.offsetWidth / 2, edge - tip.offsetWidth))}px` });
}

/**
 * @param {Figure} figure
 * @param {PointerEvent} event
 * @returns {Spot | undefined} the nearest, if it is within reach
 */
function spotAt(figure, event) {
  const { left, top, zoom } = placeOf(figure);
  const [x, y] = [(event.clientX - left) / zoom, (event.clientY - top) / zoom];
  /** @type {(spot: Spot) => number} */
  const distance = (spot) => Math.hypot(Math.max(Math.abs(x - spot[0]) - spot[2], 0), Math.max(Math.abs(y - spot[1]) - spot[3], 0));
  return figure.spots.filter((spot) => distance(spot) < 14).sort((a, b) => distance(a) - distance(b))[0];
}

/** @param {Figure} figure */
function explainSpots(figure) {
  const frame = figure.element.querySelector(".frame");
  let current = -1;
  frame.onpointermove = frame.onpointerdown = (event) => pointAt(figure, spotAt(figure, event));
  frame.onpointerleave = (event) => { if (event.pointerType === "mouse") pointAt(figure, undefined); };
  frame.onblur = () => pointAt(figure, undefined);
  frame.onkeydown = (event) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (event.key === "Escape") pointAt(figure, undefined);
    if (!step || !figure.spots.length) return;
    event.preventDefault();
    current = (Math.max(current + step, -1) + figure.spots.length) % figure.spots.length;
    frame.scrollLeft = figure.spots[current][0] * placeOf(figure).zoom - frame.clientWidth / 2;
    pointAt(figure, figure.spots[current]);
    tip.scrollIntoView({ block: "nearest" });
  };
}

if (figures.length) {
  tip.setAttribute("role", "status");
  document.body.append(ring, tip);
  addLockSwitches();
  figures.forEach(explainSpots);
}
for (const explore of gallery.querySelectorAll("#explore")) addMenus(explore);
