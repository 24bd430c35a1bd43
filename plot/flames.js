"use strict";
/**
 * Widens a box of a flame graph, and its callers, by hiding the boxes beside them.
 * @param {HTMLElement} graph
 * @param {HTMLElement} box
 */
function widen(graph, box) {
  const wasWidest = box.classList.contains("wide") && !box.querySelector(".wide");
  for (const other of graph.querySelectorAll(".wide")) other.classList.remove("wide");
  for (let part = box; !wasWidest && part !== graph; part = part.parentElement)
    part.classList.add("wide");
}

for (const graph of document.querySelectorAll(".flames"))
  graph.addEventListener("click", (event) => {
    if (event.target.matches("button")) widen(graph, event.target.parentElement);
  });
