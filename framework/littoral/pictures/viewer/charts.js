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
