// A space and its agents.

/** Blends a stage's disc into pixels. With no graphics card, the canvas's arcs take ten times as long. */
function blot(pixels, stage, i, colour, halo) {
  const {width, height, ratio} = stage.raster;
  const x = stage.x[i] * ratio, y = stage.y[i] * ratio, radius = (stage.radius[i] + halo) * ratio;
  const faint = radius < 0.6 ? Math.max(radius / 0.6, 0.55) : 1, outer = Math.max(radius, 0.6) + 0.5;
  const top = Math.max(Math.round(y - outer), 0), bottom = Math.min(Math.round(y + outer), height);
  const left = Math.max(Math.round(x - outer), 0), right = Math.min(Math.round(x + outer), width);
  const edge = outer * outer, core = faint < 1 ? -1 : (outer - 1) * (outer - 1);
  const redBlue = colour & 0xff00ff, green = colour & 0xff00;
  for (let row = top; row < bottom; row++) {
    const dy = row + 0.5 - y;
    for (let column = left, at = row * width + left; column < right; column++, at++) {
      const dx = column + 0.5 - x, square = dx * dx + dy * dy;
      if (square <= core) pixels[at] = colour;
      else if (square < edge) {
        const share = Math.min(outer - Math.sqrt(square), 1) * faint * 256 | 0, rest = 256 - share;
        const old = pixels[at];
        pixels[at] = 0xff000000 | (redBlue * share + (old & 0xff00ff) * rest) >>> 8 & 0xff00ff
          | (green * share + (old & 0xff00) * rest) >>> 8 & 0xff00;
      }
    }
  }
}

const STARS = new Map(); // each is drawn once, and then stamped

function star(context, x, y, radius, colour) {
  const size = Math.ceil(radius), half = size + 2, mark = [size, colour, window.devicePixelRatio].join();
  if (!STARS.has(mark)) {
    const pen = sharp(el("canvas"), 2 * half, 2 * half);
    for (let k = 0; k < 10; k++) {
      const reach = k % 2 ? 0.45 * size : size, angle = k * Math.PI / 5;
      pen.lineTo(half + reach * Math.sin(angle), half - reach * Math.cos(angle));
    }
    pen.closePath();
    Object.assign(pen, {fillStyle: colour, strokeStyle: "#fff", lineWidth: size / 3, lineJoin: "round"});
    pen.stroke();
    pen.fill();
    STARS.set(mark, pen.canvas);
  }
  context.drawImage(STARS.get(mark), Math.round(x) - half, Math.round(y) - half, 2 * half, 2 * half);
}

/** How many of each class there are, on average over these scenes. */
function census(scenes, key) {
  const counts = key.map(() => 0);
  for (const {agents: {kind}} of scenes) for (let i = 0; i < kind.length; i++) counts[kind[i]]++;
  return counts.map(count => count / scenes.length);
}

class Stage {
  constructor(board, {name, ground}, number) {
    Object.assign(this, {board, ground, number, tallest: 1});
    this.canvas = el("canvas", {role: "img", "aria-label": name || "The space"});
    this.frame = el("div", {class: "frame"}, this.canvas);
    this.tally = el("span", {class: "muted"});
    const sample = board.panes.length > 1 && el("i", {class: `sample pane${number}`});
    const heading = el("h3", {}, sample, name && el("b", {}, name), this.tally);
    this.node = el("section", {class: "stage"}, heading, this.frame);
    this.listen();
  }

