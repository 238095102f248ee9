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
