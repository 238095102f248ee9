// Draws the scenes of scenes.py, for the live view and for a report's replay.
// Whatever a model says reaches the page as a text node or on a canvas, and never as markup.
(() => {
"use strict";

const ROCK = "#f3efe6", WATER = "#c9d3d8", INK = "#1c2529", MUTED = "#5b6b72", RULE = "#e4eaec";
const LINE = "#23485c", MISSING = "#b4bcc0";
const LABELS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#7b8a90"];
const FONT = "11px system-ui, sans-serif";
const MAX_ROWS = 20000; // of a live series, after which the oldest go
const FRAME = 1000 / 30;

// Small things.

function el(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else node.setAttribute(name, value);
  }
  node.append(...children.filter(child => child != null && child !== false));
  return node;
}

function say(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Rebuilds a node only if what it shows has changed, so that a menu stays open during play. */
function keep(node, shown, build) {
  const mark = JSON.stringify(shown);
  if (node.mark !== mark) node.replaceChildren(...build());
  node.mark = mark;
}

function unpack(buffer) {
  const types = {float32: Float32Array, float64: Float64Array, uint16: Uint16Array, uint32: Uint32Array};
  const length = new DataView(buffer).getUint32(0, true);
  return JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)), (_, value) =>
    value?.$ ? new types[value.$[0]](buffer, 4 + length + value.$[1], value.$[2]) : value);
}

function brief(value, digits = 4) {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  if (size && (size < 1e-4 || size >= 1e7)) {
    return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
  }
  return String(size >= 10 ** digits ? Math.round(value) : +value.toPrecision(digits));
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** The least of 1, 2 and 5 times a power of ten that is no smaller. */
function round(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find(k => k * power >= value * (1 - 1e-9)) ?? 10);
}

/** Round ends about a range, and the ticks between them. */
function axis(low, high, parts = 4) {
  if (!(high >= low)) [low, high] = [0, 1];
  if (high - low <= 1e-9 * Math.abs(high)) [low, high] = [low && low - Math.abs(low) / 10, high + (Math.abs(high) / 10 || 1)];
  const step = round(high / parts - low / parts), ticks = [];
  const first = Math.floor(low / step + 1e-6), last = Math.ceil(high / step - 1e-6);
  for (let k = 0; k <= last - first; k++) ticks.push((first + k) * step);
  return {low: first * step, high: last * step, ticks};
}

function widen(range, values) {
  let [low, high] = range;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value < low && value > -Infinity) low = value;
    if (value > high && value < Infinity) high = value;
  }
  return [low, high];
}
const NO_RANGE = [Infinity, -Infinity];

/** A colour as a pixel of ImageData, on a little-endian machine. */
function pixel(hex) {
  const n = parseInt(hex.slice(1), 16);
  return 0xff000000 | (n & 255) << 16 | n & 0xff00 | n >> 16;
}

function ramp(stops, count = 64) {
  return Array.from({length: count}, (_, k) => {
    const at = k / (count - 1) * (stops.length - 1), i = Math.min(Math.floor(at), stops.length - 2);
    const part = (hex, c) => parseInt(hex.substr(c, 2), 16);
    return "#" + [1, 3, 5].map(c => Math.round(part(stops[i], c) * (1 + i - at) + part(stops[i + 1], c) * (at - i))
      .toString(16).padStart(2, "0")).join("");
  });
}
const WHITE = pixel("#ffffff");
// Viridis from its light end, less the yellow that would be lost on the ground.
const RAMP = ramp(["#b5de2b", "#35b779", "#26828e", "#3e4989", "#440154"]);
const GREENS = ramp([ROCK, "#c5dcb4", "#84b98a"]);

/** A canvas that has one pixel for each of the screen's. Its context counts in CSS pixels. */
function sharp(canvas, width, height) {
  const ratio = window.devicePixelRatio || 1, context = canvas.getContext("2d", {willReadFrequently: true});
  const [w, h] = [width, height].map(side => Math.max(Math.round(side * ratio), 1));
  if (canvas.width !== w || canvas.height !== h) [canvas.width, canvas.height] = [w, h];
  Object.assign(canvas.style, {width: `${width}px`, height: `${height}px`});
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.font = FONT;
  return context;
}

function stroke(context, colour, width, ...points) {
  context.beginPath();
  for (let k = 0; k < points.length; k += 2) context.lineTo(points[k], points[k + 1]);
  [context.strokeStyle, context.lineWidth] = [colour, width];
  context.stroke();
}

