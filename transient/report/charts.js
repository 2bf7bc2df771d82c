// Charts of the histories. They share one range of time, and show the sample nearest to the pointer.
(() => {
  "use strict";
  const source = document.getElementById("chart-data");
  if (!source) return;
  const data = JSON.parse(source.textContent);
  const root = document.getElementById("charts");
  const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [900, 230, 78, 884, 8, 190];

  // The range is held in u, which is the time or its logarithm.
  const toU = data.logarithmic ? Math.log10 : (t) => t;
  const toTime = data.logarithmic ? (u) => 10 ** u : (u) => u;
  const times = (channel) => channel.t ?? data.t;
  const start = data.logarithmic ? Math.min(...data.channels.map((c) => times(c).find((t) => t > 0))) : 0;
  const whole = [toU(start), toU(data.end)];
  let range = whole;
  const toX = (t) => LEFT + ((toU(t) - range[0]) / (range[1] - range[0])) * (RIGHT - LEFT);
  const fromX = (x) => range[0] + ((x - LEFT) / (RIGHT - LEFT)) * (range[1] - range[0]);

  function format(value, digits) {
    if (value === null) return "not finite";
    const rounded = Number(value.toPrecision(digits));
    const usual = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e5);
    return (usual ? String(rounded) : rounded.toExponential().replace("e+", "e")).replace(/^-/, "−");
  }

  function ticks(low, high, count, least = 0) {
    const power = 10 ** Math.floor(Math.log10((high - low) / count));
    const step = Math.max(least, power * [1, 2, 5, 10].find((k) => (high - low) / (k * power) <= count));
    const first = Math.ceil(low / step - 1e-9);
    return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, k) => (first + k) * step);
  }

  // The index of the first time that is not before t.
  function search(list, t) {
    let [low, high] = [0, list.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (list[middle] < t) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  function add(parent, name, attributes = {}, text = "") {
    const drawn = name === "svg" || parent instanceof SVGElement;
    const element = drawn
      ? document.createElementNS("http://www.w3.org/2000/svg", name)
      : document.createElement(name);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    element.textContent = text;
    return parent.appendChild(element);
  }

  // The samples in range, and one beyond each end. Of those in one column of pixels, the extremes are kept.
  function visible(channel) {
    const [t, y] = [times(channel), channel.y];
    const first = Math.max(search(t, toTime(range[0])) - 1, search(t, start));
    const last = Math.min(search(t, toTime(range[1])), t.length - 1);
    const kept = [];
    for (let k = first; k <= last; ) {
      const column = Math.floor(2 * toX(t[k]));
      let [low, high] = [k, k];
      for (; k <= last && Math.floor(2 * toX(t[k])) === column; k++) {
        if (y[k] < y[low]) low = k;
        if (y[k] > y[high]) high = k;
      }
      kept.push(...new Set([Math.min(low, high), Math.max(low, high)]));
    }
    return kept.filter((k) => y[k] !== null).map((k) => [t[k], y[k]]);
  }

  class Chart {
    constructor(channel) {
      this.channel = channel;
      this.figure = add(root, "figure", { class: "chart" });
      const caption = add(this.figure, "figcaption");
      add(caption, "strong", {}, channel.name);
      this.readout = add(caption, "output");
      const error = `error ${channel.error}${channel.missed ? ", above the tolerance" : ""}`;
      add(caption, "span", { class: channel.missed ? "error bad" : "error" }, error);
      const box = { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": channel.name };
      this.svg = add(this.figure, "svg", box);
      this.drawing = add(this.svg, "g");
      this.selection = add(this.svg, "rect", { class: "selection", y: TOP, height: BOTTOM - TOP, width: 0 });
      this.cursor = add(this.svg, "path", { class: "cursor" });
      this.listen();
      this.draw();
    }

    listen() {
      let from = null;
      const place = (event) => {
        const box = this.svg.getBoundingClientRect();
        return Math.min(Math.max(((event.clientX - box.left) * WIDTH) / box.width, LEFT), RIGHT);
      };
      const release = () => {
        from = null;
        this.selection.setAttribute("width", 0);
      };
      this.svg.onpointerdown = (event) => {
        if (event.button) return;
        from = place(event);
        this.svg.setPointerCapture(event.pointerId);
      };
      this.svg.onpointermove = (event) => {
        const x = place(event);
        for (const chart of charts) chart.point(fromX(x));
        if (from === null) return;
        this.selection.setAttribute("x", Math.min(from, x));
        this.selection.setAttribute("width", Math.abs(x - from));
      };
      this.svg.onpointerup = (event) => {
        const x = place(event);
        if (from !== null && Math.abs(x - from) > 4) show(fromX(Math.min(from, x)), fromX(Math.max(from, x)));
        release();
      };
      this.svg.onpointercancel = release;
      this.svg.onpointerleave = () => charts.forEach((chart) => chart.point(null));
      this.svg.ondblclick = () => show(...whole);
    }

    draw() {
      const points = visible(this.channel);
      const inRange = ([t, y]) => (t || y) && toX(t) >= LEFT - 0.01 && toX(t) <= RIGHT + 0.01;
      const peaks = this.channel.peaks.filter(inRange);
      const values = [...points, ...peaks].map(([, y]) => y);
      let [low, high] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 0];
      const margin = 0.07 * Math.max(high - low, 1e-6 * Math.abs(high)) || 1;
      [low, high] = [low - margin, high + margin];
      this.toY = (y) => BOTTOM - ((y - low) / (high - low)) * (BOTTOM - TOP);
      const group = this.drawing;
      group.replaceChildren();
      for (const value of ticks(low, high, 7)) {
        const y = this.toY(value);
        add(group, "path", { class: "grid", d: `M${LEFT} ${y}H${RIGHT}` });
        add(group, "text", { x: LEFT - 6, y: y + 4, "text-anchor": "end" }, format(value, 9));
      }
      const decades = data.logarithmic && range[1] - range[0] >= 2;
      for (const t of decades ? ticks(...range, 10, 1).map(toTime) : ticks(...range.map(toTime), 10)) {
        add(group, "path", { class: "grid", d: `M${toX(t)} ${TOP}V${BOTTOM}` });
        add(group, "text", { class: "time", x: toX(t), y: BOTTOM + 16, "text-anchor": "middle" }, format(t, 10));
      }
      add(group, "text", { x: (LEFT + RIGHT) / 2, y: HEIGHT - 5, "text-anchor": "middle" }, "time (s)");
      add(group, "path", { class: "frame", d: `M${LEFT} ${TOP}V${BOTTOM}H${RIGHT}` });
      const size = { width: RIGHT - LEFT, height: BOTTOM - TOP };
      const viewBox = `${LEFT} ${TOP} ${size.width} ${size.height}`;
      const clipped = add(group, "svg", { x: LEFT, y: TOP, ...size, viewBox });
      const corners = points.map(([t, y]) => `${toX(t).toFixed(1)} ${this.toY(y).toFixed(1)}`);
      add(clipped, "path", { class: "curve", d: corners.length ? `M${corners.join("L")}` : "" });
      if (corners.length <= 60) add(clipped, "path", { class: "dots", d: corners.map((c) => `M${c}h0`).join("") });
      for (const [t, y] of peaks) add(group, "circle", { class: "peak", cx: toX(t), cy: this.toY(y), r: 4 });
      this.point(null);
    }

    point(u) {
      const [t, y] = [times(this.channel), this.channel.y];
      let k = u === null ? 0 : Math.min(search(t, toTime(u)), t.length - 1);
      if (k > 0 && u - toU(t[k - 1]) < toU(t[k]) - u) k--;
      const x = toX(t[k]);
      const marked = u !== null && y[k] !== null && x >= LEFT - 0.01 && x <= RIGHT + 0.01;
      this.readout.textContent = u === null ? "" : `${format(y[k], 6)} at t = ${format(t[k], 8)} s`;
      this.cursor.setAttribute("d", marked ? `M${x} ${TOP}V${BOTTOM}M${x - 6} ${this.toY(y[k])}h12` : "");
    }
  }

  function show(low, high) {
    const full = whole[1] - whole[0];
    const width = Math.min(Math.max(high - low, 1e-7 * full), full);
    const first = Math.min(Math.max(low, whole[0]), whole[1] - width);
    range = [first, first + width];
    for (const chart of charts) chart.draw();
  }

  const charts = data.channels.filter((channel) => channel.open).map((channel) => new Chart(channel));
  // The new ends, in widths of the present range.
  const moves = { in: [0.25, 0.75], out: [-0.5, 1.5], earlier: [-0.5, 0.5], later: [0.5, 1.5] };
  for (const button of root.querySelectorAll("button")) {
    const ends = moves[button.dataset.action];
    button.onclick = () => show(...(ends?.map((k) => range[0] + k * (range[1] - range[0])) ?? whole));
  }
  const menu = root.querySelector("select");
  if (menu) {
    data.channels.forEach((channel, k) => channel.open || add(menu, "option", { value: k }, channel.name));
    menu.onchange = () => {
      charts.push(new Chart(data.channels[menu.value]));
      charts.at(-1).figure.scrollIntoView({ block: "nearest" });
      menu.selectedOptions[0].remove();
      menu.selectedIndex = 0;
    };
  }
})();
