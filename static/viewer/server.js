// Questions to the server.

const LOST = 65535;
const SILENT = "The server does not answer. Check the connection, then try again.";
const SHUT_OUT = "These recordings can no longer be reached: the sign-in or the link has ended, or they were deleted. Reload the page.";

export class Server {
  constructor(base, query) {
    this.base = base;
    this.query = Object.fromEntries(new URLSearchParams(query));
  }

  url(part, question = {}) {
    return `${this.base}${part}/?${new URLSearchParams({ ...this.query, ...question })}`;
  }

  // Throws an error whose message is for the user.
  async get(url) {
    const response = await fetch(url).catch(() => Promise.reject(new Error(SILENT)));
    if (response.redirected || response.status === 404) throw new Error(SHUT_OUT);
    if (response.ok) return response;
    throw new Error((await response.json().catch(() => ({}))).detail ?? SILENT);
  }
}

// Questions of one kind take turns, and each asks about the latest state, so a quick drag costs few of them.
export class Asker {
  #asked = null;
  #busy = false;

  // `question` gives a URL, or nothing where there is no need. `take` gets the response.
  constructor(state, question, take) {
    Object.assign(this, { state, question, take });
    state.on("retry", () => this.ask());
  }

  async ask() {
    if (this.#busy) return;
    this.#busy = true;
    this.state.work(+1);
    try {
      for (let url; (url = this.question()) && url !== this.#asked; this.#asked = url) {
        await this.take(await this.state.server.get(url), new URL(url, location).searchParams);
      }
    } catch (error) {
      this.state.tell("failure", error.message);
    } finally {
      this.#busy = false;
      this.state.work(-1);
    }
  }
}

// Numbers written like 0-5,12, so that hundreds of channels fit an address.
export function runs(numbers) {
  const found = [];
  for (const number of [...new Set(numbers)].sort((a, b) => a - b)) {
    if (found.at(-1)?.[1] === number - 1) found.at(-1)[1] = number;
    else found.push([number, number]);
  }
  return found.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join();
}

// Each trace by its channel's number. Times count from its recording's first sample.
export async function unpack(response) {
  const buffer = await response.arrayBuffer();
  let at = 4 + new DataView(buffer).getUint32(0, true);
  const { analogs, digitals } = JSON.parse(new TextDecoder().decode(buffer.slice(4, at)));
  const next = (Type, count) => new Type(buffer.slice(at, (at += count * Type.BYTES_PER_ELEMENT)));
  const traces = new Map(digitals.map((each) => [each.number, each]));
  for (const { number, count, least, step, first_s, step_s, exact, uneven } of analogs) {
    const values = Float64Array.from(next(Uint16Array, count), (steps) => (steps === LOST ? NaN : least + steps * step));
    const later = uneven ? next(Float32Array, count) : null;
    traces.set(number, { values, exact, times: values.map((_, index) => first_s + (later?.[index] ?? index * step_s)) });
  }
  return traces;
}
