// The chart: its time axis, its lanes, and what the pointer does to them.

/** Which times are at which pixels. */
class Axis {
  from = trace.start;
  span = Math.max(trace.end - trace.start, 1);
  pixels = 1;

  x(time) { return GUTTER + MARGIN + (time - this.from) / this.span * this.pixels; }
  time(x) { return this.from + (x - GUTTER - MARGIN) / this.pixels * this.span; }

  show(from, span) {
    const whole = Math.max(trace.end - trace.start, 1);
    this.span = clamp(span, Math.min(whole, 8), whole);
    this.from = clamp(from, trace.start, trace.start + whole - this.span);
  }

  /** Round times, about a label's width apart. */
  ticks() {
    const least = Math.max(this.span / this.pixels * 110, 1) / trace.clock;
    const decade = 10 ** Math.floor(Math.log10(least));
    const step = [1, 2, 5, 10].map(factor => factor * decade).find(step => step >= least) * trace.clock;
    const ticks = [];
    for (let count = Math.ceil(this.from / step), left = 100; count * step <= this.from + this.span && left-- > 0; count++) {
      ticks.push({ time: count * step, label: formatTime(count * step, 9, this.from + this.span) });
    }
    return ticks;
  }
}

class Chart {
  axis = new Axis();
  /** The time of the selection, the pointer's time, and the span being dragged out on the ruler. */
  cursor = null;
  hover = null;
  brush = null;
  matches = [];
  #drawn = new Map();
  #isDue = false;

  /** `onPick` gets a time, and the event there if there is one. `onMove` gets the times now shown. */
  constructor(lanes, { onPick, onMove }) {
    Object.assign(this, { all: lanes, onPick, onMove });
    this.showQuietNets(false);
    new ResizeObserver(() => this.redraw()).observe($('lanes'));
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.redraw());
    $('lanes').addEventListener('scroll', () => this.redraw());
    $('chart').addEventListener('wheel', event => this.#onWheel(event), { passive: false });
    $('plot').addEventListener('pointermove', event => this.#onHover(event));
    $('plot').addEventListener('pointerleave', () => this.#onHover(null));
    this.#onDrag($('plot'), (start, x) => this.show(this.axis.from + start - this.axis.time(x), this.axis.span));
    this.#onDrag($('ruler'), (start, x) => {
      this.brush = [start, this.axis.time(x)].sort((one, other) => one - other);
      this.redraw();
    });
  }

  /** Without the quiet nets, the names of one wire also share a lane. */
  showQuietNets(shown) {
    this.lanes = [];
    for (const lane of this.all) {
      lane.title = lane.name;
      if (!shown && lane instanceof NetLane) {
        if (lane.isQuiet) continue;
        const twin = this.lanes.find(other => other instanceof NetLane && lane.mirrors(other));
        if (twin) {
          twin.title += `/${lane.name}`;
          continue;
        }
      }
      this.lanes.push(lane);
    }
    $('lanes-extent').style.height = `${this.lanes.length * LANE_HEIGHT}px`;
    this.redraw();
  }

  show(from, span) {
    this.axis.show(from, span);
    this.onMove(this.axis.from, this.axis.from + this.axis.span);
    this.redraw();
  }

  /** Keeps `anchor` where it is. By default that is the cursor, or else the middle. */
  zoom(factor, anchor) {
    const { from, span } = this.axis;
    anchor ??= this.#shows(this.cursor) ? this.cursor : from + span / 2;
    this.axis.show(from, span / factor);
    this.show(anchor - (anchor - from) * this.axis.span / span, this.axis.span);
  }

  pan(share) { this.show(this.axis.from + share * this.axis.span, this.axis.span); }

