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
