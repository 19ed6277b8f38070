// Sliders laid over a figure's lanes, to move a time by mouse, finger or arrow keys.

const KEY_STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10 };
const FLAG_PX = 16;
// The room that a handle's time needs on its right.
const TIME_PX = 100;

export class Handles {
  #elements = new Map();
  #rangeUs = null;

  constructor(figure, scope) {
    this.figure = figure;
    this.scope = scope;
    figure.addEventListener("draw", () => {
      this.#rangeUs = figure.plot.layout.xaxis.range.map((time) => time * scope.unitUs);
      this.place();
    });
  }

  place() {
    if (!this.#rangeUs) return;
    const [marks, boxes] = [this.scope.movable, this.#laneBoxes()];
    const frame = this.figure.element.getBoundingClientRect();
    for (const [mark, element] of this.#elements) {
      if (marks.includes(mark)) continue;
      element.remove();
      this.#elements.delete(mark);
    }
    for (const mark of marks) {
      const element = this.#elements.get(mark) ?? this.#create(mark);
      const own = boxes.filter((_, lane) => mark.recording === null || mark.recording === this.figure.lanes[lane]);
      const share = (mark.timeUs() - this.#rangeUs[0]) / (this.#rangeUs[1] - this.#rangeUs[0]);
      element.hidden = !(own.length && share >= -1e-3 && share <= 1 + 1e-3);
      if (element.hidden) continue;
      element.style.left = `${own[0].left - frame.left + share * own[0].width}px`;
      element.style.top = `${own[0].top - frame.top}px`;
      element.style.height = `${own.at(-1).bottom - own[0].top}px`;
      element.classList.toggle("at-edge", share * own[0].width < FLAG_PX);
      element.classList.toggle("moved", mark.moved?.() ?? false);
      element.setAttribute("aria-valuenow", mark.timeUs().toFixed(3));
      element.setAttribute("aria-valuetext", this.scope.written(mark.timeUs()));
      element.firstChild.textContent = this.scope.written(mark.timeUs());
      element.classList.toggle("late", (1 - share) * own[0].width < TIME_PX);
    }
  }

  #laneBoxes() {
    const areas = this.figure.lanes.map((_, lane) => `.nsewdrag[data-subplot="xy${lane ? lane + 1 : ""}"]`);
    return areas.map((area) => this.figure.plot.querySelector(area).getBoundingClientRect());
  }

  #create(mark) {
    const element = document.createElement("div");
    element.className = mark.recording === null ? "handle cursor" : "handle";
    element.tabIndex = 0;
    element.title = mark.name;
    element.dataset.label = mark.label;
    element.append(document.createElement("span"));
    const [least, most] = mark.limitsUs;
    const slider = { role: "slider", "aria-label": mark.name, "aria-valuemin": least, "aria-valuemax": most };
    for (const [name, value] of Object.entries(slider)) element.setAttribute(name, value);

    const usPerPixel = () => (this.#rangeUs[1] - this.#rangeUs[0]) / this.#laneBoxes()[0].width;
    const move = (time) => mark.move(Math.min(Math.max(time, least, this.#rangeUs[0]), most, this.#rangeUs[1]));
    let grip;
    element.addEventListener("pointerdown", (event) => {
      element.setPointerCapture(event.pointerId);
      grip = { x: event.clientX, timeUs: mark.timeUs() };
    });
    element.addEventListener("pointermove", (event) => {
      if (element.hasPointerCapture(event.pointerId)) move(grip.timeUs + (event.clientX - grip.x) * usPerPixel());
    });
    element.addEventListener("keydown", (event) => {
      if (!(event.key in KEY_STEPS)) return;
      event.preventDefault();
      const stepUs = Math.max(usPerPixel(), this.scope.stepUs / 10);
      move(mark.timeUs() + KEY_STEPS[event.key] * (event.shiftKey ? 10 : 1) * stepUs);
    });
    this.figure.element.append(element);
    this.#elements.set(mark, element);
    return element;
  }
}