  listen() {
    const {canvas, board} = this;
    let grip = null;
    canvas.onpointerdown = event => {
      grip = {...board.camera, fromX: event.clientX, fromY: event.clientY, moved: false};
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = event => {
      if (!grip) return;
      const dx = event.clientX - grip.fromX, dy = event.clientY - grip.fromY;
      grip.moved ||= Math.hypot(dx, dy) > 4;
      if (grip.moved) board.look(grip.zoom, grip.x - dx / this.spanX, grip.y + dy / this.spanY);
    };
    canvas.onpointerup = event => {
      if (grip && !grip.moved) board.choose(this.number, this.pick(event.offsetX, event.offsetY));
      grip = null;
    };
    canvas.onpointercancel = () => grip = null;
    canvas.addEventListener("wheel", event => {
      if (board.scrolls && !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      const {zoom, x, y} = board.camera, turn = event.deltaY * (event.deltaMode ? 30 : 1);
      const next = clamp(zoom * Math.exp(-turn / 400), 1, 1000), kept = 1 - zoom / next;
      board.look(next, x + kept * (event.offsetX - this.width / 2) / this.spanX,
        y - kept * (event.offsetY - this.height / 2) / this.spanY);
    }, {passive: false});
  }

  /** The id of the agent at a point, or near it. Of several, the one that is drawn on top. */
  pick(x, y) {
    let best = null, least = Infinity;
    for (let i = 0; i < (this.agents?.id.length ?? 0); i++) {
      const distance = Math.hypot(this.x[i] - x, this.y[i] - y), gap = distance - this.radius[i];
      const score = gap <= 0 ? distance - 1e4 * (1 + this.order.indexOf(this.agents.kind[i])) : gap;
      if (gap < 10 && score < least) [best, least] = [this.agents.id[i], score];
    }
    return best;
  }

  draw(scene, key, palette) {
    const {ground, frame} = this, {agents} = scene, patches = ground.shape === "patches";
    const aspect = patches ? frame.clientWidth / frame.clientHeight : clamp(ground.width / ground.height, 0.5, 2);
    this.width = Math.floor(Math.min(frame.clientWidth, frame.clientHeight * aspect));
    this.height = Math.floor(this.width / aspect);
    if (!(this.width > 60 && this.height > 60)) return;
    const context = sharp(this.canvas, this.width, this.height);
    const counts = census([scene], key);
    this.agents = agents;
    this.order = key.map((_, k) => k).filter(k => counts[k]).sort((a, b) => counts[b] - counts[a]);
    for (const name of ["x", "y", "radius"]) {
      if (!(this[name]?.length >= agents.id.length)) this[name] = new Float32Array(2 * agents.id.length);
    }
    if (patches) this.stack(agents);
    else this.place(agents, this.board.counts, key);
    this.paint(context, this.backdrop(context, scene.layer), agents, counts, key, palette);
    if (patches) this.patchAxis(context);
    else if (ground.shape === "map") this.scaleBar(context);
    const chosen = this.board.chosen?.[0] === this.number ? agents.id.indexOf(this.board.chosen[1]) : -1;
    for (const [colour, width] of chosen < 0 ? [] : [["#fff", 5], [INK, 2]]) {
      context.beginPath();
      context.arc(this.x[chosen], this.y[chosen], this.radius[chosen] + 5, 0, 2 * Math.PI);
      [context.strokeStyle, context.lineWidth] = [colour, width];
      context.stroke();
    }
    const tally = key.map(({name}, k) => `${name} ${counts[k].toLocaleString("en")}`).join(" · ");
    const aside = ground.shape === "mixed" ? " (well mixed: places mean nothing)" : this.enlarged ? " (enlarged)" : "";
    say(this.tally, tally + aside);
  }

  /**
   * Discs are to scale. Points are as large as their crowding and any cells allow, and larger if
   * they are rare. That is judged over all the panes, so that none looks fuller than it is.
   */
  place(agents, counts, key) {
    const {ground, x, y, radius} = this, {camera, panes} = this.board, total = counts.reduce((a, b) => a + b, 0);
    const scale = this.scale = camera.zoom * Math.min(this.width / ground.width, this.height / ground.height);
    [this.spanX, this.spanY] = [scale * ground.width, scale * ground.height];
    this.left = this.width / 2 - camera.x * this.spanX;
    this.bottom = this.height / 2 + camera.y * this.spanY;
    const cell = scale * Math.min(...panes.map(pane => pane.ground.cell || Infinity));
    const dot = clamp(0.24 * Math.sqrt(this.spanX * this.spanY / total), 0.7, clamp(0.45 * cell, 2, 5));
    this.rare = counts.map(count => count < total / 20 && count < 300);
    // Discs that are all alike, and too small to see, lose nothing by being drawn as points.
    const alike = agents.size.every(size => size === agents.size[0]), speck = agents.size[0] * scale / 2;
    this.enlarged = alike && speck > 0 && speck < 0.8 * Math.min(dot, 2);
    const dots = counts.map((count, k) => {
      const grown = dot * clamp((total / count / counts.filter(Boolean).length) ** 0.2, 1, 1.4);
      const least = !this.rare[k] ? 0 : count < 60 ? 5 : 3.5;
      return Math.max(grown, least) * (key[k].solid || count > 2000 ? 1 : 1.5);
    });
    for (let i = 0; i < agents.id.length; i++) {
      const kind = agents.kind[i], size = this.enlarged ? 0 : agents.size[i] * scale / 2;
      x[i] = this.left + agents.x[i] * scale;
      y[i] = this.bottom - agents.y[i] * scale;
      // A hair is left between discs that touch.
      radius[i] = size ? Math.max(size - Math.min(0.3, size / 8), this.rare[kind] ? 2.5 : 0) : dots[kind];
    }
  }

  /** In patches the agents are piled up, so that together they make a bar chart. */
  stack(agents) {
    const {ground, x, y, radius} = this, {camera} = this.board, piles = new Uint32Array(ground.width);
    for (const patch of agents.x) this.tallest = Math.max(this.tallest, ++piles[patch]);
    this.counted = axis(0, Math.max(this.tallest, 4));
    [this.spanX, this.spanY] = [(this.width - 60) * camera.zoom, this.height - 70];
    [this.left, this.bottom] = [this.width / 2 + 18 - camera.x * this.spanX, this.height - 44];
    const column = this.scale = this.spanX / ground.width, rise = this.spanY / this.counted.high;
    const abreast = Math.max(Math.round(Math.sqrt(0.85 * column / rise)), 1);
    const pitch = Math.min(0.85 * column / abreast, rise * abreast, 22);
    this.rare = [];
    piles.fill(0);
    for (let i = 0; i < agents.id.length; i++) {
      const place = piles[agents.x[i]]++;
      x[i] = this.left + (agents.x[i] + 0.5) * column + (place % abreast - (abreast - 1) / 2) * pitch;
      y[i] = this.bottom - (Math.floor(place / abreast) + 0.5) * abreast * rise;
      radius[i] = 0.46 * pitch;
    }
  }

  /** The pixels of all that lies under the agents. With no layer they are kept for the next frame. */
  backdrop(context, layer) {
    const {ground, canvas, left, bottom, scale, spanX, spanY} = this;
    const mark = layer ? null : [canvas.width, canvas.height, left, bottom, scale, this.tallest].join();
    if (mark && mark === this.mark) return this.bare;
    context.fillStyle = ground.rings.length ? WATER : "#fff";
    context.fillRect(0, 0, this.width, this.height);
    if (ground.shape === "patches") {
      for (const tick of this.counted.ticks) {
        const y = Math.round(bottom - tick / this.counted.high * spanY) + 0.5;
        stroke(context, RULE, 1, 48, y, this.width - 12, y);
      }
    } else {
      const outline = new Path2D();
      if (!ground.rings.length) outline.rect(left, bottom - spanY, spanX, spanY);
      for (const ring of ground.rings) {
        for (let k = 0; k < ring.length; k += 2) {
          outline[k ? "lineTo" : "moveTo"](left + ring[k] * scale, bottom - ring[k + 1] * scale);
        }
      }
      context.fillStyle = ROCK;
      context.fill(outline, "evenodd");
      context.save();
      context.clip(outline, "evenodd");
      if (layer) this.shade(context, layer);
      const cell = ground.cell * scale;
      for (let x = left % cell; cell >= 7 && x < this.width; x += cell) stroke(context, "#1c252914", 1, x, 0, x, this.height);
      for (let y = bottom % cell; cell >= 7 && y < this.height; y += cell) stroke(context, "#1c252914", 1, 0, y, this.width, y);
      context.restore();
      [context.strokeStyle, context.lineWidth] = ["#7b8a90", 1.2];
      if (ground.rings.length) context.stroke(outline);
    }
    this.mark = mark;
    return this.bare = context.getImageData(0, 0, canvas.width, canvas.height);
  }

  shade(context, {cell, rows, columns, values}) {
    const {low, high} = this.board.layerAxis, image = new ImageData(columns, rows);
    const pixels = new Int32Array(image.data.buffer), greens = GREENS.map(pixel);
    for (let i = 0; i < values.length; i++) pixels[i] = greens[Math.round((values[i] - low) / (high - low) * 63)];
    this.sheet = Object.assign(this.sheet ?? el("canvas"), {width: columns, height: rows});
    this.sheet.getContext("2d", {willReadFrequently: true}).putImageData(image, 0, 0);
    context.save();
    context.imageSmoothingEnabled = false;
    context.transform(cell * this.scale, 0, 0, -cell * this.scale, this.left, this.bottom);
    context.drawImage(this.sheet, 0, 0);
    context.restore();
  }

  /** The commonest class goes first, so that it hides no other. */
  paint(context, bare, agents, counts, key, {colours, inks}) {
    const {width, height} = bare, {x, y, radius} = this;
    this.raster = {width, height, ratio: width / this.width};
    if (this.image?.width !== width || this.image.height !== height) this.image = new ImageData(width, height);
    this.image.data.set(bare.data);
    const pixels = new Int32Array(this.image.data.buffer), paints = colours.map(pixel), stars = [];
    for (const kind of this.order) {
      const starry = !key[kind].solid && counts[kind] <= 2000 && this.ground.shape !== "patches";
      for (let i = 0; i < agents.id.length; i++) {
        if (agents.kind[i] !== kind) continue;
        if (starry && !agents.size[i]) stars.push(i);
        else {
          if (this.rare[kind]) blot(pixels, this, i, WHITE, 1);
          blot(pixels, this, i, paints[inks[i]], 0);
        }
      }
    }
    context.putImageData(this.image, 0, 0);
    for (const i of stars) {
      star(context, x[i], y[i], radius[i], this.board.shown === "size" ? key[agents.kind[i]].colour : colours[inks[i]]);
    }
  }

  scaleBar(context) {
    const length = round(50 / this.scale), bar = length * this.scale, y = this.height - 17;
    const text = `${brief(length)} ${this.ground.unit}`.trim();
    context.fillStyle = "#ffffffe0";
    context.beginPath();
    context.roundRect(8, y - 9, bar + context.measureText(text).width + 20, 18, 4);
    context.fill();
    stroke(context, INK, 2, 15, y, 15 + bar, y);
    label(context, text, 21 + bar, y + 0.5, "left", INK);
  }

  patchAxis(context) {
    context.fillStyle = "#fff";
    context.fillRect(0, 0, 47, this.height);
    for (const tick of this.counted.ticks) {
      label(context, brief(tick), 40, this.bottom - tick / this.counted.high * this.spanY, "right");
    }
    for (let patch = 0, step = Math.max(round(50 / this.scale), 1); patch < this.ground.width; patch += step) {
      const x = this.left + (patch + 0.5) * this.scale;
      if (x > 47 && x < this.width) label(context, patch, x, this.bottom + 12, "center");
    }
    label(context, "Patch", this.width / 2 + 18, this.bottom + 30, "center");
    label(context, "Agents", 8, 11, "left");
  }
}
