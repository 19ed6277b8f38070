// Numbers as text, round steps for axes, and elements whose text stays text.

const PREFIXES = new Map([[-3, "m"], [0, ""], [3, "k"]]);
const TAKE_PREFIXES = ["V", "A", "Ω"];
const SVG = "http://www.w3.org/2000/svg";

export const NOTHING = "–";
// Okabe and Ito's colours, as in the report's figures.
const PHASES = { A: "#d55e00", B: "#009e73", C: "#0072b2" };
export const [INK, MUTED, RULE, ACCENT] = ["#141c2b", "#5a6578", "#e6e9ef", "#3f48c4"];
export const colourOf = (conductor) => ({ ...PHASES, "+": PHASES.A, "-": PHASES.C, N: "#8a5fa8", P: "#8a6d1d" })[conductor[0]] ?? INK;

export function fixed(value, decimals) {
  const text = Math.abs(value).toFixed(Math.min(Math.max(decimals, 0), 12));
  return (value < 0 && +text ? "−" : "") + text;
}

export function significant(value, digits = 4) {
  const rounded = +value.toPrecision(digits);
  if (!rounded) return "0";
  const power = Math.floor(Math.log10(Math.abs(rounded)));
  return power > 8 || power < -6 ? rounded.toExponential(digits - 2).replaceAll("-", "−") : fixed(rounded, digits - 1 - power);
}

// The divisor and the unit in which values of this size read best.
export function scaleFor(size, unit) {
  if (!TAKE_PREFIXES.includes(unit) || !size) return [1, unit];
  const power = Math.min(Math.max(3 * Math.floor(Math.log10(+size.toPrecision(4)) / 3), -3), 3);
  return [10 ** power, PREFIXES.get(power) + unit];
}

export function quantity(value, unit, digits = 4) {
  if (!Number.isFinite(value)) return NOTHING;
  const [divisor, prefixed] = scaleFor(Math.abs(value), unit);
  // What rounding leaves of a sum that is nil.
  const shown = Math.abs(value) < 1e-6 && TAKE_PREFIXES.includes(unit) ? `0\u00a0${unit}` : null;
  return shown ?? `${significant(value / divisor, digits)}\u00a0${prefixed}`.trim();
}

export const wrapped = (degrees) => degrees - 360 * Math.round(degrees / 360);
export const angle = (degrees) => `${fixed(wrapped(degrees), 1)}°`;
export const percent = (share) => (Number.isFinite(share) ? `${fixed(100 * share, 1)}\u00a0%` : NOTHING);
export const counted = (count, word) => `${count.toLocaleString("en")} ${word}${count === 1 ? "" : "s"}`;

// NaN for anything that is not a number, as typed in any locale.
export const typed = (input) => (input.value.trim() ? Number(input.value.replace(",", ".").replace("−", "-")) : NaN);

// Round values between two ends, no more than `most` steps apart, with the decimals that tell them apart.
export function ticks(from, to, most) {
  const decade = 10 ** Math.floor(Math.log10((to - from) / most));
  const step = decade * [1, 2, 5, 10].find((factor) => (to - from) / (factor * decade) <= most * 1.001);
  const first = Math.ceil(from / step);
  const values = Array.from({ length: Math.floor(to / step) - first + 1 || 0 }, (_, index) => (first + index) * step);
  return { values, decimals: -Math.floor(Math.log10(step) + 1e-9) };
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) => filled(document.createElementNS(SVG, tag), attributes, children);
export const fill = (element, ...children) => element.replaceChildren(...html("div", {}, children).childNodes);

export const swatch = (conductor) => html("i", { class: "swatch", style: `background: ${colourOf(conductor)}` });
export const note = (...text) => html("p", { class: "viewer-note" }, text);
export const facts = (pairs) => html("dl", { class: "facts small" }, pairs.map(([name, text]) => [html("dt", {}, name), html("dd", {}, text)]));
export const row = (name, ...cells) => html("tr", {}, html("th", { scope: "row" }, name), cells.map((cell) => html("td", { class: "number" }, cell)));

export function table(headings, rows) {
  const cells = headings.map((heading, at) => html("th", { scope: "col", class: at > 0 && "number" }, heading));
  return html("table", { class: "compact" }, html("thead", {}, html("tr", {}, cells)), html("tbody", {}, rows));
}

// Gives a list new options, and keeps its choice if that is still among them.
export function offer(select, options, usual = options[0]?.[0]) {
  const [offered, kept] = [JSON.stringify(options), select.value];
  if (select.dataset.offered === offered) return;
  select.dataset.offered = offered;
  fill(select, options.map(([value, label]) => html("option", { value }, label)));
  select.value = options.some(([value]) => String(value) === kept) ? kept : usual;
}