function label(context, text, x, y, align, colour = MUTED) {
  Object.assign(context, {textAlign: align, textBaseline: "middle", fillStyle: colour});
  context.fillText(text, x, y);
}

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

// The series.

/** Each pane's series is a Map from a column's name to its values. Every pane but the last is pale. */
class Chart {
  constructor({title, lines, across = "time"}, timeUnit) {
    Object.assign(this, {lines, across, timeUnit});
    this.canvas = el("canvas", {role: "img", "aria-label": title});
    this.frame = el("div", {class: "frame"}, this.canvas);
    this.value = el("span", {class: "muted"});
    const names = el("div", {class: "legend"}, ...lines.map(({name, colour}) => colour && swatch(name, colour)));
    this.node = el("section", {class: "chart"}, el("h3", {}, el("b", {title}, title), names, this.value), this.frame);
  }

  draw(series, marks, cursor) {
    const width = this.frame.clientWidth, height = this.frame.clientHeight, timed = this.across === "time";
    const context = sharp(this.canvas, width, height);
    context.clearRect(0, 0, width, height);
    const curves = series.flatMap((columns, pane) => this.lines.filter(({name}) => columns.has(name)).map(line => ({
      xs: columns.get(this.across), ys: columns.get(line.name), colour: line.colour ?? LINE, pale: pane < series.length - 1,
      at: cursor == null ? columns.get("time").length - 1 : columns.get("time").findLastIndex(time => time <= cursor),
    })));
    const [least, most] = curves.reduce((range, {ys}) => widen(range, ys), NO_RANGE);
    const [first, last] = curves.reduce((range, {xs}) => widen(range, xs), NO_RANGE);
    const log = timed && least > 0 && most > 1e4 * least, parts = clamp(Math.round(height / 50), 3, 6);
    const floor = log ? Math.max(Math.log10(least), Math.log10(most) - 16) : least > 0 && least < most / 2 ? 0 : least;
    const up = axis(floor, log ? Math.log10(most) : most, parts);
    const along = axis(first, last, clamp(Math.round(width / 70), 3, 8));
    if (timed && last > first) Object.assign(along, {low: first}, cursor != null && {high: last});
    const texts = up.ticks.map(tick => log ? brief(10 ** tick) : brief(tick, 7));
    const left = Math.max(36, ...texts.map(text => context.measureText(text).width + 10));
    const right = width - 18, top = 8, bottom = height - 34;
    const X = value => left + (value - along.low) / (along.high - along.low) * (right - left);
    const Y = value => bottom - Math.max(((log ? Math.log10(value) : value) - up.low) / (up.high - up.low), -1) * (bottom - top);
    up.ticks.forEach((tick, k) => {
      const y = Math.round(bottom - k / (up.ticks.length - 1) * (bottom - top)) + 0.5;
      stroke(context, k ? RULE : MISSING, 1, left, y, right, y);
      label(context, texts[k], left - 6, y, "right");
    });
    for (const tick of along.ticks) {
      if (X(tick) > left - 1 && X(tick) < right + 1) label(context, brief(tick, 7), X(tick), bottom + 11, "center");
    }
    const time = this.timeUnit ? `Time (${this.timeUnit})` : "Time";
    label(context, timed ? time : this.across, (left + right) / 2, bottom + 26, "center");
    context.save();
    context.beginPath();
    context.rect(left - 4, 0, right - left + 8, bottom + 4);
    context.clip();
    for (const mark of timed ? marks : []) stroke(context, "#E69F00", 1, X(mark), top, X(mark), bottom);
    if (timed && cursor != null) stroke(context, MUTED, 1, X(cursor), top, X(cursor), bottom);
    for (const {xs, ys, colour, pale, at} of curves) {
      Object.assign(context, {strokeStyle: colour, fillStyle: colour, lineJoin: "bevel"});
      [context.globalAlpha, context.lineWidth] = pale ? [0.35, 3] : [1, 1.5];
      trace(context, xs, ys, X, Y);
      context.beginPath();
      context.arc(X(xs[at]), Y(ys[at]), 3, 0, 2 * Math.PI);
      context.fill();
    }
    context.restore();
    say(this.value, timed && this.lines.length === 1 ? curves.map(({ys, at}) => brief(ys[at])).join(" | ") : "");
  }
}

