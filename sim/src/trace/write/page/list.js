// The list of events. Only the rows in sight exist.

const ROW_HEIGHT = 20;
/** Browsers limit an element's height, so a long list scrolls faster than its rows would. */
const TALLEST_LIST = 8e6;

class EventList {
  events = new Uint32Array();
  selected = null;

  constructor(onPick) {
    new ResizeObserver(() => this.draw()).observe($('list'));
    $('list').addEventListener('scroll', () => this.draw());
    $('rows').addEventListener('click', ({ target }) => {
      const row = target.closest('.row');
      if (row && getSelection().isCollapsed) onPick(Number(row.dataset.event));
    });
  }

  /** Lists the events whose kind passes `test`. */
  filter(test) {
    for (const kind of trace.kinds) kind.isListed = test(kind);
    const events = new Uint32Array(trace.count);
    let count = 0;
    for (let event = trace.first; event < trace.count; event++) if (trace.kindOf(event).isListed) events[count++] = event;
    this.events = events.subarray(0, count);
    $('list-extent').style.height = `${Math.min(count * ROW_HEIGHT, TALLEST_LIST)}px`;
    this.reveal(this.selected ?? 0);
  }

  /** How many listed events come before `event`. */
  rank(event) { return partition(this.events.length, row => this.events[row] < event); }

  /** The listed event after the selected one, or before it, going round at the ends. */
  neighbour(step) {
    const { length } = this.events;
    const row = step > 0 ? this.rank((this.selected ?? -1) + 1) : this.rank(this.selected ?? 0) - 1;
    return this.events[(row + length) % length];
  }

  #geometry() {
    const { clientHeight, scrollHeight, scrollTop } = $('list');
    const rows = Math.floor(clientHeight / ROW_HEIGHT);
    const lastTop = Math.max(this.events.length - rows, 0);
    const pixelsPerRow = (scrollHeight - clientHeight) / lastTop || ROW_HEIGHT;
    return { rows, pixelsPerRow, top: Math.min(Math.round(scrollTop / pixelsPerRow), lastTop) };
  }

  reveal(event) {
    const [row, { rows, pixelsPerRow, top }] = [this.rank(event), this.#geometry()];
    if (row < top || row >= top + rows) $('list').scrollTop = (row - Math.floor(rows / 2)) * pixelsPerRow;
    this.draw();
  }

  /** Scrolls to the events between two times, unless some of them are in sight. */
  follow(from, to) {
    const { rows, pixelsPerRow, top } = this.#geometry();
    const rowsBefore = test => partition(this.events.length, row => test(trace.times[this.events[row]]));
    const [first, end] = [rowsBefore(time => time < from), rowsBefore(time => time <= to)];
    if (end <= top || first >= top + rows) $('list').scrollTop = first * pixelsPerRow;
  }

  draw() {
    const { rows, top } = this.#geometry();
    $('rows').replaceChildren(...Array.from(this.events.subarray(top, top + rows + 1), event => this.#row(event)));
  }

  #row(event) {
    const [time, { category, verb, subject, detail }] = [trace.times[event], trace.kindOf(event)];
    const row = document.createElement('div');
    row.className = `row ${category}${event === this.selected ? ' selected' : ''}`;
    row.style.setProperty('--colour', `var(--${category})`);
    row.dataset.event = event;
    for (const text of [formatTime(time), formatCount(time), verb, subject, detail]) {
      row.appendChild(document.createElement('span')).textContent = text;
    }
    return row;
  }
}
