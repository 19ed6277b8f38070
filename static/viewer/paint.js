// Drawing on canvases: a lane's traces, a status channel's bar, and the time axis.

import { ACCENT, colourOf, fixed, MUTED, RULE, scaleFor, ticks } from "./format.js";

// Room on the left for a lane's numbers. viewer.css repeats it.
export const GUTTER_PX = 46;
const TICK_EVERY_PX = 90;
// Samples get dots once they lie this far apart.
const DOTTED_FROM_PX = 7;
const [BAR, UNRECORDED] = ["#c9cdf5", "#f1f3f7"];

// A cleared canvas that measures in the page's pixels, with the place of each time in `view`.
function sheet(canvas, [from, to]) {
  const [width, height, density] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
  [canvas.width, canvas.height] = [Math.round(width * density), Math.round(height * density)];
  const pen = canvas.getContext("2d");
  pen.scale(density, density);
  pen.font = `11px ${getComputedStyle(canvas).fontFamily}`;
  return { pen, width, height, x: (time) => GUTTER_PX + ((time - from) / (to - from)) * (width - GUTTER_PX) };
}

function timeTicks(state, width) {
  return ticks(...state.view.map((time) => time / state.unit_s), Math.max((width - GUTTER_PX) / TICK_EVERY_PX, 4));
}

function upright({ pen, height }, at, colour) {
  pen.fillStyle = colour;
  pen.fillRect(Math.floor(at), 0, 1, height);
}

function clipToPlot({ pen, width, height }) {
  pen.beginPath();
  pen.rect(GUTTER_PX, 0, width, height);
  pen.clip();
}

// Shades the time in which the recording did not run, and draws the grid.
function ground(on, state, record) {
  const { pen, width, height, x } = on;
  const [first, last] = [record.start_s, record.start_s + record.duration_s].map((time) => Math.min(Math.max(x(time), GUTTER_PX), width));
  pen.fillStyle = UNRECORDED;
  pen.fillRect(GUTTER_PX, 0, first - GUTTER_PX, height);
  pen.fillRect(last, 0, width - last, height);
  for (const tick of timeTicks(state, width).values) upright(on, x(tick * state.unit_s), RULE);
}

function extremes(curves, [from, to]) {
  let [least, greatest] = [Infinity, -Infinity];
  for (const { trace, member, divisor } of curves) {
    const { values, times } = trace;
    for (let index = 0; index < values.length; index++) {
      // The samples next to the view count too: the line to them is in it.
      const [before, after] = [times[index - 1] ?? times[index], times[index + 1] ?? times[index]];
      if (after + member.record.start_s < from || before + member.record.start_s > to || Number.isNaN(values[index])) continue;
      least = Math.min(least, values[index] / divisor);
      greatest = Math.max(greatest, values[index] / divisor);
    }
  }
  return [least, greatest];
}

// A wave about zero keeps zero in the middle. A level, such as a frequency, fills the lane with its changes.
function rangeOf([least, greatest], fromZero) {
  const peak = Math.max(-least, greatest);
  if (!(peak > 1e-9)) return [-1, 1];
  if (fromZero && least >= 0) return [-0.06 * peak, 1.1 * peak];
  if (least < -0.4 * peak && greatest > 0.4 * peak) return [-1.1 * peak, 1.1 * peak];
  const margin = Math.max(0.1 * (greatest - least), 1e-4 * peak);
  return [least - margin, greatest + margin];
}

