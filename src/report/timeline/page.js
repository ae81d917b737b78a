// Draws the `Chart` of chart.ts. Users' names reach the page only through `textContent` and `fillText`.
'use strict';

const $ = (selector) => document.querySelector(selector);
const chart = JSON.parse($('#data').textContent);
const [canvas, scroller, tip, filter] = ['canvas', '#scroller', '#tip', '#filter'].map($);
const pen = canvas.getContext('2d');

const GUTTER = 200;
const ROW = 22;
const BAR = 16;
/** Bars narrower than this many pixels are blended with their neighbours. */
const THIN = 3;
const whole = Math.max(chart.duration, 0.01);

let view = { from: 0, span: whole };
let lines = [];
let colors = {};
let drawing = false;

const plotWidth = () => Math.max(1, scroller.clientWidth - GUTTER - 8);
const xOf = (time, width) => ((time - view.from) / view.span) * width;
const timeAt = (x) => view.from + ((x - GUTTER) / plotWidth()) * view.span;
const counted = (count, one, many = `${one}s`) => `${count.toLocaleString('en')} ${count === 1 ? one : many}`;

function duration(ms) {
  return ms >= 1000 ? `${(ms / 1000).toFixed(2)} s` : `${ms.toFixed(ms < 1 ? 2 : ms < 10 ? 1 : 0)} ms`;
}