  /** Puts the cursor at `time`, and brings it into sight. */
  point(time) {
    this.cursor = time;
    this.show(this.#shows(time) ? this.axis.from : time - this.axis.span / 2, this.axis.span);
  }

  #shows(time) { return time !== null && time >= this.axis.from && time <= this.axis.from + this.axis.span; }

  redraw() {
    if (!this.#isDue) requestAnimationFrame(() => this.draw());
    this.#isDue = true;
  }

  draw() {
    this.#isDue = false;
    const { clientWidth: width, scrollTop } = $('lanes');
    const height = Math.min(this.lanes.length * LANE_HEIGHT, Math.floor(0.66 * innerHeight) - RULER_HEIGHT);
    this.axis.pixels = Math.max(width - GUTTER - 2 * MARGIN, 1);

    const ruler = new Painter($('ruler'), width, RULER_HEIGHT, this.axis);
    ruler.ruler();
    ruler.marks(this.matches, RULER_HEIGHT - 6);
    const plot = new Painter($('plot'), width, height, this.axis);
    plot.grid();
    this.#drawn.clear();
    this.lanes.forEach((lane, row) => {
      const top = row * LANE_HEIGHT - Math.round(scrollTop);
      if (top <= -LANE_HEIGHT || top >= height) return;
      if (lane instanceof NetLane) plot.net(lane, top); else this.#drawn.set(lane, plot.boxes(lane, top));
      plot.name(lane, top, row > 0 && lane.group !== this.lanes[row - 1].group);
    });
    plot.fill('rule', GUTTER - 1, 0, 1, height);
    for (const painter of [ruler, plot]) {
      if (this.hover !== null) painter.cursor('faint', this.hover, 0.6);
      if (this.cursor !== null) painter.cursor('accent', this.cursor);
      const [from, to] = (this.brush ?? []).map(time => painter.x(time));
      if (this.brush) painter.fill('accent', from, 0, to - from, painter.height, 0.15);
    }
    $('readout').textContent = this.#readout();
  }

  #readout() {
    const cycles = count => `${formatCount(count)} cycle${count === 1 ? '' : 's'}`;
    if (this.hover === null) return `showing ${formatTime(this.axis.span)}`;
    if (this.cursor === null) return `${formatTime(this.hover)}  cycle ${formatCount(this.hover)}`;
    const apart = Math.abs(this.hover - this.cursor);
    return `Δ ${formatTime(apart)}  ${cycles(apart)}`;
  }

  /** What is under the pointer. Near an edge, the time is the edge's. */
  #locate({ clientX: x, clientY }) {
    const y = clientY - $('plot').getBoundingClientRect().top + $('lanes').scrollTop;
    const lane = this.lanes[Math.floor(y / LANE_HEIGHT)];
    let time = clamp(Math.round(this.axis.time(x)), trace.start, trace.end);
    if (lane && x < GUTTER) return { time: null, text: lane.title };
    if (lane instanceof NetLane) {
      const edge = lane.probe(Math.floor(this.axis.time(x - 5))).until;
      if (edge <= Math.min(this.axis.time(x + 5), trace.end)) time = edge;
      return { time, text: `${lane.title} ${LEVEL_NAMES[lane.probe(time).level]}` };
    }
    const { box } = this.#drawn.get(lane)?.findLast(drawn => drawn.x - 3 <= x && x <= drawn.x + drawn.width + 3) ?? {};
    if (!box) return { time };
    if (box.event === undefined) return { time: box.from, text: `${lane.title} ${box.label}` };
    const { verb, subject, detail } = trace.kindOf(box.event);
    return { time: trace.times[box.event], text: `${verb} ${subject}  ${detail}`, event: box.event };
  }

  #onHover(event) {
    const { time = null, text } = event && !event.buttons ? this.#locate(event) : {};
    const tip = $('tip');
    [this.hover, tip.hidden] = [time, !text];
    if (text) {
      tip.textContent = time === null ? text : `${text}\n${formatTime(time, 6)}, cycle ${formatCount(time)}`;
      tip.style.left = '0';
      tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8)}px`;
      tip.style.top = `${event.clientY + 16}px`;
    }
    this.redraw();
  }

  /** Over the names the wheel scrolls the lanes, as it would anywhere else. */
  #onWheel(event) {
    if (event.clientX < GUTTER) return;
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 33;
    if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      this.pan((event.deltaX || event.deltaY) * pixels / this.axis.pixels);
    } else {
      this.zoom(Math.exp(-event.deltaY * pixels / (event.ctrlKey ? 80 : 300)), this.axis.time(event.clientX));
    }
  }

  /** `drag` gets the time at which the pointer went down, and its pixel now. Without a move, it is a click. */
  #onDrag(canvas, drag) {
    let press = null;
    canvas.addEventListener('pointerdown', event => {
      if (event.button !== 0) return;
      press = { x: event.clientX, time: this.axis.time(event.clientX), hasMoved: false };
      if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener('pointermove', event => {
      if (press && (press.hasMoved ||= Math.abs(event.clientX - press.x) > 3)) drag(press.time, event.clientX);
    });
    canvas.addEventListener('pointerup', event => {
      const place = press && !press.hasMoved ? this.#locate(event) : { time: null };
      if (place.time !== null) this.onPick(place.time, place.event);
      if (this.brush) this.show(this.brush[0], this.brush[1] - this.brush[0]);
      [press, this.brush] = [null, null];
    });
    canvas.addEventListener('pointercancel', () => { [press, this.brush] = [null, null]; });
  }
}