/** Strokes a curve, with gaps for missing values. Of points in one column of pixels, only the extremes count. */
function trace(context, xs, ys, X, Y) {
  let column = NaN, low = 0, high = 0, latest = 0, count = 0;
  const finish = () => count > 1 && [low, high, latest].forEach(y => context.lineTo(column, y));
  context.beginPath();
  for (let i = 0; i < xs.length; i++) {
    const x = X(xs[i]), y = Y(ys[i]), known = Number.isFinite(x + y);
    if (known && Math.abs(x - column) < 0.75) {
      [low, high, latest] = [Math.min(low, y), Math.max(high, y), y];
      count++;
      continue;
    }
    finish();
    if (known) context[count ? "lineTo" : "moveTo"](x, y);
    [column, low, high, count] = known ? [x, y, y, 1] : [NaN, 0, 0, 0];
  }
  finish();
  context.stroke();
}

// What the live view and a replay share.

/** The stages, with their tools and legend, and the charts. `changed` hears of a new colour, layer or agent. */
class Board {
  constructor(changed, scrolls) {
    Object.assign(this, {changed, scrolls, colour: "", layer: null, panes: [], stages: [], charts: [], chosen: null});
    this.camera = {zoom: 1, x: 0.5, y: 0.5};
    this.colours = el("select", {onchange: () => this.change({colour: this.colours.value})});
    this.layers = el("select", {onchange: () => this.change({layer: this.layers.value})});
    this.legend = el("div", {class: "legend"});
    this.layerLegend = el("div", {class: "legend"});
    this.layerTool = el("label", {}, "Layer", this.layers);
    const zoom = (text, name, factor) => el("button", {"aria-label": name, title: name, onclick: () =>
      this.look(clamp(this.camera.zoom * factor, 1, 1000), this.camera.x, this.camera.y)}, text);
    this.tools = el("div", {class: "tools"}, el("label", {}, "Colour by", this.colours), this.legend,
      this.layerTool, this.layerLegend,
      el("div", {class: "zoom"}, zoom("−", "Zoom out", 0.5), zoom("+", "Zoom in", 2), zoom("Fit", "Fit the whole space", 0)));
    this.stageRow = el("div", {class: "stages"});
    this.chartRow = el("div", {class: "charts"});
    this.node = el("div", {class: "board"}, this.tools, this.stageRow, this.chartRow);
    new ResizeObserver(() => this.draw()).observe(this.node);
  }

  start(panes, charts, timeUnit) {
    Object.assign(this, {panes, chosen: null, range: NO_RANGE, layerRange: NO_RANGE, marks: [], frame: null});
    this.stages = panes.map((pane, k) => new Stage(this, pane, k));
    this.charts = charts.map(chart => new Chart(chart, timeUnit));
    // With nothing else to show, the last column is also drawn against the first.
    const [a, ...rest] = charts.flatMap(chart => chart.lines), b = rest.at(-1);
    this.phase = b && new Chart({title: `${b.name} against ${a.name}`, lines: [{name: b.name}], across: a.name});
    this.stageRow.replaceChildren(...this.stages.map(stage => stage.node));
    this.chartRow.replaceChildren(...[...this.charts, this.phase].filter(Boolean).map(chart => chart.node));
  }

  change(choices) {
    Object.assign(this, choices);
    this.changed();
  }

  choose(pane, id) {
    this.change({chosen: id == null ? null : [pane, id]});
  }

  look(zoom, x, y) {
    this.camera = {zoom, x: clamp(x, 0.5 / zoom, 1 - 0.5 / zoom), y: clamp(y, 0.5 / zoom, 1 - 0.5 / zoom)};
    this.draw();
  }

  /** Draws at the screen's next refresh, and then calls `drawn`. */
  draw(frame = this.frame) {
    this.frame = frame;
    this.due ||= requestAnimationFrame(() => {
      this.due = 0;
      if (this.frame) this.paint(this.frame);
    });
  }

