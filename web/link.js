// The connection to the daemon. One request for state is under way at a time, and one command, so
// neither a slow browser nor a slow network builds up a backlog.

import { isLocked } from "./lock.js";
import { tell } from "./notice.js";
import { isSlow } from "./pace.js";
import { announce, expected, state } from "./state.js";

/** @import { Command, Settings } from "./types.js" */

const POLL_MS = 62;
const SLOW_POLL_MS = 125;
/** The wave of a moving source follows it less often, since requests are costly. */
const PREVIEW_MS = 120;
const HIDDEN_POLL_MS = 1000;
const LISTING_MS = 2000;
/** So many fit the 8 KiB of a request. */
export const COMMANDS_AT_ONCE = 80;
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
async function request(path, body) {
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

/**
 * Commands that wait for their turn.
 * @typedef {object} Batch
 * @property {Command[]} commands
 * @property {object | undefined} gesture
 * @property {Promise<boolean>} taken
 */

/** The last batch that has not started. @type {Batch | null} */
let waiting = null;
let queue = Promise.resolve(true);
/** Grows when the connection fails, which voids every batch that waits. */
let failures = 0;
/** Commands that the daemon has answered, or never will. @type {WeakSet<Command>} */
const finished = new WeakSet();

/** @param {Command[]} commands */
async function post(commands) {
  try {
    for (let first = 0; first < commands.length; first += COMMANDS_AT_ONCE) {
      await request("command", commands.slice(first, first + COMMANDS_AT_ONCE));
    }
    return true;
  } catch (error) {
    const refused = error instanceof Refusal;
    // A command that arrived late, in another moment of the show, could do harm.
    failures += refused ? 0 : 1;
    tell(refused ? error.message : "The last change may not have reached wfsd.");
    return false;
  }
}

/** @param {Command[]} commands @param {object | undefined} gesture */
function enqueue(commands, gesture) {
  const failuresBefore = failures;
  /** @type {Batch} */
  const batch = {
    commands,
    gesture,
    taken: queue.then(async () => {
      waiting = waiting === batch ? null : waiting;
      const taken = failures === failuresBefore && (await post(batch.commands));
      batch.commands.forEach((command) => finished.add(command));
      return taken;
    }),
  };
  queue = batch.taken;
  return batch;
}

/**
 * Sends OSC commands, after all earlier ones. Resolves to whether the daemon took them.
 * @param {Command[]} commands
 * @param {object} [gesture] of the values that one gesture sends, only the latest need to go
 */
export function send(commands, gesture) {
  if (isLocked()) {
    tell("The page is locked.");
    return Promise.resolve(false);
  }
  if (gesture && waiting?.gesture === gesture) {
    const latest = new Map([...waiting.commands, ...commands].map((each) => [each.address, each]));
    waiting.commands = [...latest.values()];
  } else {
    waiting = enqueue(commands, gesture);
  }
  commands.forEach((command) => expected.set(command.address, command));
  announce();
  return waiting.taken;
}

/** @param {number} milliseconds @returns {Promise<void>} */
function sleep(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** A list that the daemon is asked for now and then, and only while something shows it.
 * @template T */
export class Listing {
  asked = -Infinity;
  busy = false;

  /** @param {string} path @param {T} empty */
  constructor(path, empty) {
    this.path = path;
    this.known = empty;
  }

  /** The same object for as long as nothing in it changes. */
  get value() {
    if (!this.busy && performance.now() - this.asked > LISTING_MS) {
      this.refresh();
    }
    return this.known;
  }

  async refresh() {
    const asked = performance.now();
    this.asked = asked;
    this.busy = true;
    // The header already tells of a lost connection.
    const answer = await request(this.path).catch(() => this.known);
    if (this.asked !== asked) {
      return;
    }
    this.busy = false;
    if (JSON.stringify(answer) !== JSON.stringify(this.known)) {
      this.known = answer;
      announce();
    }
  }
}

/** An answer that is asked for again only when what it depends on has changed. */
class Kept {
  cause = "";
  time = -Infinity;
  /** @type {any} */
  answer = null;

  /** @param {string} path @param {string} cause */
  async get(path, cause) {
    if (cause !== this.cause) {
      this.answer = await request(path);
      this.cause = cause;
      this.time = performance.now();
    }
    return this.answer;
  }
}

/** Follows the show, and asks only for what has changed. */
export class Follower {
  revision = "";
  venue = new Kept();
  paths = new Kept();
  preview = new Kept();
  /** Of the source that was previewed. */
  place = [0, 0, 0];

  /** @param {number} selected the source to preview */
  async read(selected) {
    const settled = [...expected.values()].filter((command) => finished.has(command));
    const answer = await request(`state?revision=${this.revision}`);
    const venue = await this.venue.get("venue", answer.venue);
    if (venue.stamp !== answer.venue) {
      this.venue = new Kept();
      return;
    }
    /** @type {Settings} */
    const settings = answer.settings ?? state.show?.settings;
    const { readings, status, cue } = answer;
    const paths = await this.paths.get("paths", settings.sources.map(({ path }) => path).join());
    const id = Math.min(selected, settings.sources.length);
    const { position } = readings.sources[id - 1];
    const recent = performance.now() - this.preview.time < PREVIEW_MS;
    this.place = recent ? this.place : position;
    const { keys, sends, filters } = settings.sources[id - 1];
    const shape = { ...keys, position: this.place, sends, filters, arrays: settings.arrays };
    const cause = JSON.stringify([venue.stamp, id, shape]);
    const preview = await this.preview.get(`preview?source=${id}`, cause);
    state.show = { venue, settings, readings, status, cue, paths, preview };
    state.online = true;
    this.revision = answer.revision;
    settled
      .filter((command) => expected.get(command.address) === command)
      .forEach((command) => expected.delete(command.address));
    announce();
  }

  /**
   * Never returns.
   * @param {() => number} selected
   * @param {(needsToken: boolean) => void} onLost
   */
  async run(selected, onLost) {
    for (;;) {
      const pause = sleep(document.hidden ? HIDDEN_POLL_MS : isSlow() ? SLOW_POLL_MS : POLL_MS);
      await this.read(selected()).catch((error) => {
        state.online = false;
        onLost(error instanceof Refusal && error.status === 401);
        return sleep(RETRY_MS);
      });
      await pause;
    }
  }
}
