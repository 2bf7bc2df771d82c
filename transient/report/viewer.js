// Pictures that move and turn. Points come as flat lists x, y, z, x, y, z, ...; viewer.py describes the rest.
(() => {
  "use strict";
  const MILLISECONDS = 50; // of a frame
  const [STEP, SWEEP] = [10, 0.5]; // degrees for a key, and for a pixel of dragging
  const MARGIN = 14; // px about a picture that has been turned
  const LETTER = 6.8; // px: an average letter of a label
  const CROWD = 30; // members: more are drawn thinner
  const VIEWS = { front: [0, 0], plan: [0, 90], side: [-90, 0] };
  const [BLOCK, AXLE] = ["m-5 -5h10v10h-10z", "l5 -13h-10z"];

  // Return the function that takes a flat list to pairs across and down the sheet, as camera.py does.
  function projection([yaw, pitch]) {
    const [[sy, cy], [sp, cp]] = [yaw, pitch].map((a) => [Math.sin((a * Math.PI) / 180), Math.cos((a * Math.PI) / 180)]);
    return (flat) =>
      Array.from({ length: flat.length / 3 }, (_, k) => {
        const [x, y, z] = [flat[3 * k], flat[3 * k + 1], flat[3 * k + 2]];
        return [cy * x - sy * z, sp * (sy * x + cy * z) - cp * y];
      });
  }

  const pointsAt = (take, frame) =>
    take.rest.map((rest, k) => take.weights[frame].reduce((sum, weight, j) => sum + weight * take.shapes[j][k], rest));
  const path = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join(" ")}`;

  class Viewer {
    constructor(root) {
      const data = contentOf(root);
      const [svg, output, slider] = ["svg", "output", "input"].map((name) => root.querySelector(name));
      Object.assign(this, { root, data, svg, output, slider, camera: data.camera, take: data.takes[0], timer: null });
      this.turnable = root.classList.contains("turnable");
      this.layers = data.layers.map((layer) => add(svg, "path", layer.style));
      this.moving = ["moved", "rungs", "masses", "axles"].map((name) => add(svg, "path", { class: name }));
      if (this.take?.members > CROWD) this.moving[0].style.strokeWidth = 1.3;
      this.words = add(svg, "g");
      // What must stay in view as it turns.
      const moved = data.takes.flatMap((take) => pointsAt(take, take.still));
      this.cloud = [...data.layers.flatMap((layer) => layer.shapes.flat()), ...moved];
      if (this.take) this.listenToPlay();
      if (this.turnable) this.listenToTurn();
      fitted(root, (width) => Object.assign(this, { width }).draw());
    }

    listenToPlay() {
      const { root, slider } = this;
      const [button, menu] = [root.querySelector("[data-action=play]"), root.querySelector("select")];
      const advance = () => this.move((slider.value = (slider.valueAsNumber + 1) % this.take.weights.length));
      const play = (on) => {
        clearInterval(this.timer);
        this.timer = on ? setInterval(advance, MILLISECONDS) : null;
        button.textContent = on ? "Pause" : "Play";
      };
      slider.value = this.take.still;
      button.onclick = () => play(this.timer === null);
      slider.oninput = () => {
        play(false);
        this.move(slider.valueAsNumber);
      };
      root.onkeydown = (event) => {
        if (event.key !== " " || ![slider, this.svg].includes(event.target)) return;
        event.preventDefault();
        button.onclick();
      };
      if (!menu) return;
      menu.onchange = () => {
        this.take = this.data.takes[menu.selectedIndex];
        this.move((slider.value = this.take.still));
      };
    }

    listenToTurn() {
      const { svg } = this;
      let last = null;
      const look = (camera) => Object.assign(this, { camera }).draw();
      const turn = (across, down) => look([this.camera[0] - across, Math.min(Math.max(this.camera[1] + down, -90), 90)]);
      svg.tabIndex = 0;
      svg.onpointerdown = (event) => {
        if (event.button || !event.isPrimary) return;
        last = event;
        svg.setPointerCapture(event.pointerId);
      };
      svg.onpointermove = (event) => {
        if (last?.pointerId !== event.pointerId) return;
        turn(SWEEP * (event.clientX - last.clientX), SWEEP * (event.clientY - last.clientY));
        last = event;
      };
      svg.onpointerup = svg.onpointercancel = () => (last = null);
      svg.onkeydown = (event) => {
        const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
        if (event.ctrlKey || event.metaKey || event.altKey || !(way || ["0", "Escape"].includes(event.key))) return;
        event.preventDefault();
        if (way) turn(STEP * way[0], STEP * way[1]);
        else look(this.data.camera);
      };
      for (const button of this.root.querySelectorAll("button:not([data-action=play])")) {
        button.onclick = () => look(VIEWS[button.dataset.action] ?? this.data.camera);
      }
    }

    // Set the size of the picture, and `place`, which takes a flat list to pixels. It shrinks to stay in view.
    frame() {
      const { width, turnable } = this;
      const [across, down] = this.data.size;
      const height = Math.min(Math.max((width * down) / across, turnable ? 300 : 0), turnable ? 520 : 600);
      const seen = projection(this.camera);
      let [scale, middle] = [Math.min(width / across, height / down), [0, 0]];
      if (turnable) {
        const points = seen(this.cloud);
        middle = [width, height].map((room, axis) => {
          const [low, high] = [Math.min, Math.max].map((pick) => points.reduce((a, p) => pick(a, p[axis]), points[0][axis]));
          scale = Math.min(scale, (room - 2 * MARGIN) / (high - low));
          return (low + high) / 2;
        });
      }
      this.height = height;
      this.svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
      this.place = (flat) =>
        seen(flat).map(([x, y]) => [width / 2 + scale * (x - middle[0]), height / 2 + scale * (y - middle[1])]);
    }

    draw() {
      this.frame();
      this.data.layers.forEach(({ shapes, end }, k) => {
        // Faces of one style share a path. They must all wind one way, or where two overlap there is a hole.
        const area = (points) => points.reduce((sum, [x, y], j) => sum + x * points.at(j - 1)[1] - y * points.at(j - 1)[0], 0);
        const drawn = shapes.map(this.place).map((points) => (end && area(points) < 0 ? points.reverse() : points));
        this.layers[k].setAttribute("d", drawn.map((points) => path(points) + end).join(""));
      });
      this.words.replaceChildren();
      if (this.turnable) this.write();
      if (this.take) this.move(this.slider.valueAsNumber);
    }

    // Draw the global axes, and each label for which there is room.
    write() {
      const { words, width, height } = this;
      const [seen, corner, taken] = [projection(this.camera), [30, height - 28], []];
      const label = ([x, y], [dx, dy], text, fill) => {
        const [size, half] = [Math.hypot(dx, dy), (LETTER * text.length) / 2];
        const [across, down] = size > 0.05 ? [dx / size, dy / size] : [0, -1];
        for (const [gap, drop] of [[4, 0], [18, 0], [4, -14], [4, 14], [32, 0]]) {
          const left = Math.min(Math.max(x + across * (gap + half) - half, 2), width - 2 * half - 2);
          const line = Math.min(Math.max(y + down * (gap + 6) + 4 + drop, 12), height - 4);
          if (taken.some(([from, to, at]) => from < left + 2 * half && left < to && Math.abs(at - line) < 13)) continue;
          taken.push([left, left + 2 * half, line]);
          return add(words, "text", { x: left, y: line, fill }, text);
        }
      };
      seen([1, 0, 0, 0, 1, 0, 0, 0, 1]).forEach((way, k) => {
        const tip = corner.map((start, axis) => start + 16 * way[axis]);
        add(words, "path", { class: "compass", d: path([corner, tip]) });
        if (Math.hypot(...way) > 0.05) label(tip, way, "xyz"[k], "#667080");
      });
      for (const [at, side, text, colour] of this.data.labels) label(...this.place(at), ...seen(side), text, colour);
    }

    move(frame) {
      const { take } = this;
      const points = this.place(pointsAt(take, frame));
      const lines = take.sizes.map((size) => path(points.splice(0, size)));
      const masses = lines.splice(lines.length - take.absorbers).map((line) => line + BLOCK);
      const axles = this.place(take.axles?.[frame] ?? []).map((point) => path([point]) + AXLE);
      const parts = [lines.slice(0, take.members), lines.slice(take.members), masses, axles];
      parts.forEach((own, k) => this.moving[k].setAttribute("d", own.join("")));
      this.output.textContent = take.captions[frame % take.captions.length];
    }
  }

  for (const root of document.querySelectorAll(".viewer")) new Viewer(root);
})();