  paint(frame) {
    const {scenes, key} = frame;
    const empty = !key.length && this.panes.every(({ground}) => ground.shape === "mixed");
    this.node.className = `board ${empty ? "empty" : this.panes.length > 1 ? "several" : "single"}`;
    if (this.phase) this.phase.node.hidden = !empty;
    if (this.shown !== frame.colour) [this.shown, this.range] = [frame.colour, NO_RANGE];
    if (this.shownLayer !== frame.layer) [this.shownLayer, this.layerRange] = [frame.layer, NO_RANGE];
    this.offer(frame);
    const palettes = this.palettes(frame);
    this.counts = census(scenes, key);
    if (!empty) this.stages.forEach((stage, k) => scenes[k] && stage.draw(scenes[k], key, palettes[k]));
    // Beside a space the charts can make do with ten frames a second.
    const plot = () => {
      this.plotted = performance.now();
      for (const chart of [...this.charts, empty && this.phase]) chart && chart.draw(this.series, this.marks, frame.cursor);
    };
    clearTimeout(this.plotting);
    if (empty || !(performance.now() - this.plotted < 100)) plot();
    else this.plotting = setTimeout(plot, 100);
    this.drawn?.(frame);
  }

  offer({scenes, states, layers, layer}) {
    this.sized ||= this.colour === "size" || scenes.some(({agents}) => agents.size.some(size => size > 0));
    const options = (none, names) => [el("option", {value: ""}, none), ...names.map(name => el("option", {value: name}, name))];
    const colours = [...this.sized ? ["size"] : [], ...states];
    keep(this.colours, colours, () => options("class", colours));
    keep(this.layers, layers, () => options("none", layers));
    if (this.colours.value !== this.colour) this.colours.value = this.colour;
    if (this.layers.value !== (this.layer ?? layer)) this.layers.value = this.layer ?? layer;
    this.layerTool.hidden = !layers.length;
    for (const scene of scenes) if (scene.layer) this.layerRange = widen(this.layerRange, scene.layer.values);
    this.layerAxis = axis(...this.layerRange);
    keep(this.layerLegend, [layer, this.layerAxis], () => layer ? scaleKey(this.layerAxis, GREENS) : []);
  }

  /** For each scene, some colours and which of them each agent has. A scale widens, and never narrows. */
  palettes({scenes, key, colour, labels}) {
    const tints = scenes.map(scene => colour === "size" ? scene.agents.size : scene.tint);
    if (!tints.every(Boolean)) {
      keep(this.legend, key, () => key.map(each => swatch(each.name, each.colour, !each.solid)));
      return scenes.map(({agents}) => ({colours: key.map(each => each.colour), inks: agents.kind}));
    }
    this.range = tints.reduce(widen, this.range);
    const scale = axis(...this.range, 8), named = colour !== "size" && labels.length;
    const colours = [...named ? LABELS : RAMP, MISSING], lacking = tints.some(tint => tint.some(Number.isNaN));
    const stars = key.filter(each => colour === "size" && !each.solid); // which have no size to show
    keep(this.legend, [named ? labels.slice(0, 8) : scale, lacking, stars], () => [
      ...named ? LABELS.slice(0, labels.length).map((ink, k) => swatch(k < 7 ? labels[k] : "other", ink)) : scaleKey(scale, RAMP),
      ...lacking ? [swatch("none", MISSING)] : [], ...stars.map(each => swatch(each.name, each.colour, true))]);
    const last = colours.length - 2, [low, factor] = named ? [0, 1] : [scale.low, last / (scale.high - scale.low)];
    return tints.map(tint => {
      const inks = new Uint8Array(tint.length);
      for (let i = 0; i < tint.length; i++) {
        inks[i] = Number.isNaN(tint[i]) ? last + 1 : clamp((tint[i] - low) * factor + 0.5, 0, last);
      }
      return {colours, inks};
    });
  }
}

function swatch(name, colour, starry) {
  const mark = el("i", {class: starry ? "star" : "dot"});
  mark.style.background = colour;
  return el("span", {}, mark, name);
}

function scaleKey({low, high}, colours) {
  const bar = el("i", {class: "ramp"});
  bar.style.background = `linear-gradient(to right, ${colours})`;
  return [el("span", {}, brief(low), bar, brief(high))];
}

/** The card for the chosen agent. */
class Inspector {
  constructor(board) {
    this.title = el("span");
    this.body = el("div");
    const close = el("button", {"aria-label": "Close", onclick: () => board.choose(0, null)}, "×");
    this.node = el("section", {class: "inspector", id: "inspector", hidden: ""}, el("h2", {}, this.title, close), this.body);
  }

