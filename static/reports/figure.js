// One Plotly figure. The server lays it out for the width that it has, once it comes near the screen.

const NEAR = "500px 0px";
// On a touch screen a drag must scroll the page, so buttons do the zooming.
const BY_TOUCH = matchMedia("(pointer: coarse)").matches;
const CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  displayModeBar: BY_TOUCH ? false : "hover",
  modeBarButtons: [["toImage"]],
  showTips: false,
  doubleClick: false,
  showAxisRangeEntryBoxes: false,
};

let plotly;

export function loadPlotly() {
  plotly ??= new Promise((loaded, failed) => {
    const script = document.createElement("script");
    script.src = document.querySelector("[data-plotly]").dataset.plotly;
    script.onload = loaded;
    script.onerror = (error) => {
      plotly = undefined;
      failed(error);
    };
    document.head.append(script);
  });
  // Plotly measures its text as it draws, so the typeface must be there first.
  return Promise.all([plotly, document.fonts.ready]);
}

export class Figure extends EventTarget {
  query = () => ({});
  reset = () => Plotly.relayout(this.plot, structuredClone(this.#ranges));
  paperWidth = null;
  lanes = [];
  #near = false;
  #drawnUrl = null;
  #ranges = {};
  #drawing = Promise.resolve();

  constructor(element) {
    super();
    this.element = element;
    this.plot = element.querySelector(".plot");
    this.failure = element.querySelector(".figure-failure");
    this.failure.querySelector("button").addEventListener("click", () => this.refresh());
    const approach = (entries) => {
      this.#near = entries.at(-1).isIntersecting;
      this.refresh();
    };
    new IntersectionObserver(approach, { rootMargin: NEAR }).observe(element);
    new ResizeObserver(() => this.failure.hidden && this.refresh()).observe(element);
  }

  get #width() {
    return this.paperWidth ?? this.element.clientWidth;
  }

  get #url() {
    return `${this.element.dataset.figure}?${new URLSearchParams({ width: this.#width, ...this.query() })}`;
  }

  // Requests take turns, and each asks for the latest state, so a quick drag costs few of them.
  refresh() {
    return (this.#drawing = this.#drawing.then(() => this.#fetchAndDraw()));
  }

  // The browser's own print command takes the page as it is when `beforeprint` returns, so this cannot wait.
  drawAtOnce() {
    const url = this.#url;
    if (url === this.#drawnUrl || !window.Plotly) return;
    const request = new XMLHttpRequest();
    request.open("GET", url, false);
    request.send();
    if (request.status === 200) this.#draw(JSON.parse(request.responseText), url, this.#width);
  }

  async #fetchAndDraw() {
    const [url, width] = [this.#url, this.#width];
    if (url === this.#drawnUrl || !width || !(this.#near || this.paperWidth)) return;
    this.element.setAttribute("aria-busy", "true");
    try {
      const [response] = await Promise.all([fetch(url), loadPlotly()]);
      if (!response.ok) throw new Error(response.statusText);
      const figure = await response.json();
      if (width === this.#width) await this.#draw(figure, url, width);
      this.failure.hidden = true;
    } catch {
      this.failure.hidden = false;
    } finally {
      this.element.removeAttribute("aria-busy");
    }
  }

  async #draw({ data, layout, lanes = [] }, url, width) {
    const first = this.#drawnUrl === null;
    this.#drawnUrl = url;
    this.lanes = lanes;
    for (const axis of ["xaxis", "yaxis"]) {
      if (layout[axis]?.range) this.#ranges[`${axis}.range`] = [...layout[axis].range];
    }
    this.element.classList.add("drawn");
    this.element.style.setProperty("--height-px", layout.height);
    const picture = { filename: this.element.id, scale: 2 };
    const touch = BY_TOUCH ? { dragmode: false } : {};
    await Plotly.react(this.plot, data, { ...layout, ...touch, width }, { ...CONFIG, toImageButtonOptions: picture });
    if (first) {
      this.plot.on("plotly_doubleclick", () => setTimeout(this.reset));
      this.plot.on("plotly_relayout", (changes) => this.dispatchEvent(new CustomEvent("zoom", { detail: changes })));
    }
    this.dispatchEvent(new Event("draw"));
  }
}
