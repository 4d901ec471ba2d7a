// The controls. Whatever comes from the trace reaches the document as text, never as markup.

const chart = new Chart(sortIntoLanes(), {
  onPick(time, event) {
    if (event !== undefined) return select(event);
    chart.point(time);
    list.reveal(partition(trace.count, index => trace.times[index] < time));
  },
  onMove: (from, to) => list.follow(from, to),
});
const list = new EventList(select);
const listedCategories = new Set(trace.categories.filter(category => category !== 'lines'));

function select(event) {
  if (event === undefined) return;
  const { category, subject, detail } = trace.kindOf(event);
  // A row has room for about this much.
  Object.assign($('detail'), { textContent: `${subject}: ${detail}`, hidden: detail.length < 70 });
  $('detail').style.setProperty('--colour', `var(--${category})`);
  list.selected = event;
  list.reveal(event);
  chart.point(trace.times[event]);
  showMatchCount();
}

const searchWords = () => $('search').value.toLowerCase().split(/\s+/).filter(Boolean);

/** An event matches if its line has every word of the search. */
function refilter() {
  const words = searchWords();
  const matches = kind => {
    kind.line ??= `${kind.verb} ${kind.subject} ${kind.detail}`.toLowerCase();
    return words.every(word => kind.line.includes(word));
  };
  list.filter(kind => listedCategories.has(kind.category) && matches(kind));
  chart.matches = words.length > 0 ? list.events : [];
  chart.redraw();
  showMatchCount();
}

function showMatchCount() {
  const [count, row] = [list.events.length, list.rank(list.selected)];
  const place = list.events[row] === list.selected ? `${formatCount(row + 1)} of ` : '';
  $('found').textContent = searchWords().length === 0 ? '' : `${place}${formatCount(count)} match${count === 1 ? '' : 'es'}`;
}

function addCategoryButtons() {
  for (const category of trace.categories.filter(category => trace.kinds.some(kind => kind.category === category))) {
    const button = $('categories').appendChild(document.createElement('button'));
    Object.assign(button, { textContent: category, title: `List or hide ${category}`, ariaPressed: listedCategories.has(category) });
    button.style.setProperty('--colour', `var(--${category})`);
    button.addEventListener('click', () => {
      if (!listedCategories.delete(category)) listedCategories.add(category);
      button.ariaPressed = listedCategories.has(category);
      refilter();
    });
  }
}

function addHeading() {
  const events = formatCount(trace.count - trace.first);
  document.title = $('title').textContent = trace.title;
  $('facts').textContent = `${trace.chips.join(' + ')} at ${trace.clock / 1e6} MHz · ${formatTime(trace.end - trace.start)} · ${events} events`;
  Object.assign($('notice'), { textContent: trace.notice, hidden: !trace.notice });
}

/** The page opens on the last diagnostic, since that is usually why it is opened. */
function addAlerts() {
  const alerts = chart.all.find(lane => lane.group === 'diagnostics')?.events;
  if (!alerts) return;
  Object.assign($('alerts'), { textContent: `${formatCount(alerts.length)} diagnostic${alerts.length > 1 ? 's' : ''}`, hidden: false });
  $('alerts').addEventListener('click', () => select(alerts.find(event => event > list.selected) ?? alerts[0]));
  select(alerts.at(-1));
}

function addKeysAndButtons() {
  const step = direction => () => select(list.neighbour(direction));
  const [zoomIn, zoomOut, fit] = [() => chart.zoom(2), () => chart.zoom(0.5), () => chart.show(0, Infinity)];
  const buttons = { next: step(1), previous: step(-1), 'zoom-in': zoomIn, 'zoom-out': zoomOut, fit };
  for (const [id, action] of Object.entries(buttons)) $(id).addEventListener('click', action);

  const keys = {
    '+': zoomIn, '=': zoomIn, '-': zoomOut, 0: fit,
    ArrowDown: step(1), ArrowUp: step(-1),
    ArrowLeft: () => chart.pan(-0.2), ArrowRight: () => chart.pan(0.2),
    '/': () => $('search').select(),
  };
  const keysInSearch = { Enter: ({ shiftKey }) => step(shiftKey ? -1 : 1)(), ArrowDown: step(1), ArrowUp: step(-1) };
  addEventListener('keydown', event => {
    const action = (event.target === $('search') ? keysInSearch : keys)[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action(event);
  });
  $('search').addEventListener('input', refilter);
  $('quiet').addEventListener('change', () => chart.showQuietNets($('quiet').checked));
}

addHeading();
addCategoryButtons();
addKeysAndButtons();
chart.draw();
refilter();
addAlerts();
