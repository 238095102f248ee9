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
