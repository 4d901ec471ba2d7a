// Drawing. The work depends on the width in pixels, never on the number of events.

const [GUTTER, MARGIN, LANE_HEIGHT, RULER_HEIGHT] = [128, 12, 24, 26];
const BOX_PADDING = 4;

/** A canvas, cleared and ready to be drawn on in CSS pixels. */
class Painter {
  constructor(canvas, width, height, axis) {
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    [canvas.style.width, canvas.style.height] = [`${width}px`, `${height}px`];
    const style = getComputedStyle(document.documentElement);
    const colours = new Map();
    this.colour = name => colours.get(name) ?? colours.set(name, style.getPropertyValue(`--${name}`)).get(name);
    Object.assign(this, { width, height, axis, pen: canvas.getContext('2d') });
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.font = `11px ${this.colour('mono')}`;
    this.pen.textBaseline = 'middle';
    this.letterWidth = this.pen.measureText('0').width;
  }

  fill(colour, x, y, width, height, opacity = 1) {
    Object.assign(this.pen, { fillStyle: this.colour(colour), globalAlpha: opacity });
    this.pen.fillRect(x, y, width, height);
    this.pen.globalAlpha = 1;
  }

  /** As much of `text` as fits in `room`: whole words if possible, and never part of a number. */
  text(colour, text, x, y, room = Infinity) {
    const fits = Math.floor(room / this.letterWidth + 0.01);
    if (text.length > fits) {
      const cut = text.lastIndexOf(' ', fits);
      text = cut > 0 ? text.slice(0, cut) + (cut < fits ? '…' : '') : fits > 5 ? `${text.slice(0, fits - 1)}…` : '';
    }
    this.pen.fillStyle = this.colour(colour);
    this.pen.fillText(text, x, y);
  }

  /** The pixel of `time`, kept near the canvas. */
  x(time) { return Math.round(clamp(this.axis.x(time), GUTTER - 2, this.width + 2)); }

  ruler() {
    this.fill('panel', 0, 0, this.width, this.height);
    for (const { time, label } of this.axis.ticks()) {
      this.fill('rule', this.x(time), 8, 1, this.height);
      this.text('faint', label, this.x(time) + 4, 14);
    }
    this.fill('panel', 0, 0, GUTTER, this.height);
    this.fill('rule', 0, this.height - 1, this.width, 1);
  }

  grid() {
    for (const { time } of this.axis.ticks()) this.fill('grid', this.x(time), 0, 1, this.height);
  }

  net(lane, top) {
    const [high, low] = [top + 5, top + LANE_HEIGHT - 6];
    const colour = lane.events.length > 0 && lane.kind(lane.events.length - 1).category === 'pins' ? 'pins' : 'lines';
    const end = Math.min(trace.end + 1, this.axis.time(this.width));
    let [previous, lastBusy] = [null, 0];
    for (let now = Math.max(trace.start, Math.floor(this.axis.time(GUTTER))); now < end;) {
      const { level, until } = lane.probe(now);
      const [x, next] = [this.x(now), this.x(Math.min(until, end))];
      if (next === x && until < end) {
        // Several steps share this pixel. It gets a bar if any of the first few is a change.
        const after = Math.max(until, Math.ceil(this.axis.time(x + 0.5)));
        let step = { level, until };
        for (let tries = 0; tries < 40 && step.level === level && step.until < after; tries++) step = lane.probe(step.until);
        const isBusy = step.level !== level || step.until < after || (previous ?? level) !== level;
        // A lone glitch must stand out; a run of busy pixels need not.
        if (isBusy) this.fill(colour, x, high, 1, low - high + 1, x - lastBusy > 1 ? 1 : 0.45);
        else this.#level(colour, level, x, 1, high, low);
        if (isBusy) lastBusy = x;
        [now, previous] = [after, lane.probe(after - 1).level];
        continue;
      }
      if (previous !== null && previous !== level) this.fill(colour, x, high, 1, low - high + 1);
      this.#level(colour, level, x, next - x, high, low);
      [now, previous] = [until, level];
    }
  }

  #level(colour, level, x, width, high, low) {
    if (level === HIGH) this.fill(colour, x, high, width, low - high + 1, 0.12);
    if (level === CONTENDED) this.fill('problems', x, high, width, low - high + 1, 0.6);
    else if (level === FLOATING) this.fill('faint', x, Math.round((high + low) / 2), width, 1, 0.7);
    else this.fill(colour, x, level === HIGH ? high : low, width, 1);
  }

  /** Returns where each box was drawn, for the pointer. */
  boxes(lane, top) {
    const [y, height, drawn] = [top + 3, LANE_HEIGHT - 6, []];
    const end = this.axis.time(this.width);
    for (let position = Math.max(0, lane.boxesThrough(this.axis.time(GUTTER)) - 1); position < lane.size;) {
      const box = lane.box(position);
      if (box.from > end) break;
      const x = this.x(box.from);
      position = Math.max(position + 1, x < GUTTER ? 0 : lane.boxesThrough(this.axis.time(x + 0.5)));
      if (this.axis.x(box.to) < GUTTER - 0.5) continue;

      const next = position < lane.size ? Math.min(this.x(lane.box(position).from), this.width) : this.width;
      const wanted = box.label.length * this.letterWidth + 2 * BOX_PADDING;
      const hasLength = box.to > box.from;
      // A failed run ends on its diagnostic, whose label has room only to the left.
      const behind = x - (drawn.length > 0 ? drawn.at(-1).x + drawn.at(-1).width + 2 : GUTTER);
      const facesLeft = !hasLength && next === this.width && wanted > next - x && behind > next - x;
      const room = facesLeft ? behind : next - x - 1;
      const width = Math.max(1, Math.min(room, hasLength ? this.x(box.to) - x - 1 : wanted));
      const left = facesLeft ? x - width : x;

      this.fill(box.colour, left, y, width, height, 0.16);
      this.fill(box.colour, x, y, 1, height, width > 4 ? 1 : 0.35);
      const textWidth = Math.min(wanted, width + BOX_PADDING) - 2 * BOX_PADDING;
      if (width > 12) this.text(box.colour, box.label, left + Math.max((width - textWidth) / 2, 3), y + height / 2 + 0.5, textWidth);
      drawn.push({ x: left, width, box });
    }
    return drawn;
  }

  /** Marks each pixel that has one of `events`. */
  marks(events, y) {
    const through = time => partition(events.length, position => trace.times[events[position]] <= time);
    for (let position = through(this.axis.time(GUTTER - 0.5)); position < events.length;) {
      const x = this.x(trace.times[events[position]]);
      if (x > this.width) break;
      this.fill('match', x - 1, y, 3, 5);
      position = Math.max(position + 1, through(this.axis.time(x + 2)));
    }
  }

  name(lane, top, startsGroup) {
    this.fill('panel', 0, top, GUTTER - 1, LANE_HEIGHT);
    if (startsGroup) this.fill('rule', 0, top, this.width, 1);
    const fits = Math.floor((GUTTER - 16) / this.letterWidth);
    const name = lane.title ?? lane.name;
    const colour = lane.group === 'diagnostics' ? 'problems' : 'ink';
    this.text(colour, name.length > fits ? `${name.slice(0, fits - 1)}…` : name, 12, top + LANE_HEIGHT / 2 + 0.5);
  }

  cursor(colour, time, opacity = 1) {
    if (this.x(time) >= GUTTER) this.fill(colour, this.x(time), 0, 1, this.height, opacity);
  }
}