  show(chosen, agent, now, absence) {
    this.node.hidden = !chosen;
    if (!chosen) return;
    if (agent || String(chosen) !== this.chosen) say(this.title, `${agent?.kind ?? "Agent"} ${chosen[1]}`);
    this.chosen = String(chosen);
    const row = (tag, ...cells) => el("tr", {}, ...cells.map(cell => el(tag, {}, ...[cell].flat())));
    keep(this.body, [agent, now], () => !agent ? [el("p", {class: "muted"}, absence)] : [
      el("table", {class: "state"}, ...agent.state.map(cells => row("td", ...cells))),
      ...agent.events?.length ? [el("table", {class: "events"}, row("th", "Pending event", "Rate", "Due in"),
        ...agent.events.map(({name, note, rate, due}) =>
          row("td", [name, el("small", {}, note)], brief(rate ?? NaN, 3), brief((due ?? NaN) - now, 3))))] : []]);
  }
}

// A replay.

async function replay(root) {
  const bytes = Uint8Array.from(atob(root.dataset.replay), letter => letter.charCodeAt(0));
  delete root.dataset.replay;
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const run = unpack(await new Response(stream).arrayBuffer()), {times, ends, ground} = run;
  const board = new Board(show, true), inspector = new Inspector(board);
  const slider = el("input", {type: "range", min: 0, max: times.length - 1, value: 0, "aria-label": "Time", oninput: show});
  const time = el("span", {id: "time"}), ranges = new Map();
  let timer = 0;

  function pause() {
    clearInterval(timer);
    root.classList.remove("playing");
  }

  function play() {
    pause();
    if (slider.value === slider.max) slider.value = 0;
    root.classList.add("playing");
    timer = setInterval(() => {
      slider.stepUp();
      show();
      if (slider.value === slider.max) pause();
    }, clamp(10000 / times.length, 50, 400));
  }

  function described(i) {
    const {kind, x, y, size} = run.agents;
    // A place has been kept to seven figures of the space's width, however far away its corner is.
    const step = round(ground.width / 1e5), at = value => +(Math.round(value / step) * step).toPrecision(15);
    const place = {patches: [["patch", brief(x[i])]], mixed: []}[ground.shape]
      ?? [["x, y", `${at(ground.left + x[i])}, ${at(ground.bottom + y[i])}`]];
    const state = run.states.filter(({values}) => !Number.isNaN(values[i]))
      .map(({name, values, labels}) => [name, labels[values[i]] ?? brief(values[i], 5)]);
    return {kind: run.key[kind[i]].name, state: [...place, ...size[i] ? [["size", brief(size[i], 5)]] : [], ...state]};
  }

  function show() {
    const k = +slider.value, from = ends[k - 1] ?? 0, cut = array => array.subarray(from, ends[k]);
    const agents = Object.fromEntries(Object.entries(run.agents).map(([name, array]) => [name, cut(array)]));
    const state = run.states.find(({name}) => name === board.colour), {colour, chosen} = board;
    if (colour && !ranges.has(colour)) ranges.set(colour, widen(NO_RANGE, state?.values ?? run.agents.size));
    [board.shown, board.range] = [colour, ranges.get(colour) ?? NO_RANGE];
    const place = chosen ? agents.id.indexOf(chosen[1]) : -1;
    inspector.show(chosen, place < 0 ? null : described(from + place), times[k], "It is not alive at this time.");
    board.draw({scenes: [{agents, tint: state && cut(state.values)}], key: run.key, colour, labels: state?.labels ?? [],
      states: run.states.map(({name}) => name), layers: [], layer: "", cursor: times[k]});
  }

  root.replaceChildren(el("div", {class: "transport"},
    el("button", {class: "play", onclick: play}, "Play"), el("button", {class: "pause", onclick: pause}, "Pause"),
    slider, el("div", {class: "clock"}, "Time ", time, ` ${run.timeUnit}`)), board.node);
  board.start([{name: "", ground}], run.charts, run.timeUnit);
  board.colour = run.colour;
  board.chartRow.prepend(inspector.node);
  board.series = [new Map(run.series)];
  board.drawn = frame => say(time, brief(frame.cursor, 9));
  show();
}

// The live view.

