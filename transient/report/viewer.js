// The animation. Points come as flat lists x, y, x, y, ... on a grid whose y runs downward.
document.querySelectorAll(".viewer").forEach((root) => {
  "use strict";
  const data = contentOf(root);
  const [svg, output, button, slider] = ["svg", "output", "button", "input"].map((name) =>
    root.querySelector(name),
  );
  const MILLISECONDS = 50;
  const BLOCK = "m-28 -28h56v56h-56z";
  svg.setAttribute("viewBox", `0 0 ${data.size.join(" ")}`);

  const paths = {};
  for (const name of ["rest", "supports", "moved", "masses", "axles"]) {
    paths[name] = svg.appendChild(document.createElementNS(svg.namespaceURI, "path"));
    paths[name].setAttribute("class", name);
  }
  const lines = (list) => list.map((points) => `M${points.join(" ")}`).join("");
  const stamps = (points, shape) => points.map((x, k) => (k % 2 ? "" : `M${x} ${points[k + 1]}${shape}`)).join("");
  paths.rest.setAttribute("d", lines(data.rest));
  paths.supports.setAttribute("d", lines(data.supports));

  function show(frame) {
    slider.value = frame;
    paths.moved.setAttribute("d", lines(data.lines.map((line) => line[frame])));
    paths.masses.setAttribute("d", data.absorbers[frame].map((ends) => `M${ends.join(" ")}${BLOCK}`).join(""));
    paths.axles.setAttribute("d", stamps(data.axles[frame], "l28 -70h-56z"));
    output.textContent = `t = ${data.t[frame]} s; ${data.name} is ${data.trace[frame]}`;
  }

  let timer = null;
  function play(on) {
    clearInterval(timer);
    timer = on ? setInterval(() => show((slider.valueAsNumber + 1) % data.t.length), MILLISECONDS) : null;
    button.textContent = on ? "Pause" : "Play";
  }
  button.onclick = () => play(timer === null);
  slider.oninput = () => {
    play(false);
    show(slider.valueAsNumber);
  };
  slider.onkeydown = (event) => {
    if (event.key !== " ") return;
    event.preventDefault();
    play(timer === null);
  };
  show(data.still);
});
