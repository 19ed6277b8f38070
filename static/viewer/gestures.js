// Zooming, panning and placing a cursor: by mouse, wheel, finger, key and the toolbar's buttons.

// A press that moves less than this is a click.
const DRAG_FROM_PX = 5;
const ZOOM_PER_WHEEL_PX = 0.004;
const KEYS = { "+": "in", "=": "in", "-": "out", ArrowLeft: "earlier", ArrowRight: "later", Home: "opening", End: "whole", z: "between" };

export function gestures(root, state) {
  const [plots, layer, band] = ["plots", "overlay", "band"].map((name) => root.querySelector(`[data-${name}]`));
  const actions = {
    in: () => state.zoomBy(1 / 2),
    out: () => state.zoomBy(2),
    earlier: () => state.panBy(-1 / 4),
    later: () => state.panBy(1 / 4),
    opening: () => state.zoomTo(state.opening),
    whole: () => state.zoomTo(state.extent),
    between: () => {
      const [from, to] = state.cursors.toSorted((a, b) => a - b);
      state.zoomTo([from - (to - from) / 10, to + (to - from) / 10]);
    },
  };
  for (const button of root.querySelectorAll("[data-zoom]")) button.addEventListener("click", actions[button.dataset.zoom]);
  plots.addEventListener("keydown", (event) => {
    if (!(event.key in KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[KEYS[event.key]]();
  });

  const shareAt = (x) => Math.min(Math.max((x - layer.getBoundingClientRect().left) / layer.clientWidth, 0), 1);
  const timeAt = (x) => state.view[0] + shareAt(x) * state.span;

  // The plain wheel must scroll through the lanes, so it zooms only over the time axis.
  const turn = (event) => {
    const pixels = event.deltaMode ? 20 : 1;
    const sideways = event.shiftKey ? event.deltaX || event.deltaY : Math.abs(event.deltaX) > Math.abs(event.deltaY) && event.deltaX;
    if (sideways) state.panBy((sideways * pixels) / layer.clientWidth);
    else if (event.ctrlKey || event.target.closest("[data-time-head]")) state.zoomBy(Math.exp(event.deltaY * pixels * ZOOM_PER_WHEEL_PX), timeAt(event.clientX));
    else return;
    event.preventDefault();
  };
  plots.addEventListener("wheel", turn, { passive: false });

  const pointers = new Map();
  let press = null;
  let beforeClick = null;
  plots.addEventListener("pointerdown", (event) => {
    if (event.button || !event.target.matches(".lane canvas, .bar canvas, [data-axis]")) return;
    event.target.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event.clientX);
    const pans = event.pointerType === "touch" || event.shiftKey || event.target.matches("[data-axis]");
    press = { x: event.clientX, pans, moved: pointers.size > 1 };
  });
  plots.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    const [last, x] = [pointers.get(event.pointerId), event.clientX];
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    press.moved ||= Math.abs(x - press.x) >= DRAG_FROM_PX;
    if (!press.moved) return;
    pointers.set(event.pointerId, x);
    if (other !== undefined) state.zoomBy(Math.max(Math.abs(last - other), 20) / Math.max(Math.abs(x - other), 20), timeAt(other));
    else if (press.pans) state.panBy((last - x) / layer.clientWidth);
    else {
      const [from, to] = [shareAt(press.x), shareAt(x)].sort((a, b) => a - b);
      band.hidden = false;
      Object.assign(band.style, { left: `${100 * from}%`, width: `${100 * (to - from)}%` });
    }
  });
  const release = (event) => {
    if (!pointers.delete(event.pointerId)) return;
    band.hidden = true;
    if (event.type === "pointercancel") return;
    if (!press.moved) {
      if (!(event.timeStamp - beforeClick?.when < 500)) beforeClick = { when: event.timeStamp, time: state.cursors[state.active] };
      state.moveCursor(state.active, Math.min(Math.max(state.snapped(timeAt(event.clientX)), state.view[0]), state.view[1]));
    } else if (!press.pans) state.zoomTo([timeAt(press.x), timeAt(event.clientX)].sort((a, b) => a - b));
  };
  plots.addEventListener("pointerup", release);
  plots.addEventListener("pointercancel", release);
  // A double click's first half has moved the cursor, which was not meant.
  plots.addEventListener("dblclick", (event) => {
    if (!event.target.matches("canvas")) return;
    if (beforeClick) state.moveCursor(state.active, beforeClick.time);
    actions.opening();
  });
}