/** The control for one parameter. A slider acts as it is dragged, if the run can take that. */
class Control {
  constructor({name, meaning, unit, live, choices, toggle, slider}, set) {
    const title = name.trim(), send = value => set(name, String(value));
    if (choices) this.input = el("select", {}, ...choices.map(choice => el("option", {value: choice}, choice)));
    else this.input = el("input", {type: toggle ? "checkbox" : "text", spellcheck: "false", autocomplete: "off"});
    this.input.setAttribute("aria-label", slider ? `${title}, exactly` : title);
    this.input.onchange = () => send(toggle ? this.input.checked : this.input.value);
    if (slider) {
      const [min, max, step] = slider;
      this.slider = el("input", {type: "range", min, max, step, "aria-label": title});
      this.slider.oninput = () => {
        this.input.value = this.slider.value;
        if (live) send(this.slider.value);
      };
      this.slider.onchange = () => live || send(this.slider.value);
    }
    this.said = el("p", {class: "said"});
    this.node = el("div", {class: "control"},
      el("div", {class: "top"}, el("b", {title}, title), this.input),
      this.slider, (meaning || unit) && el("p", {}, meaning, unit && el("span", {class: "unit"}, unit)), this.said);
  }

  show(text) {
    if (this.input.type === "checkbox") this.input.checked = text === "true";
    else this.input.value = text;
    if (this.slider && Number.isFinite(+text)) {
      Object.assign(this.slider, {min: Math.min(this.slider.min, text), max: Math.max(this.slider.max, text), value: text});
    }
  }
}

/** The page asks for one frame at a time, so a slow model or a slow screen builds up no backlog. */
class Live {
  constructor(root) {
    Object.assign(this, {root, queue: [], busy: true, playing: false, due: 0});
    this.board = new Board(() => this.ask({do: "look"}), false);
    this.inspector = new Inspector(this.board);
    this.alerts = el("div", {class: "alerts", role: "alert"});
    root.replaceChildren(this.alerts);
    this.socket = new WebSocket(`ws://${location.host}/live?token=${root.dataset.token}`);
    this.socket.binaryType = "arraybuffer";
    this.socket.onmessage = ({data}) => {
      this.busy = false;
      if (this.controls) this.hear(unpack(data));
      else this.build(unpack(data));
      this.pump();
    };
    this.socket.onclose = () => {
      this.play(false);
      this.board.drawn = null;
      this.alerts.replaceChildren(el("p", {}, "The view has ended. Start it again, and reload this page."));
      for (const input of root.querySelectorAll("header button, aside input, aside select")) input.disabled = true;
    };
  }

  build({title, summary, timeUnit, step, pace, colour, controls, values}) {
    document.title = `${title} · Littoral`;
    this.board.colour = colour;
    this.timeUnit = timeUnit;
    const button = (name, onclick) => el("button", {class: name.toLowerCase(), onclick}, name);
    this.goers = [button("Play", () => this.play(true)), button("Step", () => {
      this.play(false);
      this.ask({do: "step"});
    })];
    this.reset = button("Reset", () => {
      this.play(false);
      this.ask({do: "reset"});
    });
    this.goers[1].title = `Go on by ${brief(step)} ${timeUnit}`;
    const paces = [0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50], speed = el("span", {class: "muted"});
    const slider = el("input", {type: "range", min: 0, max: paces.length - 1, "aria-label": "Speed"});
    slider.value = paces.findLastIndex(each => each <= Math.max(pace * 1.5, paces[0]));
    (slider.oninput = () => {
      this.steps = paces[slider.value];
      say(speed, `${brief(this.steps * step * 1000 / FRAME, 3)} ${timeUnit || "time units"} a second`);
    })();
    this.time = el("span", {id: "time"});
    this.controls = new Map(controls.map(spec => [spec.name, new Control(spec, (name, value) => this.ask({do: "set", name, value}))]));
    for (const [name, text] of values) this.controls.get(name).show(text);
    const group = (live, heading, hint) => controls.some(spec => spec.live === live) && el("section", {},
      el("h2", {}, heading, el("small", {}, hint)),
      ...controls.filter(spec => spec.live === live).map(spec => this.controls.get(spec.name).node));
    this.caveat = el("footer", {class: "muted"});
    this.root.replaceChildren(
      el("header", {}, el("div", {class: "name"}, el("h1", {}, title), el("p", {title: summary}, summary)),
        el("div", {class: "transport"}, this.goers[0], button("Pause", () => this.play(false)), this.goers[1], this.reset),
        el("div", {class: "speed"}, el("div", {}, "Speed ", speed), slider),
        el("div", {class: "clock"}, "Time ", this.time, ` ${timeUnit}`)),
      el("aside", {}, this.inspector.node, el("div", {class: "controls"},
        group(true, "Parameters", "act at once"), group(false, "The start", "needs a Reset, once under way"))),
      el("main", {}, this.alerts, this.board.node, this.caveat));
    this.board.drawn = frame => this.tell(frame);
    this.ask({do: "reset"});
  }

