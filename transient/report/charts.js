// Charts of the histories. Those of one result share a range of time, and a cursor.
(() => {
  "use strict";
  const [HEIGHT, TOP, BOTTOM, MARGIN] = [220, 8, 180, 18]; // px; the margin is on the right
  const LETTER = 7.7; // px: the widest digit of a label
  const SNAP = 10; // px: a pointer this near to a peak's time reads the peak
  const DRAG = 8; // px: a pointer that moves less has clicked or tapped
  const SIDES = ["least", "greatest"];

  function format(value, digits) {
    if (value === null) return "not finite";
    const rounded = Number(value.toPrecision(digits));
    const usual = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e5);
    return (usual ? String(rounded) : rounded.toExponential().replace("e+", "e")).replace(/^-/, "−");
  }

  function ticks(low, high, count, least = 0) {
    const power = 10 ** Math.floor(Math.log10((high - low) / count));
    const step = Math.max(least, power * [1, 2, 5, 10, 20].find((k) => (high - low) / (k * power) <= count));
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

  // The charts of one result. Their range is held in u, which is the time or its logarithm.
  class Group {
    constructor(root) {
      const data = contentOf(root);
      Object.assign(this, { root, data, pinned: null, printing: false });
      this.toU = data.logarithmic ? Math.log10 : (t) => t;
      this.toTime = data.logarithmic ? (u) => 10 ** u : (u) => u;
      const firsts = data.channels.map((channel) => (channel.t ?? data.t).find((t) => t > 0));
      this.start = data.logarithmic ? Math.min(...firsts) : 0;
      this.zoomed = this.whole = [this.toU(this.start), this.toU(data.end)];
      this.charts = data.channels.filter((channel) => channel.open).map((channel) => new Chart(this, channel));
      this.active = this.charts[0];
      for (const button of root.querySelectorAll("button")) button.onclick = () => this.act(button.dataset.action);
      this.offer(root.querySelector("select"));
      fitted(root, (width, printing) => Object.assign(this, { width, printing }).draw());
    }

    get range() {
      return this.printing ? this.whole : this.zoomed;
    }

    offer(menu) {
      if (!menu) return;
      this.data.channels.forEach((channel, k) => channel.open || add(menu, "option", { value: k }, channel.name));
      menu.onchange = () => {
        this.charts.push((this.active = new Chart(this, this.data.channels[menu.value])));
        this.draw();
        this.active.figure.scrollIntoView({ block: "nearest" });
        menu.selectedOptions[0].remove();
        menu.selectedIndex = 0;
      };
    }

    // All the charts leave room for the longest label of any, so that their times line up.
    draw() {
      const letters = this.charts.flatMap((chart) => chart.scale().map(([, text]) => text.length));
      [this.left, this.right] = [10 + LETTER * Math.max(4, ...letters), this.width - MARGIN];
      for (const chart of this.charts) chart.draw();
      this.point(this.pinned);
    }

    toX(t) {
      const [low, high] = this.range;
      return this.left + ((this.toU(t) - low) / (high - low)) * (this.right - this.left);
    }

    fromX(x) {
      const [low, high] = this.range;
      return low + ((x - this.left) / (this.right - this.left)) * (high - low);
    }

    holds(t) {
      const slack = 1e-9 * (this.range[1] - this.range[0]);
      return this.toU(t) >= this.range[0] - slack && this.toU(t) <= this.range[1] + slack;
    }

    // Show the values at a mark, which is a chart with the index of one of its points, or null.
    point(mark) {
      for (const chart of this.charts) {
        const own = mark && (chart === mark.chart ? mark.k : chart.nearest(this.toU(mark.chart.t[mark.k])));
        chart.point(this.printing ? null : own);
      }
    }

    pin(chart, k) {
      [this.active, this.pinned] = [chart, { chart, k }];
      const [u, half] = [this.toU(chart.t[k]), (this.range[1] - this.range[0]) / 2];
      if (this.holds(chart.t[k])) this.point(this.pinned);
      else this.show(u - half, u + half);
    }

    show(low, high) {
      const full = this.whole[1] - this.whole[0];
      const width = Math.min(Math.max(high - low, 1e-7 * full), full);
      const first = Math.min(Math.max(low, this.whole[0]), this.whole[1] - width);
      this.zoomed = [first, first + width];
      this.draw();
    }

    // Zooming aims at the cursor, or else at the largest value in view of the chart that was last used.
    act(action) {
      const [low, high] = this.range;
      const [width, t] = [high - low, this.pinned?.chart.t[this.pinned.k]];
      const aim = this.toU(this.pinned && this.holds(t) ? t : this.active.largest());
      const middle = { in: aim, earlier: low, later: high }[action] ?? low + width / 2;
      const half = { in: width / 4, out: width }[action] ?? width / 2;
      if (action === "reset") this.show(...this.whole);
      else this.show(middle - half, middle + half);
    }
  }

  // One channel. Its points `t` and `y` are the samples, with the peaks put among them.
  class Chart {
    constructor(group, channel) {
      Object.assign(this, { group, channel });
      const times = channel.t ?? group.data.t;
      const first = search(times, group.start);
      [this.t, this.y, this.peaks] = [times.slice(first), channel.y.slice(first), new Map()];
      const peaks = channel.peaks.map(([t, y], side) => [t, y, SIDES[side]]);
      const shown = peaks.filter(([t, y]) => (t || y) && y !== null && t >= group.start && !channel.constant);
      for (const [t, y, side] of shown.sort((a, b) => a[0] - b[0])) {
        const k = Math.max(search(this.t, t), ...[...this.peaks.keys()].map((taken) => taken + 1));
        const same = Number(this.t[k] === t && this.y[k] === y);
        this.t.splice(k, same, t);
        this.y.splice(k, same, y);
        this.peaks.set(k, side);
      }
      this.figure = add(group.root, "figure", { class: "chart" });
      const caption = add(this.figure, "figcaption");
      add(caption, "strong", {}, channel.name);
      add(caption, "span", {}, [channel.remark, channel.constant && "constant"].filter(Boolean).join(", "));
      add(caption, "span", { class: channel.missed ? "error bad" : "error" }, channel.error);
      this.readout = add(caption, "output", { "aria-live": "off" });
      this.svg = add(this.figure, "svg", { role: "application", tabindex: 0, "aria-label": channel.name });
      this.drawing = add(this.svg, "g");
      this.selection = add(this.svg, "rect", { class: "selection", y: TOP, height: BOTTOM - TOP, width: 0 });
      this.cursor = add(this.svg, "path", { class: "cursor" });
      this.listen();
    }

    listen() {
      const { group, svg } = this;
      let from = null;
      const place = (event) => {
        const box = svg.getBoundingClientRect();
        return Math.min(Math.max(((event.clientX - box.left) * group.width) / box.width, group.left), group.right);
      };
      const release = () => {
        from = null;
        this.selection.setAttribute("width", 0);
      };
      svg.onpointerdown = (event) => {
        if (event.button) return;
        from = place(event);
        svg.setPointerCapture(event.pointerId);
      };
      svg.onpointermove = (event) => {
        const x = place(event);
        group.point({ chart: this, k: this.under(x) });
        if (from === null) return;
        this.selection.setAttribute("x", Math.min(from, x));
        this.selection.setAttribute("width", Math.abs(x - from));
      };
      svg.onpointerup = (event) => {
        const x = place(event);
        if (from === null) return;
        group.active = this;
        if (Math.abs(x - from) > DRAG) group.show(group.fromX(Math.min(from, x)), group.fromX(Math.max(from, x)));
        else group.pin(this, this.under(x));
        release();
      };
      svg.onpointercancel = release;
      svg.onpointerleave = () => group.point(group.pinned);
      svg.ondblclick = () => group.act("reset");
      svg.onfocus = svg.onblur = (event) => (this.readout.ariaLive = event.type === "focus" ? "polite" : "off");
      svg.onkeydown = (event) => {
        if (!(event.ctrlKey || event.metaKey || event.altKey) && this.press(event)) event.preventDefault();
      };
    }

    // Answer a key, and return whether it means anything here.
    press({ key, shiftKey }) {
      const { group, t } = this;
      const mark = group.pinned ?? { chart: this, k: this.nearest(group.toU(this.largest())) };
      const k = mark.chart === this ? mark.k : this.nearest(group.toU(mark.chart.t[mark.k]));
      const [step, peaks] = [group.pinned ? (shiftKey ? 10 : 1) : 0, [...this.peaks.keys()]];
      const peak = peaks.find((own) => own > k) ?? peaks[0] ?? k;
      const to = { ArrowLeft: k - step, ArrowRight: k + step, Home: 0, End: t.length, p: peak, P: peak }[key];
      const action = { "+": "in", "=": "in", "-": "out", 0: "reset", Escape: "reset" }[key];
      group.active = this;
      if (to !== undefined) group.pin(this, Math.min(Math.max(to, 0), t.length - 1));
      else if (action) group.act(action);
      return to !== undefined || Boolean(action);
    }

    nearest(u) {
      const { t, group } = this;
      const k = Math.min(search(t, group.toTime(u)), t.length - 1);
      return k > 0 && u - group.toU(t[k - 1]) < group.toU(t[k]) - u ? k - 1 : k;
    }

    // The point that a pointer at x reads: a peak if one is near, or else the nearest sample.
    under(x) {
      const away = (k) => Math.abs(this.group.toX(this.t[k]) - x);
      const [peak] = [...this.peaks.keys()].filter((k) => away(k) <= SNAP).sort((a, b) => away(a) - away(b));
      return peak ?? this.nearest(this.group.fromX(x));
    }

    // The time of the largest value in view.
    largest() {
      const { t, y, group } = this;
      const seen = this.kept.filter((k) => group.holds(t[k]));
      if (!seen.length) return group.toTime((group.range[0] + group.range[1]) / 2);
      return t[seen.reduce((best, k) => (Math.abs(y[k]) > Math.abs(y[best]) ? k : best))];
    }

    // Keep the points in range and one beyond each end: of those in half a pixel, the extremes.
    // Return the values along the axis, with their labels.
    scale() {
      const { t, y, group } = this;
      const [start, end] = group.range;
      const last = Math.min(search(t, group.toTime(end)), t.length - 1);
      const column = (k) => Math.floor((2 * group.width * (group.toU(t[k]) - start)) / (end - start));
      const kept = [];
      for (let k = Math.max(search(t, group.toTime(start)) - 1, 0); k <= last; ) {
        let [low, high] = [k, k];
        for (const own = column(k++); k <= last && column(k) === own; k++) {
          if (y[k] < y[low]) low = k;
          if (y[k] > y[high]) high = k;
        }
        kept.push(...new Set([Math.min(low, high), Math.max(low, high)]));
      }
      this.kept = kept.filter((k) => y[k] !== null);
      const values = this.kept.length ? this.kept.map((k) => y[k]) : [0];
      const [low, high] = [Math.min(...values), Math.max(...values)];
      const flat = this.channel.constant || high - low <= 1e-12 * Math.abs(high);
      const margin = (flat ? 0.1 * Math.abs(high) : 0.07 * (high - low)) || 1;
      this.toY = (value) => BOTTOM - ((value - low + margin) / (high - low + 2 * margin)) * (BOTTOM - TOP);
      return (this.levels = ticks(low - margin, high + margin, 7).map((value) => [value, format(value, 14)]));
    }

    times() {
      const { range, toTime, left, right, data } = this.group;
      for (let count = Math.min(10, Math.floor((right - left) / 45)); ; count--) {
        const decades = data.logarithmic && range[1] - range[0] >= 2;
        const found = decades ? ticks(...range, count, 1).map(toTime) : ticks(...range.map(toTime), count);
        const room = Math.min(...found.slice(1).map((t, k) => this.group.toX(t) - this.group.toX(found[k])));
        if (count <= 2 || found.every((t) => LETTER * (format(t, 10).length + 1) <= room)) return found;
      }
    }

    draw() {
      const { group, drawing, t, y } = this;
      const { left, right, width } = group;
      this.svg.setAttribute("viewBox", `0 0 ${width} ${HEIGHT}`);
      drawing.replaceChildren();
      for (const [value, text] of this.levels) {
        add(drawing, "path", { class: "grid", d: `M${left} ${this.toY(value)}H${right}` });
        add(drawing, "text", { class: "level", x: left - 6, y: this.toY(value) + 4 }, text);
      }
      for (const time of this.times()) {
        const [x, text] = [group.toX(time), format(time, 10)];
        add(drawing, "path", { class: "grid", d: `M${x} ${TOP}V${BOTTOM}` });
        add(drawing, "text", { class: "time", x: Math.min(x, width - (LETTER * text.length) / 2), y: BOTTOM + 16 }, text);
      }
      add(drawing, "text", { class: "axis", x: (left + right) / 2, y: HEIGHT - 5 }, "time (s)");
      add(drawing, "path", { class: "frame", d: `M${left} ${TOP}V${BOTTOM}H${right}` });
      const size = { width: right - left, height: BOTTOM - TOP };
      const clipped = add(drawing, "svg", { x: left, y: TOP, ...size, viewBox: [left, TOP, size.width, size.height] });
      const corners = this.kept.map((k) => `${group.toX(t[k]).toFixed(1)} ${this.toY(y[k]).toFixed(1)}`);
      add(clipped, "path", { class: "curve", d: corners.length ? `M${corners.join("L")}` : "" });
      if (corners.length <= 60) add(clipped, "path", { class: "dots", d: corners.map((c) => `M${c}h0`).join("") });
      for (const k of [...this.peaks.keys()].filter((k) => group.holds(t[k]))) {
        add(drawing, "circle", { class: "peak", cx: group.toX(t[k]), cy: this.toY(y[k]), r: 4 });
      }
    }

    reading(k, digits) {
      const side = this.peaks.has(k) ? `${this.peaks.get(k)} ` : "";
      return `${side}${format(this.y[k], this.channel.digits - digits)} at t = ${format(this.t[k], 8 - 2 * digits)} s`;
    }

    // Without a cursor, the caption gives the peaks and says which of them the zoom hides.
    point(k) {
      const { t, y, group } = this;
      const peak = (own) => this.reading(own, 2) + (group.holds(t[own]) ? "" : " (out of view)");
      const peaks = [...this.peaks.keys()].map(peak).join("; ") || format(y.at(-1), this.channel.digits);
      this.readout.textContent = k === null ? peaks : this.reading(k, 0);
      const x = k !== null && y[k] !== null && group.holds(t[k]) ? group.toX(t[k]) : null;
      this.cursor.setAttribute("d", x === null ? "" : `M${x} ${TOP}V${BOTTOM}M${x - 6} ${this.toY(y[k])}h12`);
    }
  }

  for (const root of document.querySelectorAll(".charts")) new Group(root);
})();
