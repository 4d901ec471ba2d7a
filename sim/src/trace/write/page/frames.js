// Frames, drawn for as long as their bits are on the wire.

/** The words of a port or part. Those of the chip's own ports span the waveform that carried them. */
class WordLane extends BoxLane {
  constructor(name, group, { subject, verb }, lanes) {
    super(name, group);
    const [, prefix, port] = /^([a-h]\.)?(asp|ssp)$/.exec(subject) ?? [];
    const pin = { 'asp send': 'TX', 'asp recv': 'RX', 'ssp send': 'DX', 'ssp recv': 'DR' }[`${port} ${verb}`];
    this.net = pin && lanes.get(`nets ${prefix ?? ''}${pin}`);
    this.isSent = verb === 'send';
  }

  span(position) {
    const at = this.time(position);
    const carrier = (this.net?.countThrough(at) ?? 0) - 1;
    const waveform = carrier >= 0 && this.net.kind(carrier).waveform;
    if (waveform?.shape !== 'bits') return [at, at];
    const since = this.net.time(carrier);
    const end = since + waveform.stepTime(waveform.steps);
    const isItsOwn = position === 0 || this.time(position - 1) < since || this.isSent;
    return end >= at && isItsOwn ? [this.isSent ? at : since, end] : [at, at];
  }

  box(position) {
    const [from, to] = this.span(position);
    return { ...super.box(position), from, to };
  }

  boxesThrough(time) { return partition(this.size, position => this.span(position)[0] <= time); }
}

/** Boxes that the page has worked out for itself, and that are no events. */
class DecodedLane extends Lane {
  constructor(name, boxes) {
    super(name, 'frames');
    this.boxes = boxes;
  }

  box(position) { return this.boxes[position]; }
  get size() { return this.boxes.length; }
  boxesThrough(time) { return partition(this.size, position => this.boxes[position].from <= time); }
}

/** A lane for each pair of nets called SCL and SDA. It shows a transfer even if no part answers it. */
function decodeI2c(lanes) {
  return trace.nets.filter(name => /^([a-h]\.)?SCL$/.test(name)).flatMap(name => {
    const prefix = name.slice(0, -3);
    const [scl, sda] = ['SCL', 'SDA'].map(line => lanes.get(`nets ${prefix}${line}`));
    const boxes = sda ? i2cBoxes(scl, sda) : [];
    return boxes.length > 0 ? [new DecodedLane(`${prefix}I²C`, boxes)] : [];
  });
}

function i2cBoxes(scl, sda) {
  const isHigh = ({ level }) => level === HIGH || level === FLOATING;
  const hex = byte => byte.toString(16).toUpperCase().padStart(2, '0');
  const boxes = [];
  let [clockWas, dataWas, byte] = [false, false, null];
  // A free-running clock on these nets is not I2C, and would take for ever.
  let budget = 4 * (scl.events.length + sda.events.length);
  for (let now = trace.start; now <= trace.end && budget-- > 0;) {
    const probes = [scl.probe(now), sda.probe(now)];
    const [clock, data] = probes.map(isHigh);
    if (clock && clockWas && data !== dataWas) {
      if (byte || !data) boxes.push({ from: now, to: now, label: data ? 'stop' : 'start', colour: 'reads' });
      byte = data ? null : { isAddress: true, bits: 0, value: 0 };
    } else if (byte && clock && !clockWas) {
      byte.from ??= now;
      byte.value = byte.value << 1 | data;
      byte.bits++;
    } else if (byte?.bits === 9 && !clock) {
      const { from, value, isAddress } = byte;
      const word = isAddress ? `${hex(value >> 2)} ${value & 2 ? 'read' : 'write'}` : hex(value >> 1);
      boxes.push({ from, to: now, label: value & 1 ? `${word} NACK` : word, colour: isAddress ? 'interrupts' : 'words' });
      byte = { isAddress: false, bits: 0, value: 0 };
    }
    [clockWas, dataWas] = [clock, data];
    now = Math.min(probes[0].until, probes[1].until);
  }
  return boxes;
}
