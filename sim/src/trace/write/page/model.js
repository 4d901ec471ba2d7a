// The trace, and the lanes into which it is sorted. Times are in cycles.

const [LOW, HIGH, FLOATING, CONTENDED] = [0, 1, 2, 3];
const LEVEL_NAMES = ['low', 'high', 'floating', 'contended'];

const $ = id => document.getElementById(id);
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

/** How many of the first `length` indices pass `test`, which those at the front all do. */
function partition(length, test) {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(middle)) low = middle + 1; else high = middle;
  }
  return low;
}

/** What a net does from one event until its next. */
class Waveform {
  constructor([level, delay, cycles, per, phase, shape, pattern, steps]) {
    Object.assign(this, { level, delay, cycles, per, phase, shape, pattern, steps: steps || Infinity });
  }

  /** `elapsed`, here and below, counts from the event. */
  stepsThrough(elapsed) {
    if (!this.shape || elapsed < this.delay) return 0;
    const parts = (elapsed - this.delay + 1) * this.per - 1 - this.phase;
    return Math.min(Math.floor(parts / this.cycles) + 1, this.steps);
  }

  stepTime(step) {
    return this.delay + Math.floor((this.phase + step * this.cycles) / this.per);
  }

  levelAt(elapsed) {
    const step = this.stepsThrough(elapsed) - 1;
    if (step < 0) return this.level;
    if (this.shape === 'bits') return (this.pattern >>> step) & 1;
    if (this.shape === 'clock') return this.pattern ^ (step % 2);
    return this.stepTime(step) === elapsed ? HIGH : LOW;
  }

  nextStep(elapsed) {
    const done = this.stepsThrough(elapsed);
    if (this.shape === 'pulses' && done > 0 && this.levelAt(elapsed) === HIGH) return elapsed + 1;
    return this.shape && done < this.steps ? this.stepTime(done) : Infinity;
  }
}

function loadTrace() {
  const { events, kinds: rows, ...facts } = JSON.parse($('trace').textContent);
  const kinds = rows.map(([category, verb, subject, detail, ...more]) => ({
    category, verb, subject, detail,
    waveform: verb === 'pin' || verb === 'wave' ? new Waveform(more) : null,
    length: verb === 'delay' ? more[0] : 0,
    faulty: verb === 'alert' || more[0] === true,
  }));
  const count = events.length / 2;
  const [times, kindNumbers] = [new Float64Array(count), new Uint32Array(count)];
  for (let index = 0, now = 0; index < count; index++) {
    times[index] = now += events[2 * index];
    kindNumbers[index] = events[2 * index + 1];
  }
  // Events before the start only say what each net was doing then.
  const first = partition(count, index => times[index] < facts.start);
  return { ...facts, kinds, times, first, count, kindOf: index => kinds[kindNumbers[index]] };
}

const trace = loadTrace();

/** A row of the chart: some of the events, in order. */
class Lane {
  constructor(name, group) {
    Object.assign(this, { name, group, events: [] });
  }

  time(position) { return trace.times[this.events[position]]; }
  kind(position) { return trace.kindOf(this.events[position]); }
  countThrough(time) { return partition(this.events.length, position => this.time(position) <= time); }
}

class NetLane extends Lane {
  /** The level at a whole cycle, and the next cycle in which it might change. */
  probe(time) {
    const position = this.countThrough(time) - 1;
    const replaced = position + 1 < this.events.length ? this.time(position + 1) : Infinity;
    if (position < 0) return { level: FLOATING, until: replaced };
    const [since, { waveform }] = [this.time(position), this.kind(position)];
    return { level: waveform.levelAt(time - since), until: Math.min(replaced, since + waveform.nextStep(time - since)) };
  }

  get isQuiet() {
    return this.probe(trace.start).until > trace.end;
  }

  /** Whether it is one wire with `other`, under another name. */
  mirrors(other) {
    const [ours, theirs] = [this, other].map(lane => Math.max(lane.countThrough(trace.start) - 1, 0));
    const count = this.events.length - ours;
    if (count !== other.events.length - theirs) return false;
    for (let step = 0; step < count; step++) {
      const [one, two] = [ours + step, theirs + step];
      if (this.time(one) !== other.time(two) || this.kind(one).detail !== other.kind(two).detail) return false;
    }
    return true;
  }
}

/** Labelled boxes. Each is an event unless a subclass knows better. */
class BoxLane extends Lane {
  box(position) {
    const [at, kind] = [this.time(position), this.kind(position)];
    const says = kind.category === 'interrupts' || kind.verb === 'delay' ? [kind.verb, kind.subject === this.name ? '' : kind.subject] : [];
    const label = [...says, kind.detail].join(' ').replace(/\s+/g, ' ').trim();
    return { from: at, to: at + kind.length, label, colour: kind.faulty ? 'problems' : kind.category, event: this.events[position] };
  }

  get size() { return this.events.length; }

  /** How many boxes begin at or before `time`. */
  boxesThrough(time) { return this.countThrough(time); }
}

const GROUPS = ['diagnostics', 'nets', 'frames', 'registers', 'firmware'];
/** Firmware that sweeps external memory would otherwise get a lane for every word. */
const ADDRESS_LANES = 12;

/** The lane for a kind of event, as the arguments of its constructor. */
function laneOf({ category, verb, subject }) {
  switch (category) {
    case 'pins': case 'lines': return [subject, 'nets'];
    case 'words': return [`${subject} ${verb}`, 'frames'];
    case 'notes': return [subject, 'frames'];
    case 'reads': case 'writes': return [subject, 'registers'];
    case 'problems': return ['diagnostics', 'diagnostics'];
    case 'logs': return [subject.replace('cpu', 'log'), 'firmware'];
    default: return [`${/^[a-h]\./.exec(subject) ?? ''}cpu`, 'firmware'];
  }
}

function sortIntoLanes() {
  const lanes = new Map(trace.nets.map(name => [`nets ${name}`, new NetLane(name, 'nets')]));
  const addresses = new Set();
  for (const kind of trace.kinds) {
    let [name, group] = laneOf(kind);
    if (group === 'registers' && name.includes(':')) {
      if (addresses.size < ADDRESS_LANES) addresses.add(name);
      if (!addresses.has(name)) name = 'other addresses';
    }
    const key = `${group} ${name}`;
    if (!lanes.has(key)) lanes.set(key, kind.category === 'words' ? new WordLane(name, group, kind, lanes) : new BoxLane(name, group));
    kind.lane = lanes.get(key);
  }
  for (let index = 0; index < trace.count; index++) trace.kindOf(index).lane.events.push(index);
  const byName = (one, other) => one.name.localeCompare(other.name);
  const [nets, boxes] = [true, false].map(isNet => [...lanes.values()].filter(lane => lane instanceof NetLane === isNet));
  const all = [...nets, ...decodeI2c(lanes), ...boxes.sort(byName)];
  return GROUPS.flatMap(group => all.filter(lane => lane.group === group));
}

/** A number of cycles as a time, with at most `digits` decimals. */
function formatTime(cycles, digits = 3, like = cycles) {
  const units = [['s', 1], ['ms', 1e-3], ['µs', 1e-6], ['ns', 1e-9]];
  const [unit, size] = units.find(([, size]) => Math.abs(like / trace.clock) >= size) ?? units[3];
  return `${Number((cycles / trace.clock / size).toFixed(digits))} ${unit}`;
}

const formatCount = number => number.toLocaleString('en-US');
