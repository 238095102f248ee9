// Draws the scenes of scenes.py, for the live view and for a report's replay.
// Whatever a model says reaches the page as a text node or on a canvas, and never as markup.
// The files of this folder share one scope: `script` in scenes.py joins them.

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