function stroke({ pen, x }, { trace, member, divisor }, y, lineWidth) {
  const { values, times, exact } = trace;
  const at = (index) => [x(times[index] + member.record.start_s), y(values[index] / divisor)];
  pen.strokeStyle = pen.fillStyle = colourOf(member.conductor);
  // An outline runs up and down each column, and must let the other phases show through where it is a solid band.
  Object.assign(pen, { lineWidth: exact ? lineWidth : 1, lineJoin: "bevel", globalAlpha: exact ? 1 : 0.85 });
  pen.beginPath();
  for (let index = 0; index < values.length; index++) {
    // On a falling flank the greater value comes first, so that the line does not double back.
    const pair = index - (index % 2);
    const drawn = !exact && values[pair] < values[pair - 2] ? index ^ 1 : index;
    if (Number.isNaN(values[drawn])) continue;
    pen[Number.isFinite(values[index - 1]) ? "lineTo" : "moveTo"](at(index)[0], at(drawn)[1]);
  }
  pen.stroke();
  for (let index = 0; exact && index < values.length; index++) {
    const isAlone = !Number.isFinite(values[index - 1]) && !Number.isFinite(values[index + 1]);
    const apart = Math.abs(at(index)[0] - at(index ? index - 1 : 1)[0]);
    if (!isAlone && apart < DOTTED_FROM_PX) continue;
    pen.beginPath();
    pen.arc(...at(index), 2, 0, 2 * Math.PI);
    pen.fill();
  }
}

// Returns the unit of the lane's numbers.
export function paintLane(canvas, state, record, curves, unit) {
  const on = sheet(canvas, state.view);
  const { pen, width, height } = on;
  ground(on, state, record);
  const found = extremes(curves, state.view);
  if (found[0] > found[1]) return unit;
  const [low, high] = rangeOf(found, state.rms && curves[0].member.alternating);
  const y = (value) => ((high - value) / (high - low)) * height;
  const [divisor, prefixed] = scaleFor(Math.max(-found[0], found[1]), unit);
  const { values, decimals } = ticks(low / divisor, high / divisor, Math.min(Math.max(height / 22, 4), 8));
  Object.assign(pen, { textAlign: "right", textBaseline: "middle" });
  for (const value of values) {
    const at = y(value * divisor);
    pen.fillStyle = value ? RULE : "#b9c0cd";
    pen.fillRect(GUTTER_PX, Math.floor(at), width, 1);
    pen.fillStyle = MUTED;
    pen.fillText(fixed(value, decimals), GUTTER_PX - 6, Math.min(Math.max(at, 6), height - 5), GUTTER_PX - 7);
  }
  clipToPlot(on);
  for (const curve of curves) stroke(on, curve, y, 1.25);
  return prefixed;
}

export function paintBar(canvas, state, record, bars) {
  const on = sheet(canvas, state.view);
  const { pen, width, height, x } = on;
  ground(on, state, record);
  clipToPlot(on);
  for (const bar of bars) {
    const [left, right] = bar.map((time) => Math.min(Math.max(x(time + record.start_s), 0), width + 2));
    pen.fillStyle = BAR;
    pen.fillRect(left, 2, right - left, height - 4);
    pen.fillStyle = ACCENT;
    pen.fillRect(left, height - 4, Math.max(right - left, 1), 2);
    if (bar[0] > 0) pen.fillRect(left, 2, 1, height - 4);
  }
}

export function paintAxis(canvas, state) {
  const { pen, width, height, x } = sheet(canvas, state.view);
  const { values, decimals } = timeTicks(state, width);
  Object.assign(pen, { fillStyle: MUTED, textAlign: "center" });
  let free = 0;
  for (const value of values) {
    const [text, at] = [fixed(value, decimals), x(value * state.unit_s)];
    const half = pen.measureText(text).width / 2;
    pen.fillRect(Math.floor(at), height - 4, 1, 4);
    if (at - half < Math.max(free, GUTTER_PX - 14) || at + half > width) continue;
    pen.fillText(text, at, height - 8);
    free = at + half + 8;
  }
  pen.textAlign = "left";
  pen.fillText(state.unit, 8, height - 8);
}

export function paintOverview(canvas, state, curves) {
  const on = sheet(canvas, state.extent);
  const [low, high] = rangeOf(extremes(curves, state.extent), false);
  for (const curve of curves) stroke(on, curve, (value) => ((high - value) / (high - low)) * on.height, 0.75);
}
