// The connection to the daemon. One request for state is under way at a time, and one command, so
// neither a slow browser nor a slow network builds up a backlog.

/** @import { Preview, Show, Value, Venue } from "./types.js" */

const POLL_MS = 40;
const HIDDEN_POLL_MS = 1000;
const RETRY_MS = 500;
const TIMEOUT_MS = 3000;

/** The daemon answered, but with an error. */
class Refusal extends Error {
  /** @param {number} status @param {string} reason */
  constructor(status, reason) {
    super(reason);
    this.status = status;
  }
}

/** @param {string} token */
export function setToken(token) {
  sessionStorage.setItem("token", token.replace(/[^!-~]/g, ""));
}

/** @param {string} path @param {object} [body] @returns {Promise<any>} */
export async function request(path, body) {
  const response = await fetch(`api/${path}`, {
    method: body ? "POST" : "GET",
    body: body && JSON.stringify(body),
    headers: {
      "Authorization": `Bearer ${sessionStorage.getItem("token") ?? ""}`,
      "Content-Type": "application/json",
    },
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  const answer = await response.json();
  if (!response.ok) {
    throw new Refusal(response.status, answer.error);
  }
  return answer;
}

/** @type {Map<string, Value[]>} */
const waiting = new Map();
/** @type {Promise<void> | null} */
let sending = null;

/** Dispatches "failure", whose `detail` says why a command was not carried out. */
export const commands = new EventTarget();

async function sendWaiting() {
  for (const [address, values] of waiting) {
    waiting.delete(address);
    try {
      await request("command", { address, values });
    } catch (error) {
      const refused = error instanceof Refusal;
      // A command that arrived late, in another moment of the show, could do harm.
      if (!refused) {
        waiting.clear();
      }
      const detail = refused ? error.message : `${address} may not have reached wfsd.`;
      commands.dispatchEvent(new CustomEvent("failure", { detail }));
    }
  }
  sending = null;
}

/**
 * Sends an OSC command. Of those that wait for one address, only the latest goes.
 * @param {string} address @param {Value[]} values
 */
export function send(address, ...values) {
  waiting.delete(address);
  waiting.set(address, values);
  sending ??= sendWaiting();
  return sending;
}

/** @param {number} id @param {string} key @param {Value[]} values */
export function sendSource(id, key, ...values) {
  return send(`/wfs/source/${id}/${key}`, ...values);
}

/** @param {number} milliseconds @returns {Promise<void>} */
function sleep(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Follows the show, and asks only for what has changed. */
export class Follower {
  /** @type {Show | null} */
  show = null;
  revision = "";
  previewed = "";

  /** @param {number} selected the source to preview */
  async read(selected) {
    const state = await request(`state?revision=${this.revision}`);
    const known = this.show?.venue;
    /** @type {Venue} */
    const venue = known?.stamp === state.venue ? known : await request("venue");
    if (venue.stamp !== state.venue) {
      return null;
    }
    const reading = state.readings.sources[selected - 1];
    const wanted = `${state.revision} ${selected} ${reading?.position}`;
    /** @type {Preview | null} */
    let preview = this.show?.preview ?? null;
    if (wanted !== this.previewed) {
      preview = reading ? await request(`preview?source=${selected}`) : null;
    }
    const settings = state.settings ?? this.show?.settings;
    this.show = { venue, settings, preview, readings: state.readings, status: state.status };
    this.revision = state.revision;
    this.previewed = wanted;
    return this.show;
  }

  /**
   * Never returns.
   * @param {() => number} selected
   * @param {(show: Show) => void} onShow
   * @param {(needsToken: boolean) => void} onLost
   */
  async run(selected, onShow, onLost) {
    for (;;) {
      const pause = sleep(document.hidden ? HIDDEN_POLL_MS : POLL_MS);
      const show = await this.read(selected()).catch((error) => {
        onLost(error instanceof Refusal && error.status === 401);
        return sleep(RETRY_MS);
      });
      if (show) {
        onShow(show);
      }
      await pause;
    }
  }
}
