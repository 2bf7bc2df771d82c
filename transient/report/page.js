// What the scripts share, and the signs on tables and pictures that are wider than the screen.
"use strict";

// Append an element. Text goes in as text, never as markup.
function add(parent, name, attributes = {}, text = "") {
  const drawn = name === "svg" || parent instanceof SVGElement;
  const element = drawn
    ? document.createElementNS("http://www.w3.org/2000/svg", name)
    : document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// The data that an element holds for its script.
const contentOf = (root) => JSON.parse(root.querySelector("script").textContent);

// Call draw(width, printing) now, whenever the element's width changes, and before and after printing.
function fitted(element, draw) {
  const PAPER = 680; // px between the margins of A4
  const medium = matchMedia("print");
  let [width, printing] = [0, false];
  const fit = (print) => {
    const wanted = print ? PAPER : element.clientWidth || PAPER;
    if (wanted !== width || print !== printing) draw((width = wanted), (printing = print));
  };
  new ResizeObserver(() => requestAnimationFrame(() => fit(printing))).observe(element);
  addEventListener("beforeprint", () => fit(true));
  addEventListener("afterprint", () => fit(false));
  medium.addEventListener("change", () => fit(medium.matches));
  fit(medium.matches);
}

for (const wide of document.querySelectorAll(".wide")) {
  const [picture, sign] = [wide.querySelector("img"), document.createElement("p")];
  const text = add(sign, "span");
  sign.className = "hint sideways";
  wide.before(sign);
  const update = () => {
    const over = wide.scrollWidth > wide.clientWidth + 1;
    const edge = wide.getBoundingClientRect().right + 1;
    const beyond = [...wide.querySelectorAll("th")].filter((cell) => cell.getBoundingClientRect().right > edge);
    const columns = beyond.length ? `for ${beyond.length} more column${beyond.length > 1 ? "s" : ""} →` : "←";
    text.textContent = over ? `Scroll sideways ${picture ? "for the rest →" : columns}` : "";
    sign.hidden = !over && !wide.classList.contains("shrunk");
    if (over) wide.tabIndex = 0;
    else wide.removeAttribute("tabindex");
  };
  if (picture) {
    const toggle = add(sign, "button", { type: "button" }, "Fit");
    toggle.onclick = () => {
      toggle.textContent = wide.classList.toggle("shrunk") ? "Enlarge" : "Fit";
      update();
    };
  }
  wide.onscroll = update;
  new ResizeObserver(update).observe(wide);
  update();
}