function element(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function listCosts() {
  const most = chart.fixtures[0]?.setUp + chart.fixtures[0]?.teardown || 1;
  for (const { name, place, instances, setUp, teardown } of chart.fixtures) {
    const row = element($('tbody'), 'tr');
    element(element(row, 'td'), 'button', { textContent: name }).onclick = () => {
      filter.value = filter.value === name ? '' : name;
      layOut();
    };
    element(row, 'td', { textContent: place, className: 'faint' });
    for (const textContent of [instances.toLocaleString('en'), duration(setUp), duration(teardown)]) {
      element(row, 'td', { textContent });
    }
    const meter = element(row, 'td');
    for (const [kind, ms] of Object.entries({ setup: setUp, teardown })) {
      element(meter, 'span').style.cssText = `width: ${(99 * ms) / most}%; background: var(--${kind})`;
    }
  }
}

/** One line for each lane's heading, and one for each track. */
function layOut() {
  const wanted = filter.value.toLowerCase();
  lines = chart.lanes.flatMap(({ name, rows }) => [
    { lane: name },
    ...rows.flatMap(({ fixture: index, waits, tracks }) => {
      const fixture = chart.fixtures[index];
      if (fixture && !fixture.name.toLowerCase().includes(wanted)) return [];
      const count = tracks.reduce((sum, bars) => sum + bars.length, 0);
      return tracks.map((bars, track) => ({ fixture, waits, bars, count: track === 0 ? count : undefined }));
    }),
  ]);
  $('#sheet').style.height = `${(lines.length + 1) * ROW}px`;
  redraw();
}

function redraw() {
  if (!drawing) requestAnimationFrame(draw);
  drawing = true;
}

/** Only what is in sight is drawn, so that neither many tests nor many processes make it slow. */
function draw() {
  drawing = false;
  const [width, height] = [scroller.clientWidth, Math.min(scroller.clientHeight, (lines.length + 1) * ROW)];
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.textBaseline = 'middle';
  const style = getComputedStyle(document.documentElement);
  const names = 'page text faint line band setup up teardown passed skipped failed waiting'.split(' ');
  colors = Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`)]));

  const ticks = ticksOf(plotWidth());
  for (const { x } of ticks) fill('line', x, 0, 1, height);
  const first = Math.floor(scroller.scrollTop / ROW);
  lines.slice(first, first + Math.ceil(height / ROW)).forEach((line, index) => {
    drawLine(line, (first + index + 1) * ROW - scroller.scrollTop, width);
  });
  fill('page', 0, 0, width, ROW);
  for (const { x, label } of ticks) write(label, 'faint', x, 0, width - x);
  $('#range').textContent = `${duration(view.span)} shown`;
}

function ticksOf(width) {
  const least = (view.span / width) * 90;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => size >= least);
  const [unit, size] = step >= 100 && whole >= 1000 ? ['s', 1000] : ['ms', 1];
  const digits = Math.max(0, -Math.floor(Math.log10(step / size) + 1e-9));
  const ticks = [];
  for (let index = Math.ceil(view.from / step); index * step <= view.from + view.span; index++) {
    const label = `${((index * step) / size).toFixed(digits)} ${unit}`;
    ticks.push({ x: GUTTER + Math.round(xOf(index * step, width)), label });
  }
  return ticks;
}

function fill(color, x, y, width, height) {
  pen.fillStyle = colors[color];
  pen.fillRect(x, y, width, height);
}

/** Writes as much of the text as fits, and returns its width. */
function write(text, color, x, y, room, weight = 400) {
  pen.font = `${weight} 12px system-ui, sans-serif`;
  pen.fillStyle = colors[color];
  const { width } = pen.measureText(text);
  const fits = Math.floor((text.length * room) / width) - 2;
  if (width <= room || fits > 2) pen.fillText(width <= room ? text : `${text.slice(0, fits)}…`, x, y + ROW / 2 + 1);
  return Math.min(width, room);
}

function drawLine({ lane, fixture, waits, bars, count }, y, width) {
  if (lane !== undefined) {
    fill('band', 0, y + 1, width, ROW - 2);
    write(lane, 'text', 6, y, width, 700);
    return;
  }
  if (count !== undefined) {
    const x = 20 + write(fixture?.name ?? (waits ? 'lock waits' : 'tests'), 'text', 14, y, GUTTER - 110);
    write(`${fixture ? `${fixture.scope} ` : ''}×${count.toLocaleString('en')}`, 'faint', x, y, GUTTER - x);
  }
  drawBars(bars, fixture, y);
}

/** The steps of a bar, as [colour, from, to]. */
function stepsOf([start, up, down, end, , state], fixture) {
  if (!fixture) return [[state === 'todo' ? 'skipped' : state, start, end]];
  return [
    [state === 'set-up failed' ? 'failed' : 'setup', start, up],
    ['up', up, down],
    [state === 'teardown failed' ? 'failed' : 'teardown', down, end],
  ];
}

function drawBars(bars, fixture, y) {
  const width = plotWidth();
  const top = y + (ROW - BAR) / 2;
  const clamp = (time) => Math.min(Math.max(xOf(time, width), 0), width);
  const columns = new Map();
  const failures = [];
  for (const bar of bars) {
    if (bar[3] < view.from || bar[0] > view.from + view.span) continue;
    const [left, right] = [clamp(bar[0]), clamp(bar[3])];
    for (const [color, from, to] of stepsOf(bar, fixture)) {
      if (color === 'failed' && to >= view.from && from <= view.from + view.span) failures.push(clamp(from));
      if (right - left >= THIN) fill(color, GUTTER + clamp(from), top, clamp(to) - clamp(from), BAR);
      else blend(columns, Math.floor(left), Math.max(1, Math.round(right - left)), color, to - from);
    }
    if (right - left >= THIN) fill('page', GUTTER + right - 0.5, top, 1, BAR);
    if (right - left > 40) {
      // The row already names the fixture, so its param says more.
      const label = fixture ? bar[4].slice(fixture.name.length + 1, -1) : bar[4].slice(bar[4].indexOf('::') + 2);
      write(label || bar[4], 'text', GUTTER + left + 4, y, right - left - 8);
    }
  }
  for (const [x, times] of columns) drawColumn(times, GUTTER + x, top);
  // One failure among thousands must still be seen.
  for (const x of failures) fill('failed', GUTTER + x - 1, top, 3, BAR);
}

function blend(columns, left, width, color, ms) {
  for (let x = left; x < left + width; x++) {
    if (!columns.has(x)) columns.set(x, {});
    const times = columns.get(x);
    times[color] = (times[color] ?? 0) + ms + 1e-6;
  }
}

/** A pixel that holds many bars is split by where their time went. */
function drawColumn(times, x, top) {
  const total = Object.values(times).reduce((sum, ms) => sum + ms);
  let y = top;
  for (const [color, ms] of Object.entries(times)) {
    fill(color, x, y, 1, (BAR * ms) / total);
    y += (BAR * ms) / total;
  }
}

function show(from, span) {
  span = Math.min(Math.max(span, 0.01), whole);
  view = { from: Math.min(Math.max(from, 0), whole - span), span };
  tip.hidden = true;
  redraw();
}

function zoom(factor, around = view.from + view.span / 2) {
  const span = Math.min(Math.max(view.span * factor, 0.01), whole);
  show(around - ((around - view.from) * span) / view.span, span);
}

/** The bar under the pointer or within a few pixels of it. A failure there wins, since it is what is drawn. */
function barAt({ offsetX, offsetY }) {
  const { bars = [], fixture } = lines[Math.floor((offsetY + scroller.scrollTop) / ROW) - 1] ?? {};
  if (offsetX < GUTTER || offsetY < ROW) return undefined;
  const time = timeAt(offsetX);
  const distance = (bar) => Math.max(bar[0] - time, time - bar[3], 0);
  const near = bars.filter((bar) => distance(bar) <= (THIN * view.span) / plotWidth());
  const bar = near.find((one) => one[5].endsWith('failed')) ?? near.sort((a, b) => distance(a) - distance(b))[0];
  return bar && { bar, fixture };
}

function describe({ bar: [start, up, down, end, label, state], fixture }) {
  if (state === 'waiting') return `${label}\n${duration(end - start)}`;
  if (!fixture) return `${label}\n${state} in ${duration(end - start)}, with its fixtures`;
  const times = `set-up ${duration(up - start)}, up ${duration(down - up)}, teardown ${duration(end - down)}`;
  return [label, fixture.place, times, state].filter(Boolean).join('\n');
}

function hover(event) {
  const found = barAt(event);
  tip.hidden = !found;
  if (!found) return;
  tip.textContent = describe(found);
  tip.style.left = '0';
  const fitsBelow = event.clientY + tip.offsetHeight + 20 < innerHeight;
  tip.style.left = `${Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 8)}px`;
  tip.style.top = `${event.clientY + (fitsBelow ? 16 : -tip.offsetHeight - 8)}px`;
}

const pan = (pixels) => show(view.from + (pixels / plotWidth()) * view.span, view.span);
const KEYS = {
  '+': () => zoom(0.5),
  '-': () => zoom(2),
  0: () => show(0, whole),
  ArrowLeft: () => pan(-100),
  ArrowRight: () => pan(100),
};

canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
canvas.onpointermove = (event) => (event.buttons === 1 ? pan(-event.movementX) : hover(event));
canvas.onpointerleave = () => (tip.hidden = true);
canvas.onkeydown = (event) => KEYS[event.key]?.();
canvas.ondblclick = (event) => {
  const { bar } = barAt(event) ?? {};
  if (bar) show(bar[0] - (bar[3] - bar[0]) * 0.1, (bar[3] - bar[0]) * 1.2);
};
canvas.onwheel = (event) => {
  if (event.ctrlKey || event.metaKey) zoom(Math.exp(event.deltaY / 200), timeAt(Math.max(event.offsetX, GUTTER)));
  else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(event.deltaX);
  else return;
  event.preventDefault();
};
$('#in').onclick = KEYS['+'];
$('#out').onclick = KEYS['-'];
$('#all').onclick = KEYS[0];
filter.oninput = layOut;
scroller.onscroll = redraw;
new ResizeObserver(redraw).observe(scroller);
matchMedia('(prefers-color-scheme: dark)').onchange = redraw;

const setUps = chart.fixtures.reduce((sum, { instances }) => sum + instances, 0);
const processes = counted(chart.lanes.length, 'process', 'processes');
$('#totals').textContent =
  `${counted(chart.tests, 'test')}, ${counted(setUps, 'set-up')}, ${processes}, ${duration(chart.duration)}`;
listCosts();
layOut();