  play(playing) {
    this.playing = playing;
    this.root.classList.toggle("playing", playing);
    this.pump();
  }

  /** Of the values that a slider passes while an answer is awaited, only the last is sent. */
  ask(request) {
    const last = this.queue.at(-1);
    if (last?.do === "look" || (request.do === "set" && last?.name === request.name)) this.queue.pop();
    this.queue.push(request);
    this.pump();
  }

  pump() {
    clearTimeout(this.timer);
    if (this.busy || this.socket.readyState !== WebSocket.OPEN) return;
    let request = this.queue.shift();
    if (!request && this.playing) {
      const now = performance.now();
      if (now < this.due) return void (this.timer = setTimeout(() => this.pump(), this.due - now));
      this.due = Math.max(this.due, now - FRAME) + FRAME;
      request = {do: "play", steps: this.steps};
    }
    if (!request) return;
    const {colour, layer, chosen} = this.board;
    this.busy = true;
    this.socket.send(JSON.stringify({...request, colour, layer, chosen: request.do === "reset" ? null : chosen}));
  }

  hear(frame) {
    const {board} = this, {start, said} = frame;
    if (start) {
      board.start(start.panes, start.charts, this.timeUnit);
      board.series = start.panes.map(({columns}) => new Map(columns.map(name => [name, []])));
      say(this.caveat, start.caveat);
      for (const control of this.controls.values()) control.reason = "";
    }
    frame.scenes?.forEach(({rows}, pane) => [...board.series[pane].values()].forEach((values, column) => {
      for (const row of rows) values.push(row[column] ?? NaN);
      if (values.length > MAX_ROWS) values.splice(0, values.length - MAX_ROWS);
    }));
    if (frame.changed && board.marks.at(-1) !== frame.time) board.marks.push(frame.time);
    for (const [name, text] of frame.also ?? []) this.controls.get(name).show(text);
    if (said) {
      const [name, text, reason, refused] = said, control = this.controls.get(name);
      if (!this.queue.some(request => request.name === name)) control.show(text);
      control.reason = reason;
      control.node.classList.toggle("refused", refused);
    }
    for (const [name, control] of this.controls) {
      say(control.said, [control.reason, frame.waiting.includes(name) && "Press Reset to apply it."].filter(Boolean).join(" "));
    }
    this.reset.classList.toggle("wanted", frame.waiting.length > 0 || frame.ended);
    for (const button of this.goers) button.disabled = frame.ended;
    if (frame.ended || (frame.quiet && !this.quiet)) this.play(false);
    this.quiet = frame.quiet;
    if (frame.scenes?.length || board.frame) board.draw({...board.frame, ...frame});
    else this.tell(frame);
  }

  /** The words that go with a frame. */
  tell(frame) {
    const {panes, chosen} = this.board;
    say(this.time, brief(frame.time, 9));
    this.inspector.show(frame.chosen && chosen, frame.agent, frame.time, "It has left the simulation.");
    const remarks = (frame.scenes ?? []).map(({remark}, k) => remark && [panes[k].name, remark].filter(Boolean).join(": "));
    const notes = [...frame.notes, ...remarks].filter(Boolean);
    if (frame.ended && !frame.error && !remarks.some(Boolean)) notes.push("The run has reached its end.");
    else if (frame.quiet && !frame.ended) notes.push("No event is pending.");
    keep(this.alerts, [frame.error, frame.unlike, notes], () => [
      frame.error && el("pre", {id: "error"}, frame.error),
      frame.unlike && el("p", {}, el("b", {}, "More than the space differs. "), ...this.advice(frame.unlike)),
      ...notes.map(note => el("p", {}, ...this.advice(note)))].filter(Boolean));
  }

  /** A note's "Set name=value" can be clicked, if there is such a control. */
  advice(note) {
    return note.split(/((?:Set|Use) \w+=\w+(?:\.\d+)?)/).map((part, k) => {
      const [name, value] = part.slice(4).split("=");
      return k % 2 && this.controls.has(name) ? el("button", {onclick: () => this.ask({do: "set", name, value})}, part) : part;
    });
  }
}

for (const root of document.querySelectorAll(".littoral[data-replay]")) replay(root);
for (const root of document.querySelectorAll(".littoral[data-token]")) new Live(root);
})();
